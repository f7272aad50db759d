package report

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot"

	"github.com/alexmap/alexmap/bench/internal/plan"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// The files of a results folder, besides a chart for each table.
const (
	JSONFile    = "results.json"
	summaryFile = "README.md"
	detailsFile = "all.md"
	sizeChart   = "lookup-by-size"
)

// Write renders a run into dir: a first page, a page with every figure, and their charts.
func Write(dir string, run result.Run) error {
	run.Cases = slices.Clone(run.Cases)
	position := func(c result.Case) int {
		return slices.IndexFunc(plan.Sections, func(s plan.Section) bool { return s.Title == c.Section })
	}
	slices.SortStableFunc(run.Cases, func(a, b result.Case) int { return position(a) - position(b) })
	if err := summary(run).write(dir, summaryFile); err != nil {
		return err
	}
	return details(run).write(dir, detailsFile)
}

// A page is blocks of Markdown, and the charts that they show.
type page struct {
	blocks []string
	charts map[string]*plot.Plot
}

func (p *page) add(blocks ...string) { p.blocks = append(p.blocks, blocks...) }

// addChart adds a chart to the page. It ignores nil, which stands for a chart with no figures.
func (p *page) addChart(name string, chart *plot.Plot) {
	if chart == nil {
		return
	}
	if p.charts == nil {
		p.charts = map[string]*plot.Plot{}
	}
	p.charts[name+".svg"] = chart
	p.add(fmt.Sprintf("![%s](%s.svg)", chart.Title.Text, name))
}

// anchorOf returns the anchor that GitHub gives a heading: its letters, digits, hyphens and
// underscores in lower case, with a hyphen for each space.
func anchorOf(heading string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == ' ':
			return '-'
		case r == '-' || r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r):
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

// contents links to the page's headings of the second level.
func (p *page) contents() string {
	var links []string
	for _, block := range p.blocks {
		if heading, ok := strings.CutPrefix(block, "## "); ok {
			links = append(links, fmt.Sprintf("[%s](#%s)", heading, anchorOf(heading)))
		}
	}
	return strings.Join(links, " · ")
}

// prependHeader puts the given blocks and a table of contents at the top of the page.
func (p *page) prependHeader(blocks ...string) {
	p.blocks = slices.Concat(blocks, []string{p.contents()}, p.blocks)
}

func (p *page) write(dir, file string) error {
	for name, chart := range p.charts {
		if err := saveChart(chart, filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	for i, block := range p.blocks {
		p.blocks[i] = strings.TrimSpace(block)
	}
	return os.WriteFile(filepath.Join(dir, file), []byte(strings.Join(p.blocks, "\n\n")+"\n"), 0o666)
}
