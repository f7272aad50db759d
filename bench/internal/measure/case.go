// Package measure runs workloads on contenders, checks their answers and times them.
//
// A key is known by its rank in the sorted data set, and its value is a hash of
// that rank, so every expected answer follows from the sorted keys alone.
package measure

import (
	"runtime/debug"
	"slices"
	"time"

	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/keyfile"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// Streamed names the keys that the collect workload generates as it goes.
const Streamed = "streamed"

// MaxKeys is the largest size: ranks are kept in 32 bits.
const MaxKeys = 2_000_000_000

// Case says what to measure on one data set at one size.
type Case struct {
	// Data names a generator, or Streamed, or else labels Keys.
	Data string
	N    int
	// Keys, if set, replaces the generator and N.
	Keys *keyfile.Set

	Workloads  []string
	Contenders []string
	// Only restricts some of the contenders to some of the workloads.
	Only map[string][]string

	Seed uint64
	// Rounds is for builds and reads, and WriteRounds for all else.
	Rounds, WriteRounds int
	Goroutines          int

	// Budget is how long one contender spends on one round of reads. Zero
	// chooses by size.
	Budget time.Duration
	// Memory is the number of bytes that the case may use. Zero is no limit.
	Memory uint64
	// Progress, if set, hears of each timed round before it starts.
	Progress func(step string)
}

// Run measures the case. It fails if any contender gives a wrong answer.
func Run(c Case) (result.Case, error) {
	defer debug.FreeOSMemory()
	began := time.Now()
	measured, err := runByKeyType(c)
	measured.Seconds = time.Since(began).Seconds()
	return measured, err
}

func runByKeyType(c Case) (result.Case, error) {
	set := c.Keys
	if set == nil {
		if c.Data == Streamed {
			return runCollect(c)
		}
		generator, _ := dataset.Find(c.Data)
		set = generator.Generate(c.N, c.Seed)
	}
	switch {
	case set.Uint64 != nil:
		return newRunner(c, set.Uint64).run()
	case set.Int64 != nil:
		return newRunner(c, set.Int64).run()
	case set.Float64 != nil:
		return newRunner(c, set.Float64).run()
	default:
		return newRunner(c, set.String).run()
	}
}

// entrants returns those of the contenders that take part in a workload.
func (c Case) entrants(workload string, contenders []string) []string {
	definition, _ := FindWorkload(workload)
	if !slices.Contains(c.Workloads, workload) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(contenders), func(contender string) bool {
		only, restricted := c.Only[contender]
		return !definition.Supports(contender) || restricted && !slices.Contains(only, workload)
	})
}

// enters reports whether a contender takes part in any workload of a group.
func (c Case) enters(contender, group string) bool {
	return slices.ContainsFunc(Workloads, func(w Workload) bool {
		return w.Group == group && len(c.entrants(w.Name, []string{contender})) > 0
	})
}
