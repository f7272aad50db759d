package measure

import (
	"fmt"
	"time"

	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

const walksGroup = "walks"

// walkGroup lists the workloads that iterate over a whole map.
func walkGroup() group {
	const up, down = true, false
	return group{name: walksGroup, workloads: []workload{
		{"forward", "read every key and value with All; per entry", trees, walks(loop.Walker.Forward, up)},
		{"backward", "read every key and value with Backward; per entry", trees, walks(loop.Walker.Backward, down)},
		{"forward-call", "forward, with a body that calls a function value", trees, walks(loop.Walker.CallForward, up)},
		{"backward-call", "backward, with a body that calls a function value", trees, walks(loop.Walker.CallBackward, down)},
		{"next", "step a cursor to the next entry", trees, walks(loop.Walker.StepForward, up)},
		{"prev", "step a cursor to the previous entry", trees, walks(loop.Walker.StepBackward, down)},
	}}
}

// walks returns a workload that repeats one kind of iteration, and checks the sum of the values
// and the last key.
func walks(walk func(loop.Walker, loop.List) uint64, ascends bool) runFunc {
	return func(r *runner, j job) error {
		// A small map is walked many times between two readings of the clock.
		const entriesPerIteration = 1 << 16
		walksPerIteration := entriesPerIteration/r.N + 1
		want := r.values.sumFrom(0, r.N)
		end := 0
		if ascends {
			end = r.N - 1
		}
		return r.runRounds(j, r.Rounds, func(t trial) error {
			m, err := r.fullMap(t.impl)
			if err != nil {
				return err
			}
			w := m.(loop.Walker)
			mean, err := r.timeIterations(r.Budget, func() (time.Duration, error) {
				var total uint64
				last := r.keys.At([]uint32{uint32(r.N - 1 - end)})
				elapsed := timed(func() {
					for range walksPerIteration {
						total += walk(w, last)
					}
				})
				if !r.set.IsAt(last.Item(0), end) {
					return 0, fmt.Errorf("wrong answer: the last key is %v, and the sorted keys give %v", last.Item(0), r.keys.Item(end))
				}
				return elapsed, checkAnswer("the sum of the values", total, want*uint64(walksPerIteration))
			})
			r.record(t, result.Time, nanosPer(mean, walksPerIteration*r.N))
			return err
		})
	}
}
