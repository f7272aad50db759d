package measure

import (
	"slices"
	"strings"

	"github.com/alexmap/alexmap/internal/kernel"
)

// The names of the implementations that are maps in memory.
const (
	Alex    = "alex"
	Tidwall = "tidwall"
	Google  = "google"
	Builtin = "map"
	Slice   = "slice"
	SQLite  = "sqlite"
	NewMap  = "newmap"
	BTreeG  = "btreeg"
	RMI     = "rmi"
)

// The groups of implementations.
const (
	// Peers run by default, in the workloads that name them.
	Peers     = "peers"
	kernels   = "kernels"
	functions = "functions"
)

// KernelPrefix begins the name of alex on a chosen kernel.
const KernelPrefix = Alex + "-"

// An Implementation is a data structure under test.
type Implementation struct {
	Name  string
	Group string
	About string
	// Ours is set for this project's own implementations. Reports divide the other figures in a
	// row by theirs.
	Ours bool

	// bytesPerKey is a generous figure for numeric keys, for the memory estimate.
	bytesPerKey int
}

// mapImplementations lists the in-memory maps, which are made by [constructors].
func mapImplementations() []Implementation {
	const alexBytesPerKey = 30
	all := []Implementation{
		{Alex, "", "alex.Map, or the store, set or function that a workload names", true, alexBytesPerKey},
		{Tidwall, Peers, "tidwall/btree's Map, or its BTreeG for keys that Map does not take", false, 40},
		{Google, Peers, "google/btree's BTreeG", false, 40},
		{Builtin, Peers, "Go's built-in map, which has no order", false, 40},
		{Slice, Peers, "binary search in a sorted slice", false, 16},
		{SQLite, Peers, "SQLite in memory, with prepared multi-row statements in one transaction; in the stores workloads, a synced file", false, 40},
		{RMI, "", "a read-only learned index: a neural network over linear models", false, 24},
		{NewMap, functions, "alex.NewMap, ordered by a comparison function", true, 40},
		{BTreeG, functions, "tidwall/btree's BTreeG, with no locks and a less function", false, 40},
	}
	for _, name := range kernel.Available() {
		all = append(all, Implementation{KernelPrefix + name, kernels, "alex.Map on the " + name + " kernel", true, alexBytesPerKey})
	}
	return all
}

// Implementations lists the in-memory maps, with alex on each kernel that this CPU has, and then
// the implementations that belong to one group of workloads.
func Implementations() []Implementation {
	all := mapImplementations()
	for _, g := range groups() {
		all = append(all, g.impls...)
	}
	return all
}

// FindImplementation returns the implementation with the given name, if this CPU can run it.
func FindImplementation(name string) (Implementation, bool) {
	all := Implementations()
	if at := slices.IndexFunc(all, func(c Implementation) bool { return c.Name == name }); at >= 0 {
		return all[at], true
	}
	return Implementation{}, false
}

// IsKernelVariant reports whether an implementation is alex on a kernel chosen by name.
func IsKernelVariant(impl string) bool {
	name, ok := strings.CutPrefix(impl, KernelPrefix)
	return ok && slices.Contains(kernel.Available(), name)
}

// baseName returns Alex for a kernel variant such as alex-avx2, and any other name unchanged.
func baseName(impl string) string {
	if IsKernelVariant(impl) {
		return Alex
	}
	return impl
}

// useKernel switches to the implementation's kernel, if it names one.
func useKernel(impl string) (restore func()) {
	if IsKernelVariant(impl) {
		return kernel.Use(strings.TrimPrefix(impl, KernelPrefix))
	}
	return func() {}
}

// An implSet is the names of the implementations that can run a workload. Alex stands for its
// kernel variants too.
type implSet []string

var (
	onlyAlex = implSet{Alex}
	// trees can be cloned, shared and walked with a cursor.
	trees       = implSet{Alex, NewMap, Tidwall, BTreeG}
	orderedMaps = trees.and(Google, Slice, SQLite)
	allMaps     = orderedMaps.and(Builtin)
	// ranking maps can find the rank of a key.
	ranking = implSet{Alex, NewMap, Slice}
)

// and returns a new set with more members.
func (s implSet) and(more ...string) implSet { return slices.Concat(s, more) }

func (s implSet) has(impl string) bool { return slices.Contains(s, baseName(impl)) }
