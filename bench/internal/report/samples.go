package report

import (
	"cmp"
	"slices"

	"github.com/alexmap/alexmap/bench/internal/plan"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// A sample is one run's cells for a figure.
type sample struct{ ours, peer result.Cell }

// samples has one for each run that measured the figure. A ratio is always of
// two cells from the same run.
type samples []sample

// samplesOf finds a figure in a run and in its repeats.
func samplesOf(run result.Run, f plan.Figure) (found samples) {
	for _, r := range slices.Concat([]result.Run{run}, run.Repeats) {
		for _, c := range r.Cases {
			if !f.IsIn(c.Section, c.Data, c.Keys) {
				continue
			}
			cell := func(impl string, goroutines int) result.Cell {
				for _, row := range c.Rows {
					if row.Workload == f.Workload && row.Metric == f.Metric && row.Goroutines == goroutines {
						return row.Cells[impl]
					}
				}
				return result.Cell{}
			}
			s := sample{cell(f.Ours, f.Goroutines), cell(f.Peer, cmp.Or(f.PeerGoroutines, f.Goroutines))}
			if s.ours.Median > 0 && s.peer.Median > 0 {
				found = append(found, s)
			}
		}
	}
	return found
}

func (s samples) each(value func(sample) float64) []float64 {
	values := make([]float64, len(s))
	for i := range s {
		values[i] = value(s[i])
	}
	return values
}

// ratios divides the peer's figure by ours, so above 1 we win.
func (s samples) ratios() []float64 {
	return s.each(func(one sample) float64 { return one.peer.Median / one.ours.Median })
}

func (s samples) ratio() float64 { return result.Median(s.ratios()) }

// sideBySide formats our median and the peer's, as "ours / peer". The slowest call is in
// milliseconds.
func (s samples) sideBySide(metric result.Metric) string {
	ours := result.Median(s.each(func(one sample) float64 { return one.ours.Median }))
	peer := result.Median(s.each(func(one sample) float64 { return one.peer.Median }))
	if metric == result.Slowest {
		return figure(ours/1e6) + " / " + figure(peer/1e6) + " ms"
	}
	return figure(ours) + " / " + figure(peer)
}
