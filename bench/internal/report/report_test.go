package report

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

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
