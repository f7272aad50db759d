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
	c := result.Case{Data: data, KeyType: "uint64", Keys: keys, Contenders: []string{"alex", "tidwall", "map"}}
	for _, workload := range headlineWorkloads {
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
	c := result.Case{Contenders: []string{"tidwall", "alex-avx2", "alex-portable"}, Rows: []result.Row{{
		Workload: "get", Cells: map[string]result.Cell{"tidwall": {Median: 400}, "alex-avx2": {Median: 100}, "alex-portable": {Median: 200}},
	}}}
	require.Regexp(t, `400 \(4.0×\) +100 +200 \(2.0×\)`, Text(c))
}

func TestEverythingFitsATerminal(t *testing.T) {
	c := result.Case{Data: "uniform"}
	cells := map[string]result.Cell{}
	for i, contender := range measure.Contenders() {
		c.Contenders = append(c.Contenders, contender.Name)
		cells[contender.Name] = result.Cell{Median: float64(1_000_000*i + 1)}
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

func TestClonesHaveARowForEachWorkload(t *testing.T) {
	cells := map[string]result.Cell{"alex": {Median: 2000}, "tidwall": {Median: 1000}}
	small := result.Case{Section: plan.Clones, Data: "uniform", Keys: 10, Rows: []result.Row{
		{Workload: "clone1", Metric: result.Time, Cells: cells},
		{Workload: "versions", Metric: result.BytesPerMap, Cells: cells},
	}}
	large := small
	large.Keys, large.Rows = 20, small.Rows[:1]
	require.Contains(t, strings.Join(headline(result.Run{Cases: []result.Case{small, large}}), ""),
		"| clone1 | 0.50× | 0.50× |\n| versions, bytes/map | 2,000 / 1,000 | - |\n")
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
	report := read(reportFile)
	require.Contains(t, report, "| uniform, 10M keys | 12.5× | 12.5× |")
	require.Contains(t, report, "### To map\n\n| keys | lost |\n|---|---|\n| uniform, 1,000 keys | get 0.50× |")
	require.NotContains(t, report, "To tidwall")
	require.Contains(t, report, "© OpenStreetMap contributors")
	require.NotContains(t, report, "GeoNames")
	for _, chart := range []string{sizeChart, speedUpChart} {
		require.Contains(t, report, "("+chart+")")
		require.Contains(t, read(chart), "<svg")
	}

	require.NoError(t, Write(dir, result.Run{Cases: []result.Case{{Data: "nothing to draw"}}}))
	require.NotContains(t, read(reportFile), ".svg")
}
