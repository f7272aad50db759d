package measure

import (
	"fmt"
	"time"

	"github.com/alexmap/alexmap/bench/internal/result"
)

const walksGroup = "walks"

func walkGroup[K any]() group[K] {
	const up, down = true, false
	return group[K]{name: walksGroup, workloads: []workload[K]{
		{"forward", "read every key and value with All; per entry", trees, walks(walker[K].Forward, up)},
		{"backward", "read every key and value with Backward; per entry", trees, walks(walker[K].Backward, down)},
		{"next", "step a cursor to the next entry", trees, walks(walker[K].StepForward, up)},
		{"prev", "step a cursor to the previous entry", trees, walks(walker[K].StepBackward, down)},
	}}
}

func walks[K any](walk func(walker[K]) (uint64, K), ascends bool) method[K] {
	return func(r *runner[K], j job) error {
		// So many entries pass between two readings of the clock.
		const entriesPerLap = 1 << 16
		walksPerLap, want, end := entriesPerLap/r.N+1, r.sumFrom(0, r.N), r.keys[0]
		if ascends {
			end = r.keys[r.N-1]
		}
		return r.alternate(j, r.Rounds, func(t turn) error {
			s, err := r.full(t.contender)
			if err != nil {
				return err
			}
			w := s.(walker[K])
			mean, err := r.laps(r.Budget, func() (time.Duration, error) {
				var total uint64
				var last K
				elapsed := timed(func() {
					for range walksPerLap {
						var sum uint64
						sum, last = walk(w)
						total += sum
					}
				})
				if r.keyType.Compare(last, end) != 0 {
					return 0, fmt.Errorf("wrong answer: the last key is %v, and the sorted keys give %v", last, end)
				}
				return elapsed, checkAnswer("the sum of the values", total, want*uint64(walksPerLap))
			})
			r.record(t, result.Time, nanosPer(mean, walksPerLap*r.N))
			return err
		})
	}
}
