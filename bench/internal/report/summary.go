package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/plan"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// summary returns the first page: each of [plan.Tables] with its chart, and then the losses.
func summary(run result.Run) *page {
	p := new(page)
	for _, spec := range plan.Tables {
		if a := measureTable(run, spec); len(a.Rows) > 0 {
			p.add("## "+spec.Title, spec.Introduction+" "+a.runs(), a.table().markdown())
			p.addChart(spec.Chart, plotSpeedUps(a))
		}
	}
	p.add(mainLosses(run)...)
	p.prependHeader("# Benchmark results",
		"**2.0× means that alexmap is twice as fast as its peer** in the same run, and 0.50× half as fast. "+
			"Bytes are ours / the peer's. Where there are several runs, a chart's lines span their least and their greatest. "+
			"Every answer was checked.",
		provenance(run)+" [All measurements]("+detailsFile+") has the times and the other peers, and "+
			"[the benchmark's page](../docs/benchmark.md) the method.")
	return p
}

// provenance names the commit that most sections are from, and then the exceptions.
func provenance(run result.Run) string {
	commits := map[string]string{}
	sections := map[string]int{}
	main := run.Machine.Commit
	for _, c := range run.Cases {
		if commit := cmp.Or(c.Commit, run.Machine.Commit); commits[c.Section] == "" {
			commits[c.Section] = commit
			sections[commit]++
		}
	}
	for _, c := range run.Cases {
		if sections[commits[c.Section]] > sections[main] {
			main = commits[c.Section]
		}
	}
	var others []string
	for _, c := range run.Cases {
		if note := fmt.Sprintf(" “%s” is from commit `%s`.", c.Section, commits[c.Section]); commits[c.Section] != main && !slices.Contains(others, note) {
			others = append(others, note)
		}
	}
	return fmt.Sprintf("Measured on %s at commit `%s`: %s.%s The kernel is [the assembly that searches](../docs/kernels.md).",
		run.Machine.Date, main, Machine(run.Machine), strings.Join(others, ""))
}

// A measuredTable is a table of the plan, with only the rows and columns that a run has figures
// for.
type measuredTable struct {
	plan.Table
	run result.Run
}

func measureTable(run result.Run, spec plan.Table) measuredTable {
	a := measuredTable{spec, run}
	a.Rows = slices.DeleteFunc(slices.Clone(spec.Rows), func(row plan.Heading) bool {
		return !slices.ContainsFunc(spec.Columns, func(column plan.Heading) bool { return len(a.samples(row, column)) > 0 })
	})
	a.Columns = slices.DeleteFunc(slices.Clone(spec.Columns), func(column plan.Heading) bool {
		return !slices.ContainsFunc(spec.Rows, func(row plan.Heading) bool { return len(a.samples(row, column)) > 0 })
	})
	return a
}

func (a measuredTable) samples(row, column plan.Heading) samples {
	return samplesOf(a.run, a.At(row, column))
}

func (a measuredTable) isTime(row, column plan.Heading) bool {
	return a.At(row, column).Metric == result.Time
}

// runs says how many runs are behind the figures.
func (a measuredTable) runs() string {
	fewest := 1 + len(a.run.Repeats)
	most := 1
	for _, row := range a.Rows {
		for _, column := range a.Columns {
			if runs := len(a.samples(row, column)); runs > 0 {
				fewest = min(fewest, runs)
				most = max(most, runs)
			}
		}
	}
	switch {
	case most == 1:
		return "Each figure is from one run."
	case fewest < most:
		return fmt.Sprintf("Each figure is the median of %d to %d separate runs.", fewest, most)
	default:
		return fmt.Sprintf("Each figure is the median of %d separate runs.", most)
	}
}

func (a measuredTable) table() table {
	t := table{labels: 1, rows: [][]string{{""}}}
	for _, column := range a.Columns {
		t.rows[0] = append(t.rows[0], column.Label)
	}
	for _, row := range a.Rows {
		cells := []string{row.Label}
		for _, column := range a.Columns {
			switch s := a.samples(row, column); {
			case len(s) == 0:
				cells = append(cells, missing)
			case a.isTime(row, column):
				cells = append(cells, times(s.ratio()))
			default:
				cells = append(cells, s.sideBySide(a.At(row, column).Metric))
			}
		}
		t.rows = append(t.rows, cells)
	}
	return t
}
