package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/result"
)

// details returns the second page, which has every figure of the first run.
func details(run result.Run) *page {
	p := new(page)
	impls, workloads := legendTables(run)
	p.add("## Implementations and workloads", impls.markdown(), workloads.markdown(),
		"The benchmark's page describes [the generated keys](../docs/benchmark.md#data-sets).")
	p.add(credits(run)...)
	for from, to := 0, 0; from < len(run.Cases); from = to {
		section := run.Cases[from].Section
		for to < len(run.Cases) && run.Cases[to].Section == section {
			to++
		}
		p.add("## " + cmp.Or(section, "Cases"))
		if from == 0 {
			p.addChart(sizeChart, plotLookupsBySize(run))
		}
		p.add(sectionTables(run.Cases[from:to])...)
	}
	p.add(allLosses(run)...)
	p.prependHeader("# All measurements",
		"The times and sizes behind [the first page]("+summaryFile+"), from the first of its runs. "+
			"["+JSONFile+"]("+JSONFile+") has every round of every run. "+provenance(run),
		strings.Replace(HowToRead, partialMark, "`"+partialMark+"`", 1))
	return p
}

// sectionTables gives each case a table, except that consecutive small cases with the same rows
// share one.
func sectionTables(cases []result.Case) (blocks []string) {
	const fewRows, fewImplementations = 6, 2
	for len(cases) > 0 {
		first, alike := cases[0], 1
		small := len(first.Rows) <= fewRows && len(first.Implementations) <= fewImplementations
		for small && alike < len(cases) && haveSameRows(first, cases[alike]) {
			alike++
		}
		if alike > 1 {
			blocks = append(blocks, escaped(sharedTable(cases[:alike])))
		} else {
			blocks = append(blocks, "### "+markdownTitle(first), escaped(caseTable(first, first.Implementations, false)))
			if first.Shape != nil {
				blocks = append(blocks, shapeSentence(first.Shape))
			}
		}
		cases = cases[alike:]
	}
	return blocks
}

func haveSameRows(a, b result.Case) bool {
	return slices.Equal(a.Implementations, b.Implementations) && slices.EqualFunc(a.Rows, b.Rows, func(a, b result.Row) bool {
		return rowTitle(a) == rowTitle(b) && a.Metric == b.Metric
	})
}

// sharedTable has a row for each case, and a column for each of their rows.
func sharedTable(cases []result.Case) table {
	t := table{labels: 1, rows: [][]string{{"keys; figures are " + strings.Join(cases[0].Implementations, " / ")}}}
	for _, row := range cases[0].Rows {
		t.rows[0] = append(t.rows[0], rowTitle(row)+", "+string(row.Metric))
	}
	for _, c := range cases {
		cells := []string{markdownTitle(c)}
		for _, row := range c.Rows {
			var figures []string
			for _, impl := range c.Implementations {
				figures = append(figures, strings.TrimSpace(cellText(row, impl)+" "+ratioText(row, impl, baseOf(c, row))))
			}
			cells = append(cells, strings.Join(figures, " / "))
		}
		t.rows = append(t.rows, cells)
	}
	return t
}

// escaped returns a table as Markdown. It escapes partialMark, since two of them would strike out
// the text between.
func escaped(t table) string { return strings.ReplaceAll(t.markdown(), partialMark, `\`+partialMark) }

func markdownTitle(c result.Case) string {
	return Title(c.Data, c.Keys) + " (`" + c.KeyType + "`" + valuesOf(c) + ")"
}
