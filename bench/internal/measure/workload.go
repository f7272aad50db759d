package measure

import "slices"

// groups lists the workloads in the order that they run and are reported.
func groups[K any]() []group[K] {
	return []group[K]{
		readGroup[K](),
		walkGroup[K](),
		writeGroup[K](),
		cloneGroup[K](),
		smallGroup[K](),
		syncGroup[K](),
		fileGroup[K](),
		durableGroup[K](),
		sqlGroup[K](),
		collectGroup[K](),
	}
}

// A group is related workloads on keys of type K. The same names must be listed for every K.
type group[K any] struct {
	name string
	// contenders are those that only this group runs. Its workloads make their stores.
	contenders []Contender
	workloads  []workload[K]
}

// A workload is one thing that the benchmark measures.
type workload[K any] struct {
	name, about string
	who         field
	// how is nil if the workload does not apply to keys of type K.
	how method[K]
}

// A method runs a workload. It hands r.alternate one turn's work, which checks
// the answers with checkAnswer and passes its figures to r.record.
type method[K any] func(r *runner[K], j job) error

// A job is a workload and the contenders, at least one, that take part in it.
type job struct {
	workload string
	entrants []string
}

// onKeys adapts a method that is written for keys of type Only. It returns nil for any other K.
func onKeys[K, Only any](how method[Only]) method[K] {
	adapted, _ := any(how).(method[K])
	return adapted
}

// Workload describes a workload.
type Workload struct {
	Name  string
	Group string
	About string

	who field
}

// Workloads lists the workloads in the order that they run and are reported.
func Workloads() []Workload {
	var all []Workload
	for _, g := range groups[uint64]() {
		for _, w := range g.workloads {
			all = append(all, Workload{w.name, g.name, w.about, w.who})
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

// Supports reports whether the contender can run the workload.
func (w Workload) Supports(contender string) bool { return w.who.has(contender) }
