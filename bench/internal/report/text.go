package report

import (
	"slices"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/measure"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// partialMark precedes a figure that is from a part of a write stream.
const partialMark = "~"

// HowToRead explains the cells of a case's table.
const HowToRead = "Lower is better. (2.0×) means twice alex's figure, so above 1× alex wins.\n" +
	"In a row without alex, the first of its variants stands in for it.\n" +
	"A dash means not run or not possible, and " + partialMark + " a part of a long write stream.\n"

// Text returns a case's table for a terminal.
func Text(c result.Case) string {
	text := Wrap(caseTitle(c), 0) + "\n"
	if len(c.Rows) == 0 {
		return text + "None of these workloads and implementations applies to these keys.\n"
	}
	text += fitToTerminal(c)
	if c.Shape != nil {
		text += shapeSentence(c.Shape) + "\n"
	}
	return text
}

// fitToTerminal formats a case's table. If it is too wide, the ratios move below the figures, and
// the columns that still do not fit go in further tables.
func fitToTerminal(c result.Case) string {
	if whole := caseTable(c, c.Implementations, false).text(); width(whole) <= Columns {
		return whole
	}
	var panels []string
	for left := c.Implementations; len(left) > 0; {
		count := len(left)
		for count > 1 && width(caseTable(c, left[:count], true).text()) > Columns {
			count--
		}
		panels = append(panels, caseTable(c, left[:count], true).text())
		left = left[count:]
	}
	return strings.Join(panels, "\n")
}

// Legend explains the implementations and workloads that appear in a run.
func Legend(run result.Run) string {
	impls, workloads := legendTables(run)
	return impls.wrapped() + "\n" + workloads.wrapped()
}

func legendTables(run result.Run) (impls, workloads table) {
	impls = table{labels: 2, rows: [][]string{{"implementation", "what it is"}}}
	for _, impl := range measure.Implementations() {
		if slices.ContainsFunc(run.Cases, func(c result.Case) bool { return slices.Contains(c.Implementations, impl.Name) }) {
			impls.rows = append(impls.rows, []string{impl.Name, impl.About})
		}
	}
	seen := map[string]bool{}
	for _, c := range run.Cases {
		for _, row := range c.Rows {
			seen[row.Workload] = true
		}
	}
	workloads = table{labels: 2, rows: [][]string{{"workload", "one operation"}}}
	for _, workload := range measure.Workloads() {
		if seen[workload.Name] {
			workloads.rows = append(workloads.rows, []string{workload.Name, workload.About})
		}
	}
	return impls, workloads
}
