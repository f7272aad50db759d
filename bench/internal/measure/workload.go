package measure

import (
	"slices"

	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// groups lists the workloads in the order that they run and are reported.
func groups() []group {
	return []group{
		readGroup(),
		walkGroup(),
		writeGroup(),
		cloneGroup(),
		smallGroup(),
		syncGroup(),
		setGroup(),
		setOpsGroup(),
		itemGroup(),
		fileGroup(),
		durableGroup(),
		growthGroup(),
		sqlGroup(),
		streamedGroup(),
	}
}

// A group is related workloads, which a user can select by its name.
type group struct {
	name string
	// impls are the implementations that this group adds to the in-memory maps. Its workloads
	// construct them.
	impls []Implementation
	// accepts, if set, reports whether the workloads apply to the runner's keys and values.
	accepts func(*runner) bool
	// streamed workloads make their own keys, and run on no data set.
	streamed  bool
	workloads []workload
}

// A workload is one thing that the benchmark measures.
type workload struct {
	name, about string
	impls       implSet
	run         runFunc
}

// A runFunc runs a workload. It passes r.runRounds the function for one trial, which checks its
// answers with checkAnswer and passes its figures to r.record.
type runFunc func(r *runner, j job) error

// A job is a workload and the implementations that are to run it.
type job struct {
	workload string
	impls    []string
}

// onUint64 reports whether keys and values are uint64, the only type that some groups are compiled
// for.
func onUint64(r *runner) bool { return r.set.TypeName() == keytype.Uint64.Name && !r.Pointers }

// Workload describes a workload.
type Workload struct {
	Name  string
	Group string
	About string

	impls    implSet
	streamed bool
}

// Workloads lists the workloads in the order that they run and are reported.
func Workloads() []Workload {
	var all []Workload
	for _, g := range groups() {
		for _, w := range g.workloads {
			all = append(all, Workload{w.name, g.name, w.about, w.impls, g.streamed})
		}
	}
	return all
}

// FindWorkload returns the workload with the given name.
func FindWorkload(name string) (Workload, bool) {
	all := Workloads()
	if at := slices.IndexFunc(all, func(w Workload) bool { return w.Name == name }); at >= 0 {
		return all[at], true
	}
	return Workload{}, false
}

// IsStreamed reports whether a workload runs on the Streamed keys, and on no data set.
func IsStreamed(workload string) bool {
	w, _ := FindWorkload(workload)
	return w.streamed
}

// Supports reports whether the implementation can run the workload.
func (w Workload) Supports(impl string) bool { return w.impls.has(impl) }
