// Package result defines the benchmark's measurements and their JSON form. A [Run] has a [Case]
// for each data set, which has a [Row] for each metric of each workload, which has a [Cell] for
// each implementation. The JSON names are those of published results, and must not change.
package result

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
)

// Run is everything that one run of the benchmark measured.
type Run struct {
	Machine Machine `json:"machine"`
	Cases   []Case  `json:"cases"`
	// Repeats are later runs of some of the cases, on the same machine and code.
	Repeats []Run `json:"repeats,omitempty"`
}

// Machine says where, and on what code, a run was measured.
type Machine struct {
	CPU         string `json:"cpu"`
	Cores       int    `json:"cores"`
	MemoryBytes uint64 `json:"memoryBytes"`
	Platform    string `json:"platform"`
	GoVersion   string `json:"goVersion"`
	Kernel      string `json:"kernel"`
	Commit      string `json:"commit"`
	Date        string `json:"date"`
}

// Case is the measurements on one data set at one size.
type Case struct {
	Section string `json:"section,omitempty"`
	// Commit is set if the case was kept from an earlier commit than its run's.
	Commit          string   `json:"commit,omitempty"`
	Data            string   `json:"data"`
	KeyType         string   `json:"keyType"`
	Pointers        bool     `json:"pointerValues,omitempty"`
	Keys            int      `json:"keys"`
	Seed            uint64   `json:"seed"`
	Seconds         float64  `json:"seconds"`
	Implementations []string `json:"contenders"`
	Shape           *Shape   `json:"alexShape,omitempty"`
	Rows            []Row    `json:"rows"`
}

// Shape describes alex's tree after a bulk build.
type Shape struct {
	Height     int `json:"height"`
	Leaves     int `json:"leaves"`
	Bytes      int `json:"bytes"`
	InnerBytes int `json:"innerBytes"`
}

// Leaf is the size of one of alex's leaves, and how many slots its keys are from their predictions.
type Leaf struct {
	Len, MaxError int
	MeanError     float64
}

// Metric is what a row measures. Lower is better in every one.
type Metric string

// The metrics, as they appear in tables and in JSON.
const (
	Time        Metric = "ns/op"
	BytesPerKey Metric = "bytes/key"
	BytesPerMap Metric = "bytes/map"
	Allocated   Metric = "alloc B/op"
	ExtraHeap   Metric = "extra heap bytes"
	PeakHeap    Metric = "peak heap bytes"
	Written     Metric = "written B/B"
	Slowdown    Metric = "after/before"
	P50         Metric = "p50 ns"
	P99         Metric = "p99 ns"
	P999        Metric = "p99.9 ns"
	Slowest     Metric = "slowest ns"
)

// Row is one metric of one workload, with a cell for each implementation that ran it.
type Row struct {
	Workload   string          `json:"workload"`
	Goroutines int             `json:"goroutines,omitempty"`
	Metric     Metric          `json:"metric"`
	Cells      map[string]Cell `json:"cells"`
}

// Cell is one implementation's figures in a row. Median is the median of Rounds.
type Cell struct {
	Median float64   `json:"median"`
	Rounds []float64 `json:"rounds"`
	// Partial is set if the implementation ran only a part of a long write stream.
	Partial bool `json:"partial,omitempty"`
}

// Add records one more round.
func (c *Cell) Add(value float64) {
	c.Rounds = append(c.Rounds, value)
	c.Median = Median(c.Rounds)
}

// Median returns the median of at least one value.
func Median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// Row returns the case's first row of a workload and metric, or one with no cells.
func (c Case) Row(workload string, metric Metric) Row {
	for _, row := range c.Rows {
		if row.Workload == workload && row.Metric == metric {
			return row
		}
	}
	return Row{}
}

// Ratio divides one implementation's figure by another's, if the row has both.
func (r Row) Ratio(impl, base string) (float64, bool) {
	above := r.Cells[impl].Median
	below := r.Cells[base].Median
	if above <= 0 || below <= 0 {
		return 0, false
	}
	return above / below, true
}

// Write saves the run as JSON.
func (r Run) Write(path string) error {
	text, err := json.MarshalIndent(r, "", " ")
	if err != nil {
		return err
	}
	return os.WriteFile(path, append(text, '\n'), 0o666)
}

// Read loads a run that Write saved.
func Read(path string) (Run, error) {
	var run Run
	text, err := os.ReadFile(path)
	if err != nil {
		return run, err
	}
	if err := json.Unmarshal(text, &run); err != nil {
		return run, fmt.Errorf("%s: %w", path, err)
	}
	if len(run.Cases) == 0 {
		return run, fmt.Errorf("%s holds no measurements", path)
	}
	return run, nil
}
