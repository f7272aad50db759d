package measure

import (
	"errors"
	"time"

	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// A sliding is the method of a window that moves up through the data set.
type sliding struct {
	// bySpan makes a contender that can clear the span of the expired keys.
	bySpan bool
	// cloneEvery is the steps from one clone to the next, or 0 for none.
	cloneEvery int
}

func (w sliding) run(r *runner, j job) error {
	const widest = 10_000
	width := min(widest, r.N/2)
	steps := min(r.N-width, removals, r.copyAllowance())
	arrivals, expired := r.copiesAt(rankRange(width, steps)), r.copiesAt(rankRange(0, steps)).Keys
	// isAt checks a window that has made some steps, by a sample of the keys that
	// should be gone, the next to come, and all that should be there.
	isAt := func(step int, get func(loop.List) uint64) error {
		asked := append(thinned(rankRange(0, step), widest), rankRange(step, min(width+1, r.N-step))...)
		return checkAnswer("the sum of a window's values", get(r.keys.At(asked)), r.values.sumFrom(step, width))
	}
	once := func(contender string) (time.Duration, error) {
		s, err := r.newStore(contender)
		if err != nil {
			return 0, err
		}
		if err := s.Load(r.entries().Part(0, width)); err != nil {
			return 0, errors.Join(err, s.Close())
		}
		elapsed := timed(func() { w.slide(s, arrivals, expired) })
		if w.cloneEvery > 0 {
			err = isAt((steps-1)/w.cloneEvery*w.cloneEvery, func(keys loop.List) uint64 { return s.(loop.Holder).GetHeld(0, keys) })
		}
		return elapsed, errors.Join(err, checkAnswer("the length", uint64(s.Len()), uint64(width)), isAt(steps, s.Get), s.Close())
	}
	return r.alternate(j, r.WriteRounds, func(t turn) error {
		mean, err := r.laps(r.Budget, func() (time.Duration, error) { return once(t.contender) })
		r.record(t, result.Time, nanosPer(mean, steps))
		return err
	})
}

func (w sliding) slide(s loop.Store, arrivals loop.Entries, expired loop.List) {
	switch spans, hasSpans := s.(loop.SpanSlider); {
	case w.bySpan && hasSpans:
		spans.SlideBySpan(arrivals, expired)
	case w.cloneEvery == 0:
		s.(loop.Slider).Slide(arrivals)
	default:
		holder, slider := s.(loop.CloneHolder), s.(loop.Slider)
		holder.Hold(1)
		for from := 0; from < arrivals.Len(); from += w.cloneEvery {
			holder.HoldClone()
			slider.Slide(arrivals.Part(from, min(from+w.cloneEvery, arrivals.Len())))
		}
	}
}
