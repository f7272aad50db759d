package measure

import (
	"errors"
	"time"

	"github.com/alexmap/alexmap/bench/internal/result"
)

// slides is the method of a window that moves up through the data set. If
// bySpan is set, a contender that can clears the span of the expired keys.
func slides[K any](bySpan bool) method[K] {
	return func(r *runner[K], j job) error {
		const widest = 10_000
		width := min(widest, r.N/2)
		steps := min(r.N-width, removals, r.copyAllowance())
		arriving, expiring := rankRange(width, steps), rankRange(0, steps)
		arrivals, values, expired := r.copiesAt(arriving), valuesAt(arriving), r.copiesAt(expiring)
		// A sample of the keys that should be gone, and all that should remain.
		asked := r.keysAt(append(thinned(expiring, widest), rankRange(steps, width)...))

		once := func(contender string) (time.Duration, error) {
			s, err := r.newStore(contender)
			if err != nil {
				return 0, err
			}
			if err := s.Load(r.keys[:width], r.values[:width]); err != nil {
				return 0, errors.Join(err, s.Close())
			}
			slide := func() { s.(slider[K]).Slide(arrivals, values) }
			if spans, ok := s.(spanSlider[K]); ok && bySpan {
				slide = func() { spans.SlideBySpan(arrivals, values, expired) }
			}
			elapsed := timed(slide)
			return elapsed, errors.Join(
				checkAnswer("the length", uint64(s.Len()), uint64(width)),
				checkAnswer("the sum of the values", s.Get(asked), r.sumFrom(steps, width)),
				s.Close())
		}
		return r.alternate(j, r.WriteRounds, func(t turn) error {
			mean, err := r.laps(r.Budget, func() (time.Duration, error) { return once(t.contender) })
			r.record(t, result.Time, nanosPer(mean, steps))
			return err
		})
	}
}
