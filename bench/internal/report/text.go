package report

import (
	"slices"

	"github.com/alexmap/alexmap/bench/internal/measure"
	"github.com/alexmap/alexmap/bench/internal/result"
)

const partialMark = "~"

// HowToRead explains the cells of a case's table.
const HowToRead = "Lower is better. (2.0×) means twice alex's figure, so above 1× alex wins.\n" +
	"A dash means not run or not possible, and " + partialMark + " that only a part of a long write stream was run.\n"

// Text returns a case's table for a terminal.
func Text(c result.Case) string {
	text := caseTitle(c) + "\n" + caseTable(c).text()
	if c.Shape != nil {
		text += shapeSentence(c.Shape) + "\n"
	}
	return text
}

// Legend explains the contenders and workloads that appear in a run.
func Legend(run result.Run) string {
	contenders, workloads := legendTables(run)
	return contenders.text() + "\n" + workloads.text()
}

func legendTables(run result.Run) (contenders, workloads table) {
	contenders = table{labels: 2, rows: [][]string{{"contender", "what it is"}}}
	for _, contender := range measure.Contenders() {
		if slices.ContainsFunc(run.Cases, func(c result.Case) bool { return slices.Contains(c.Contenders, contender.Name) }) {
			contenders.rows = append(contenders.rows, []string{contender.Name, contender.About})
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
	return contenders, workloads
}
