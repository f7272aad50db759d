package measure

import (
	"errors"
	"time"

	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// liveFraction says that one key in so many is in the map during the expire workload. The map's
// contents are then replaced three times over, so most of the steps see a steady state.
const liveFraction = 4

// runExpiry times a map that keeps only its newest keys. Each step inserts the next key to arrive,
// and deletes the one that arrived earliest. With many series, every series grows at one end and
// expires at the other.
func (r *runner) runExpiry(j job) error {
	order := r.inArrivalOrder(r.random("writes", 0)).writes
	live := r.N / liveFraction
	steps := r.N - live
	initial := r.copiesAt(order[:live])
	arrivals := r.copiesAt(order[live:])
	expired := r.copiesAt(order[:steps]).Keys
	want := r.values.sumAt(order[:steps])

	once := func(impl string, isFirst bool) (time.Duration, error) {
		m, err := r.newMap(impl)
		if err != nil {
			return 0, err
		}
		m.(loop.Writer).Set(initial)
		if isFirst {
			r.heap.release()
		}
		var got uint64
		elapsed := timed(func() { got = m.(loop.Expirer).SetAndDelete(arrivals, expired) })
		err = checkAnswer("the sum of the deleted values", got, want)
		if isFirst {
			err = errors.Join(err, r.verify(m, order[steps:], order[:steps]))
		}
		return elapsed, errors.Join(err, m.Close())
	}
	return r.runRounds(j, r.WriteRounds, func(t trial) error {
		first, err := once(t.impl, true)
		if err != nil {
			return err
		}
		mean, err := r.repeatIfShort(first, func() (time.Duration, error) { return once(t.impl, false) })
		r.record(t, result.Time, nanosPer(mean, steps))
		return err
	})
}
