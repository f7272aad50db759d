// Package measure runs workloads on implementations, checks their answers and times them.
//
// A [Case] names a data set, some workloads and some implementations, and [Run] measures it.
// Each workload runs for several rounds, and in each round every implementation has one trial.
// Start with runner.run, then read the table of groups in workload.go, and reads.go for a
// typical group. Each group is one file.
//
// A key is identified by its rank in the sorted data set. The rank also determines its value,
// so every expected answer follows from the sorted keys alone. Nothing here is generic: keys
// and values are passed in the untyped lists of package loop.
//
// To add
//
//   - a workload, write an entry in its group, and any new timed loop in
//     loop/map.go, alexloop and peer;
//   - a key type, write a keytype.Type, a case in keytype/scale.go, and a line each
//     in alexloop/alexloop.go and peer/constructors.go;
//   - a data set, write an entry in dataset.Generators;
//   - a figure on the results' first page, write a row or a column in
//     plan/tables.go, and its case in plan/plan.go.
package measure

import (
	"runtime/debug"
	"slices"
	"time"

	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// Streamed is the Data of a case that has no data set, because its workloads compute each key from
// its rank.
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
	// Only restricts some of the implementations to some of the workloads.
	Only map[string][]string

	Seed uint64
	// Rounds is for builds and reads, and WriteRounds for all else.
	Rounds, WriteRounds int
	Goroutines          int

	// Budget is how long one implementation spends on one round of reads. Zero
	// chooses by size.
	Budget time.Duration
	// Memory is the number of bytes that the case may use. Zero is no limit.
	Memory uint64
	// Progress, if set, is called before each trial with a description of it.
	Progress func(step string)
}

// Run measures the case. It fails if any implementation gives a wrong answer.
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

// runner generates the case's keys if need be, and returns a runner for them.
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

// job returns those of impls that are to run a workload: the ones that support it and that Only
// does not exclude. There are none if the case does not ask for the workload.
func (c Case) job(workload string, supported implSet, impls []string) job {
	if !slices.Contains(c.Workloads, workload) {
		return job{workload: workload}
	}
	return job{workload, slices.DeleteFunc(slices.Clone(impls), func(impl string) bool {
		only, restricted := c.Only[impl]
		return !supported.has(impl) || restricted && !slices.Contains(only, workload)
	})}
}
