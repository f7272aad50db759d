package report

import (
	"fmt"
	"net/url"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/result"
)

// benchstatUnits spells each metric as a unit of Go's benchmark format, which allows no spaces.
// benchstat scales the units that have ns or B in them.
var benchstatUnits = map[result.Metric]string{
	result.Time:        "ns/op",
	result.BytesPerKey: "B/key",
	result.BytesPerMap: "B/map",
	result.Allocated:   "B/op",
	result.ExtraHeap:   "extra-heap-B",
	result.PeakHeap:    "peak-heap-B",
	result.Written:     "write-amplification",
	result.Slowdown:    "slowdown",
	result.P50:         "p50-ns",
	result.P99:         "p99-ns",
	result.P999:        "p99.9-ns",
	result.Slowest:     "slowest-ns",
}

// Benchstat returns a run in Go's benchmark format, with a line for each round of each cell:
// https://go.dev/design/14313-benchmark-format. The commit, the Go version and the kernel are in a
// comment, since benchstat does not compare results whose configuration lines differ.
func Benchstat(run result.Run) string {
	var out strings.Builder
	m := run.Machine
	goos, goarch, _ := strings.Cut(m.Platform, "/")
	fmt.Fprintf(&out, "# commit %s, %s, kernel %s\n", m.Commit, m.GoVersion, m.Kernel)
	fmt.Fprintf(&out, "goos: %s\ngoarch: %s\ncpu: %s\n", goos, goarch, m.CPU)
	for _, c := range run.Cases {
		for _, row := range c.Rows {
			name := benchmarkName(c, row)
			for _, impl := range c.Implementations {
				for _, value := range row.Cells[impl].Rounds {
					// A round is one sample, so its count of iterations is 1.
					fmt.Fprintf(&out, "%s/impl=%s 1 %g %s\n", name, impl, value, benchstatUnits[row.Metric])
				}
			}
		}
	}
	return out.String()
}

// benchmarkName returns a name such as BenchmarkGet/keys=uniform/n=1000/values=number. A file's
// name is escaped, since it may hold spaces or line ends.
func benchmarkName(c result.Case, row result.Row) string {
	workload := strings.ToUpper(row.Workload[:1]) + row.Workload[1:]
	values := "number"
	if c.Pointers {
		values = "pointer"
	}
	name := fmt.Sprintf("Benchmark%s/keys=%s/n=%d/values=%s", workload, url.PathEscape(c.Data), c.Keys, values)
	if row.Goroutines > 0 {
		name += fmt.Sprintf("/goroutines=%d", row.Goroutines)
	}
	return name
}
