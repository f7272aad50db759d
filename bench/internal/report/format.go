// Package report presents measurements. [Text] formats a case for a terminal, and [Benchstat] a
// run for benchstat. [Write] renders a results folder of Markdown pages and charts, and
// [LeafPicture] draws how a map has learned its keys.
package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/alexmap/alexmap/bench/internal/measure"
	"github.com/alexmap/alexmap/bench/internal/result"
)

const missing = "-"

// figure formats a measurement with no more digits than its noise justifies.
func figure(value float64) string {
	switch {
	case value == 0:
		return "0"
	case value >= 99.95:
		return humanize.Comma(int64(math.Round(value)))
	case value >= 0.995:
		return strconv.FormatFloat(value, 'f', 1, 64)
	case value >= 0.1:
		return strconv.FormatFloat(value, 'f', 2, 64)
	default:
		return strconv.FormatFloat(value, 'f', 3, 64)
	}
}

func times(ratio float64) string { return figure(ratio) + "×" }

// size writes round millions as 10M, and other numbers in full.
func size(keys int) string {
	const million = 1_000_000
	if keys >= million && keys%million == 0 {
		return strconv.Itoa(keys/million) + "M"
	}
	return humanize.Comma(int64(keys))
}

// Title names a case by its data set and size.
func Title(data string, keys int) string { return fmt.Sprintf("%s, %s keys", data, size(keys)) }

func caseTitle(c result.Case) string {
	return Title(c.Data, c.Keys) + " (" + c.KeyType + valuesOf(c) + ")"
}

func valuesOf(c result.Case) string {
	if c.Pointers {
		return ", pointer values"
	}
	return ""
}

func rowTitle(row result.Row) string {
	switch row.Goroutines {
	case 0:
		return row.Workload
	case 1:
		return row.Workload + ", 1 goroutine"
	default:
		return fmt.Sprintf("%s, %d goroutines", row.Workload, row.Goroutines)
	}
}

// Machine describes the machine of a run in one line.
func Machine(m result.Machine) string {
	return fmt.Sprintf("%s, %d cores, %s; %s, %s; alex kernel %s",
		m.CPU, m.Cores, humanize.IBytes(m.MemoryBytes), m.Platform, m.GoVersion, m.Kernel)
}

func shapeSentence(shape *result.Shape) string {
	return fmt.Sprintf("alex's tree: height %d, leaves %s, inner nodes %s.",
		shape.Height, humanize.Comma(int64(shape.Leaves)), humanize.Bytes(uint64(shape.InnerBytes)))
}

// caseTable has a row for each metric and a column for each of some implementations.
// If stacked, each ratio is below its figure rather than beside it.
func caseTable(c result.Case, impls []string, stacked bool) table {
	t := table{labels: 2, rows: [][]string{append([]string{"workload", "unit"}, impls...)}}
	for _, row := range c.Rows {
		figures := []string{rowTitle(row), string(row.Metric)}
		ratios := []string{"", ""}
		base := baseOf(c, row)
		for _, impl := range impls {
			text := cellText(row, impl)
			ratio := ratioText(row, impl, base)
			if !stacked {
				text = strings.TrimSpace(text + " " + ratio)
				ratio = ""
			}
			figures = append(figures, text)
			ratios = append(ratios, ratio)
		}
		if slices.ContainsFunc(figures[t.labels:], func(text string) bool { return text != missing }) {
			t.rows = append(t.rows, figures)
		}
		if strings.Join(ratios, "") != "" {
			t.rows = append(t.rows, ratios)
		}
	}
	return t
}

// baseOf returns the implementation whose figure the others in a row are divided by: alex, or else
// the first of this project's that ran.
func baseOf(c result.Case, row result.Row) string {
	for _, name := range slices.Concat([]string{measure.Alex}, c.Implementations) {
		if _, ran := row.Cells[name]; ran {
			if impl, _ := measure.FindImplementation(name); impl.Ours || strings.HasPrefix(name, measure.KernelPrefix) {
				return name
			}
		}
	}
	return ""
}

func cellText(row result.Row, impl string) string {
	cell, ok := row.Cells[impl]
	switch {
	case !ok:
		return missing
	case cell.Partial:
		return partialMark + figure(cell.Median)
	default:
		return figure(cell.Median)
	}
}

func ratioText(row result.Row, impl, base string) string {
	if ratio, ok := row.Ratio(impl, base); ok && impl != base {
		return "(" + times(ratio) + ")"
	}
	return ""
}
