package measure

import (
	"errors"
	"time"

	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// A windowWorkload times a sliding window over the sorted keys: each step inserts the next key and
// removes the least.
type windowWorkload struct {
	// bySpan removes the least key by clearing a range, in the implementations that can.
	bySpan bool
	// cloneEvery is the number of steps from one clone to the next, or 0 for no clones.
	cloneEvery int
}

func (w windowWorkload) run(r *runner, j job) error {
	const widest = 10_000
	width := min(widest, r.N/2)
	steps := min(r.N-width, removals, r.maxKeyCopies())
	arrivals := r.copiesAt(rankRange(width, steps))
	expired := r.copiesAt(rankRange(0, steps)).Keys
	// isAt checks the window after some steps. It looks up a sample of the expired keys, every key
	// that should be present, and the next to come.
	isAt := func(step int, get func(loop.List) uint64) error {
		asked := append(evenSample(rankRange(0, step), widest), rankRange(step, min(width+1, r.N-step))...)
		return checkAnswer("the sum of a window's values", get(r.keys.At(asked)), r.values.sumFrom(step, width))
	}
	once := func(impl string) (time.Duration, error) {
		m, err := r.newMap(impl)
		if err != nil {
			return 0, err
		}
		if err := m.Load(r.entries().Part(0, width)); err != nil {
			return 0, errors.Join(err, m.Close())
		}
		elapsed := timed(func() { w.slide(m, arrivals, expired) })
		if w.cloneEvery > 0 {
			lastClone := (steps - 1) / w.cloneEvery * w.cloneEvery
			err = isAt(lastClone, func(keys loop.List) uint64 { return m.(loop.Holder).GetHeld(0, keys) })
		}
		return elapsed, errors.Join(err, checkAnswer("the length", uint64(m.Len()), uint64(width)), isAt(steps, m.Get), m.Close())
	}
	return r.runRounds(j, r.WriteRounds, func(t trial) error {
		mean, err := r.timeIterations(r.Budget, func() (time.Duration, error) { return once(t.impl) })
		r.record(t, result.Time, nanosPer(mean, steps))
		return err
	})
}

// slide runs the timed loop that suits the workload and the map.
func (w windowWorkload) slide(m loop.Map, arrivals loop.Entries, expired loop.List) {
	switch spans, hasSpans := m.(loop.SpanSlider); {
	case w.bySpan && hasSpans:
		spans.SlideBySpan(arrivals, expired)
	case w.cloneEvery == 0:
		m.(loop.Slider).Slide(arrivals)
	default:
		holder := m.(loop.CloneHolder)
		slider := m.(loop.Slider)
		holder.Hold(1)
		for from := 0; from < arrivals.Len(); from += w.cloneEvery {
			holder.HoldClone()
			slider.Slide(arrivals.Part(from, min(from+w.cloneEvery, arrivals.Len())))
		}
	}
}
