package report

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/measure"
	"github.com/alexmap/alexmap/bench/internal/plan"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// The files of a results folder.
const (
	JSONFile     = "results.json"
	reportFile   = "README.md"
	sizeChart    = "lookup-by-size.svg"
	speedUpChart = "speed-up.svg"
)

var sectionOrder = []string{
	plan.Sizes, plan.Shapes, plan.RealNumbers, plan.Strings, plan.WideKeys, plan.Functions,
	plan.Clones, plan.Everyday, plan.Kernels, plan.HardOrders, plan.Concurrency, plan.Stores, plan.SQL, "",
}

// Write renders a run into dir, as a Markdown report and its charts.
func Write(dir string, run result.Run) error {
	run.Cases = slices.Clone(run.Cases)
	slices.SortStableFunc(run.Cases, func(a, b result.Case) int {
		return slices.Index(sectionOrder, a.Section) - slices.Index(sectionOrder, b.Section)
	})
	images, err := writeCharts(dir, run)
	if err != nil {
		return err
	}
	blocks := slices.Concat(introduction(run), headline(run), images, losses(run), caseSections(run), key(run), credits(run))
	for i, block := range blocks {
		blocks[i] = strings.TrimSpace(block)
	}
	return os.WriteFile(filepath.Join(dir, reportFile), []byte(strings.Join(blocks, "\n\n")+"\n"), 0o666)
}

func introduction(run result.Run) []string {
	return []string{
		"# Benchmark results",
		fmt.Sprintf("Measured on %s, at commit `%s`: %s.", run.Machine.Date, run.Machine.Commit, Machine(run.Machine)),
		"`go run ./bench -results results -keydir DIR` writes this folder, where `DIR` holds the real key sets. " +
			"Every contender's answers were checked. [" + JSONFile + "](" + JSONFile + ") has each round, and " +
			"[docs/benchmark.md](../docs/benchmark.md) the method. Times differ between machines and between runs, so compare ratios.",
	}
}

var headlineWorkloads = []string{"get", "batch", "insert", "scan", "build"}

// headlineCases returns the large numeric cases that ran every headline workload beside tidwall.
func headlineCases(run result.Run) []result.Case {
	return slices.DeleteFunc(slices.Clone(run.Cases), func(c result.Case) bool {
		return slices.ContainsFunc(headlineWorkloads, func(workload string) bool {
			_, ok := speedUp(c, workload)
			return !ok
		})
	})
}

func speedUp(c result.Case, workload string) (float64, bool) {
	ours, theirs := rivals(c)
	return c.Row(workload, result.Time).Ratio(theirs, ours)
}

// rivals returns the two contenders that a case's speed-ups compare.
func rivals(c result.Case) (ours, theirs string) {
	if c.Section == plan.Functions {
		return measure.NewMap, measure.BTreeG
	}
	return measure.Alex, measure.Tidwall
}

func headline(run result.Run) []string {
	blocks := []string{"## Speed-up over tidwall/btree"}
	inSection := func(section string) []result.Case {
		return slices.DeleteFunc(slices.Clone(run.Cases), func(c result.Case) bool { return c.Section != section })
	}
	add := func(caption string, cases []result.Case, workloads []string, weighedAfter string) {
		if len(cases) > 0 {
			blocks = append(blocks, caption, speedUpTable(cases, workloads, weighedAfter).markdown())
		}
	}
	add("How many times as fast alex is as tidwall/btree's `Map`, in the same run. `batch` is against its `Get`.",
		headlineCases(run), headlineWorkloads, "build")
	add("String keys. The bytes include the strings' own.",
		inSection(plan.Strings), []string{"fillget", "fill", "get", "batch", "scan", "build"}, "fill")
	add("Other types of key, against its `BTreeG` with no locks and a hand-written `less`.",
		inSection(plan.WideKeys), []string{"get", "batch", "fill", "scan"}, "fill")
	add("`NewMap`, against `BTreeG` with the same comparison.",
		inSection(plan.Functions), []string{"get", "fill", "scan"}, "fill")
	addByWorkload := func(caption, section string) {
		if cases := inSection(section); len(cases) > 0 {
			blocks = append(blocks, caption, workloadTable(cases).markdown())
		}
	}
	addByWorkload("Writing between clones. Bytes are alex's, then tidwall's.", plan.Clones)
	addByWorkload("Sliding windows, walks over every entry, and small maps.", plan.Everyday)
	add("Filling an empty map in the orders that break learned indexes.",
		inSection(plan.HardOrders), []string{"fill"}, "fill")
	return blocks
}

func speedUpTable(cases []result.Case, workloads []string, weighedAfter string) table {
	header := slices.Concat([]string{"keys"}, workloads, []string{"alex bytes/key after " + weighedAfter, "tidwall bytes/key"})
	t := table{labels: 1, rows: [][]string{header}}
	for _, c := range cases {
		cells := []string{caseName(c)}
		for _, workload := range workloads {
			text := missing
			if ratio, ok := speedUp(c, workload); ok {
				text = times(ratio)
			}
			cells = append(cells, text)
		}
		ours, theirs := rivals(c)
		for _, contender := range []string{ours, theirs} {
			text := missing
			if cell, ok := c.Row(weighedAfter, result.BytesPerKey).Cells[contender]; ok {
				text = figure(cell.Median)
			}
			cells = append(cells, text)
		}
		t.rows = append(t.rows, cells)
	}
	return t
}

// caseName names the key type where the data set's name does not tell it.
func caseName(c result.Case) string {
	switch c.Section {
	case plan.WideKeys:
		return Title(c.Data, c.Keys) + ", `" + c.KeyType + "`"
	case plan.Functions:
		return Title(c.Data, c.Keys) + ", by a function"
	default:
		return Title(c.Data, c.Keys)
	}
}

// workloadTable has a row for each workload's time or heap, and a column for each case.
func workloadTable(cases []result.Case) table {
	t := table{labels: 1, rows: [][]string{{"workload"}}}
	for _, c := range cases {
		t.rows[0] = append(t.rows[0], Title(c.Data, c.Keys))
	}
	add := func(label string, cell func(result.Case) (string, bool)) {
		cells, filled := []string{label}, false
		for _, c := range cases {
			text, ok := cell(c)
			if !ok {
				text = missing
			}
			cells, filled = append(cells, text), filled || ok
		}
		if filled {
			t.rows = append(t.rows, cells)
		}
	}
	for _, w := range measure.Workloads() {
		add(w.Name, func(c result.Case) (string, bool) {
			ratio, ok := speedUp(c, w.Name)
			return times(ratio), ok
		})
		add(w.Name+", "+string(result.BytesPerMap), func(c result.Case) (string, bool) {
			row := c.Row(w.Name, result.BytesPerMap)
			return cellText(row, measure.Alex) + " / " + cellText(row, measure.Tidwall), len(row.Cells) > 0
		})
	}
	return t
}

// losses lists every figure in which a peer beats alex.
func losses(run result.Run) []string {
	blocks := []string{"## Where alex loses", "Every figure in which a peer did better, with that figure as a multiple of alex's."}
	for _, peer := range measure.Contenders() {
		if peer.Ours {
			continue
		}
		t := table{labels: 2, rows: [][]string{{"keys", "lost"}}}
		for _, c := range run.Cases {
			if lost := lossesTo(peer.Name, c); len(lost) > 0 {
				t.rows = append(t.rows, []string{caseName(c), strings.Join(lost, "; ")})
			}
		}
		if len(t.rows) > 1 {
			blocks = append(blocks, "### To "+peer.Name, t.markdown())
		}
	}
	if len(blocks) == 2 {
		blocks[1] = "No peer did better in any figure."
	}
	return blocks
}

func lossesTo(peer string, c result.Case) (lost []string) {
	for _, row := range c.Rows {
		if ratio, ok := row.Ratio(peer, baseOf(c, row)); ok && ratio < 1 {
			what := rowTitle(row)
			if row.Metric != result.Time {
				what += " " + string(row.Metric)
			}
			lost = append(lost, what+" "+times(ratio))
		}
	}
	return lost
}

func caseSections(run result.Run) []string {
	blocks := []string{"## All measurements", strings.Replace(HowToRead, partialMark, "`"+partialMark+"`", 1)}
	for i, c := range run.Cases {
		if i == 0 || c.Section != run.Cases[i-1].Section {
			blocks = append(blocks, "### "+cmp.Or(c.Section, "Cases"))
		}
		// Two bare marks in a row would strike out the text between them.
		rows := strings.ReplaceAll(caseTable(c, c.Contenders, false).markdown(), partialMark, `\`+partialMark)
		blocks = append(blocks, "#### "+caseTitle(c), rows)
		if c.Shape != nil {
			blocks = append(blocks, shapeSentence(c.Shape))
		}
	}
	return blocks
}

func key(run result.Run) []string {
	contenders, workloads := legendTables(run)
	return []string{"## Contenders and workloads", contenders.markdown(), workloads.markdown()}
}
