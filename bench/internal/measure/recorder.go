package measure

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/alexmap/alexmap/bench/internal/result"
)

// A recorder schedules the trials of a case and collects their figures. Its Budget is never zero.
type recorder struct {
	Case
	// meanKeyLength is the mean number of bytes that a key points to.
	meanKeyLength int
	heap          heap
	measured      result.Case
}

// A trial is one implementation's run in one round of a workload.
type trial struct {
	workload string
	impl     string
	round    int
	// goroutines is 0 unless the workload is concurrent.
	goroutines int
	// partial is set if the implementation runs only a part of the write stream.
	partial bool
}

func newRecorder(c Case, keyType string) *recorder {
	// A large structure takes longer to warm up.
	const largeSize, smallBudget, largeBudget = 4_000_000, 100 * time.Millisecond, 300 * time.Millisecond
	if c.N > largeSize {
		c.Budget = cmp.Or(c.Budget, largeBudget)
	}
	c.Budget = cmp.Or(c.Budget, smallBudget)
	return &recorder{Case: c, measured: result.Case{
		Data: c.Data, KeyType: keyType, Pointers: c.Pointers, Keys: c.N, Seed: c.Seed, Implementations: c.Implementations,
	}}
}

// runRounds gives each implementation one trial in each round, so that a slow period of the
// machine affects all alike. The order rotates from round to round.
func (r *recorder) runRounds(j job, rounds int, runOne func(trial) error) error {
	workload, impls := j.workload, j.impls
	for round := range rounds {
		for i := range impls {
			impl := impls[(i+round)%len(impls)]
			if r.Progress != nil {
				r.Progress(fmt.Sprintf("%s on %s, round %d of %d", workload, impl, round+1, rounds))
			}
			restore := useKernel(impl)
			err := runOne(trial{workload: workload, impl: impl, round: round})
			restore()
			if err != nil {
				return fmt.Errorf("%s on %s with %d %s keys: %w", workload, impl, r.N, r.Data, err)
			}
		}
	}
	return nil
}

// record adds one round's figure to the trial's cell, and creates the row if need be.
func (r *recorder) record(t trial, metric result.Metric, value float64) {
	at := slices.IndexFunc(r.measured.Rows, func(row result.Row) bool {
		return row.Workload == t.workload && row.Metric == metric && row.Goroutines == t.goroutines
	})
	if at < 0 {
		at = len(r.measured.Rows)
		r.measured.Rows = append(r.measured.Rows, result.Row{
			Workload: t.workload, Goroutines: t.goroutines, Metric: metric, Cells: map[string]result.Cell{},
		})
	}
	cell := r.measured.Rows[at].Cells[t.impl]
	cell.Add(value)
	cell.Partial = t.partial
	r.measured.Rows[at].Cells[t.impl] = cell
}

func (r *recorder) recordBytes(t trial, bytes int64) {
	r.record(t, result.BytesPerKey, float64(bytes)/float64(r.N))
}

// repeatIfShort returns the time of an action that has run once, taking first. With few keys one
// run is too short to time, so it calls again repeatedly and returns the mean. again does its own
// setup, and returns the time of the measured part.
func (r *recorder) repeatIfShort(first time.Duration, again func() (time.Duration, error)) (mean time.Duration, err error) {
	// The size decides, not the time, so that all implementations are treated alike.
	const largestRepeated = 200_000
	enough := r.Budget / 5
	if r.N > largestRepeated {
		return first, nil
	}
	// The first loop is not timed. It finds the number of repeats and takes the page faults.
	var total, count time.Duration
	for began := time.Now(); count == 0 || time.Since(began) < enough; count++ {
		if _, err := again(); err != nil {
			return 0, err
		}
	}
	r.heap.collect()
	for range count {
		elapsed, err := again()
		if err != nil {
			return 0, err
		}
		total += elapsed
	}
	return total / count, nil
}

// timeIterations calls iteration for about the budget, of which the first fifth is a warm-up, and
// returns the mean. iteration returns the time of its measured part.
func (r *recorder) timeIterations(budget time.Duration, iteration func() (time.Duration, error)) (mean time.Duration, err error) {
	r.heap.collectIfNeeded()
	for _, length := range []time.Duration{budget / 5, budget * 4 / 5} {
		var total, count time.Duration
		for began := time.Now(); count == 0 || time.Since(began) < length; count++ {
			elapsed, err := iteration()
			if err != nil {
				return 0, err
			}
			total += elapsed
		}
		mean = total / count
	}
	return mean, nil
}

// random returns a source that depends only on the seed and its arguments, so
// that implementations get the same operations even when they run apart.
func (r *recorder) random(purpose string, round int) *rand.Rand {
	hash := fnv.New64a()
	hash.Write([]byte(purpose))
	return rand.New(rand.NewPCG(r.Seed, hash.Sum64()+uint64(round)))
}

// finish returns the results, with the rows in the order of [Workloads]. They were recorded in
// another order if there were several passes.
func (r *recorder) finish() result.Case {
	if r.IsStreamed() {
		return r.measured // Its rows are consecutive steps, and stay in that order.
	}
	position := map[string]int{}
	for i, w := range Workloads() {
		position[w.Name] = i
	}
	slices.SortStableFunc(r.measured.Rows, func(a, b result.Row) int { return position[a.Workload] - position[b.Workload] })
	return r.measured
}

// checkAnswer returns an error if got is not want.
func checkAnswer(what string, got, want uint64) error {
	if got != want {
		return fmt.Errorf("wrong answer: %s is %d, and the sorted keys give %d", what, got, want)
	}
	return nil
}
