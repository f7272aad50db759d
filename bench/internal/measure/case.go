// Package measure runs workloads on contenders, checks their answers and times them.
//
// A key is known by its rank in the sorted data set, which also gives its value,
// so every expected answer follows from the sorted keys alone. Nothing here is
// generic: keys and values travel in the lists of package loop.
//
// The table of groups (workload.go) drives it. A group of workloads is one file,
// which lists them and any contenders of their own. To add
//
//   - a workload, write an entry in its group, and any new timed loop in
//     loop/store.go, alexloop and peer;
//   - a key type, write a keytype.Type, a case in keytype/scale.go, and a line each
//     in alexloop/alexloop.go and peer/makers.go;
//   - a data set, write an entry in dataset.Generators;
//   - a figure on the results' first page, write a row or a column in
//     plan/questions.go, and its case in plan/plan.go.
package measure

import (
	"runtime/debug"
	"slices"
	"time"

	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// Streamed names the keys that a workload generates as it goes.
const Streamed = "streamed"

// MaxKeys is the largest size: ranks are kept in 32 bits.
const MaxKeys = 2_000_000_000

// Case says what to measure on one data set at one size.
type Case struct {
	// Data names a generator, or Streamed, or else labels Keys.
	Data string
	N    int
	// Keys, if set, replaces the generator and N.
	Keys dataset.Set
	// Pointers makes the values pointers, rather than numbers.
	Pointers bool

	Workloads       []string
	Implementations []string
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
	measured, err := c.runner().run()
	measured.Seconds = time.Since(began).Seconds()
	return measured, err
}

// IsStreamed reports whether the case has no data set.
func (c Case) IsStreamed() bool { return c.Keys == nil && c.Data == Streamed }

// Leaves returns the keys of a case that has a data set, and the leaves of a map that is bulk built from them.
func (c Case) Leaves() (loop.List, []result.Leaf, error) {
	c.Pointers = false
	r := c.runner()
	m, err := r.bulkLoaded(r.newMap, Alex, nil)
	if err != nil {
		return loop.List{}, nil, err
	}
	return r.keys, m.(interface{ Leaves() []result.Leaf }).Leaves(), m.Close()
}

func (c Case) runner() *runner {
	switch {
	case c.Keys != nil:
		return newRunner(c, c.Keys)
	case c.IsStreamed():
		return newStreamedRunner(c)
	default:
		generator, _ := dataset.Find(c.Data)
		return newRunner(c, generator.Generate(c.N, c.Seed))
	}
}

// job returns the part that some of the contenders have in a workload. It may have no entrants.
func (c Case) job(workload string, supported implSet, impls []string) job {
	if !slices.Contains(c.Workloads, workload) {
		return job{workload: workload}
	}
	return job{workload, slices.DeleteFunc(slices.Clone(impls), func(impl string) bool {
		only, restricted := c.Only[impl]
		return !supported.has(impl) || restricted && !slices.Contains(only, workload)
	})}
}
