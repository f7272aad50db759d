package report

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/bench/internal/measure"
	"github.com/alexmap/alexmap/bench/internal/plan"
	"github.com/alexmap/alexmap/bench/internal/result"
)

func sampleCase(data string, keys int) result.Case {
	c := result.Case{Section: plan.Sizes, Data: data, KeyType: "uint64", Keys: keys, Implementations: []string{"alex", "tidwall", "map"}}
	for _, workload := range []string{"get", "batch", "insert", "scan", "build"} {
		c.Rows = append(c.Rows, result.Row{Workload: workload, Metric: result.Time, Cells: map[string]result.Cell{
			"alex": {Median: 100}, "tidwall": {Median: 1250},
		}})
	}
	c.Rows[0].Cells["map"] = result.Cell{Median: 50, Partial: true}
	return c
}

func TestText(t *testing.T) {
	c := sampleCase("uniform", 10_000_000)
	c.Rows = c.Rows[:2]
	require.Equal(t, `uniform, 10M keys (uint64)
workload  unit   alex        tidwall            map
get       ns/op   100  1,250 (12.5×)  ~50.0 (0.50×)
batch     ns/op   100  1,250 (12.5×)              -
`, Text(c))
}

func TestRatiosWithoutAlex(t *testing.T) {
	c := result.Case{Implementations: []string{"tidwall", "alex-avx2", "alex-portable"}, Rows: []result.Row{{
		Workload: "get", Cells: map[string]result.Cell{"tidwall": {Median: 400}, "alex-avx2": {Median: 100}, "alex-portable": {Median: 200}},
	}}}
	require.Regexp(t, `400 \(4.0×\) +100 +200 \(2.0×\)`, Text(c))
}

func TestEverythingFitsATerminal(t *testing.T) {
	c := result.Case{Data: "uniform"}
	cells := map[string]result.Cell{}
	for i, impl := range measure.Implementations() {
		c.Implementations = append(c.Implementations, impl.Name)
		cells[impl.Name] = result.Cell{Median: float64(1_000_000*i + 1)}
	}
	for _, workload := range measure.Workloads() {
		c.Rows = append(c.Rows, result.Row{Workload: workload.Name, Goroutines: 16, Metric: result.ExtraHeap, Cells: cells})
	}
	text := Text(c)
	require.LessOrEqual(t, width(text+HowToRead+Legend(result.Run{Cases: []result.Case{c}})), Columns)
	require.Equal(t, len(c.Rows)*(len(cells)-1), strings.Count(text, "×)"))
}

func TestWrap(t *testing.T) {
	full, long := strings.Repeat("é", Columns), strings.Repeat("x", 2*Columns)
	require.Equal(t, full+"\n  b\nc", Wrap(full+" b\nc", 2))
	require.Equal(t, "one\n  "+long+"\n  two\n", Wrap("one "+long+" two\n", 2))
}

// timedRun has one figure of the first page, with a round for each of the peer's times.
func timedRun(ours float64, peer ...float64) result.Run {
	var a, b result.Cell
	for _, nanos := range peer {
		a.Add(ours)
		b.Add(nanos)
	}
	return result.Run{Cases: []result.Case{{
		Section: plan.Clones, Data: "uniform", Keys: 10_000, Implementations: []string{"alex", "tidwall"},
		Rows: []result.Row{{Workload: "clone1", Metric: result.Time, Cells: map[string]result.Cell{"alex": a, "tidwall": b}}},
	}}}
}

func firstPage(run result.Run, repeats ...result.Run) string {
	run.Repeats = repeats
	return strings.Join(summary(run).blocks, "\n")
}

func TestAHeadlineIsTheMedianOfEachRunsOwnRatio(t *testing.T) {
	// The medians of the times would give 400 / 20.
	text := firstPage(timedRun(10, 400), timedRun(100, 500), timedRun(20, 60))
	require.Contains(t, text, "|  | 10,000 keys |\n|---|--:|\n| A `Clone` before each | 5.0× |\n")
	require.Contains(t, text, "median of 3 separate runs")
	require.Contains(t, firstPage(timedRun(10, 400), result.Run{}), "from one run")
}

func TestOnlyLossesBeyondTheNoiseAreOnTheFirstPage(t *testing.T) {
	const none = "None exceeds the noise"
	require.NotContains(t, firstPage(timedRun(100, 50, 60, 70)), none)
	require.Contains(t, firstPage(timedRun(100, 95, 95, 95)), none)
	require.Contains(t, firstPage(timedRun(100, 50, 60, 101)), none)
	require.Contains(t, firstPage(timedRun(100, 50), timedRun(100, 50), timedRun(100, 120)), none)
	require.Contains(t, strings.Join(allLosses(timedRun(100, 95)), ""), "clone1 0.95×")
}

func TestWrite(t *testing.T) {
	dir := t.TempDir()
	read := func(name string) string {
		text, err := os.ReadFile(filepath.Join(dir, name))
		require.NoError(t, err)
		return string(text)
	}
	require.NoError(t, Write(dir, result.Run{Cases: []result.Case{
		sampleCase("uniform", 1000), sampleCase("uniform", 10_000_000), sampleCase("osm_s2cells_uint64", 1234),
	}}))
	first, second := read(summaryFile), read(detailsFile)
	require.Contains(t, first, "[Numbers](#numbers) · [Losses](#losses)")
	require.Contains(t, first, "| 10M uniform | 12.5× | 12.5× |")
	require.Contains(t, second, "### To map\n\n| keys | lost |\n|---|---|\n| uniform, 1,000 keys (`uint64`) | get 0.50× |")
	require.NotContains(t, second, "To tidwall")
	require.Contains(t, second, "© OpenStreetMap contributors")
	require.NotContains(t, second, "GeoNames")
	for chart, text := range map[string]string{"numbers.svg": first, sizeChart + ".svg": second} {
		require.Contains(t, text, "("+chart+")")
		require.Contains(t, read(chart), "(logarithmic)")
	}

	require.NoError(t, Write(dir, result.Run{Cases: []result.Case{{Data: "nothing to draw"}}}))
	require.NotContains(t, read(summaryFile)+read(detailsFile), ".svg")
}

func TestSmallCasesShareATable(t *testing.T) {
	cases := []result.Case{timedRun(10, 20).Cases[0], timedRun(10, 40).Cases[0], sampleCase("uniform", 10)}
	blocks := sectionTables(cases)
	require.Len(t, blocks, 3)
	require.Contains(t, blocks[0], "| 10.0 / 20.0 (2.0×) |\n")
	require.Contains(t, blocks[0], "| 10.0 / 40.0 (4.0×) |\n")
	require.Equal(t, "### uniform, 10 keys (`uint64`)", blocks[1])
}

func TestScalingIsOursAgainstOursOnOneGoroutine(t *testing.T) {
	c := result.Case{Section: plan.Concurrency, Data: "uniform", Keys: 10_000_000, Implementations: []string{"alex"}}
	for i, nanos := range []float64{320, 200} {
		c.Rows = append(c.Rows, result.Row{Workload: "sync-mix50", Goroutines: i + 1, Metric: result.Time, Cells: map[string]result.Cell{"alex": {Median: nanos}}})
	}
	text := firstPage(result.Run{Cases: []result.Case{c}})
	require.Contains(t, text, "| Half lookups, half inserts | 1.6× |")
	require.NotContains(t, text, ".svg")
}

func TestBenchstat(t *testing.T) {
	run := timedRun(10, 20, 30.5)
	run.Machine = result.Machine{CPU: "Z80", Platform: "linux/amd64", GoVersion: "go1.26", Kernel: "avx2", Commit: "abc"}
	run.Cases[0].Data = "my keys\n.txt"
	run.Cases[0].Pointers = true
	run.Cases[0].Rows[0].Goroutines = 2
	run.Cases[0].Rows[0].Metric = result.Allocated
	const name = "BenchmarkClone1/keys=my%20keys%0A.txt/n=10000/values=pointer/goroutines=2/impl="
	require.Equal(t, "# commit abc, go1.26, kernel avx2\ngoos: linux\ngoarch: amd64\ncpu: Z80\n"+
		name+"alex 1 10 B/op\n"+name+"alex 1 10 B/op\n"+name+"tidwall 1 20 B/op\n"+name+"tidwall 1 30.5 B/op\n", Benchstat(run))
}
