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
		fileGroup(),
		durableGroup(),
		growthGroup(),
		sqlGroup(),
		streamedGroup(),
	}
}

// A group is related workloads.
type group struct {
	name string
	// contenders are those that only this group runs. Its workloads make their stores.
	impls []Implementation
	// takes is set if the workloads apply only to some keys and values.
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

// A method runs a workload. It hands r.alternate one turn's work, which checks
// the answers with checkAnswer and passes its figures to r.record.
type runFunc func(r *runner, j job) error

// A job is a workload and the contenders, at least one, that take part in it.
type job struct {
	workload string
	impls    []string
}

// onUint64 takes the keys and values of a group that is compiled for no others.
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

// Supports reports whether the contender can run the workload.
func (w Workload) Supports(impl string) bool { return w.impls.has(impl) }
