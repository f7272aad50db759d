package measure

import (
	"reflect"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/alexloop"
	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/peer"
	"github.com/alexmap/alexmap/internal/kernel"
)

// The names of the contenders.
const (
	Alex    = "alex"
	Tidwall = "tidwall"
	Google  = "google"
	Builtin = "map"
	Slice   = "slice"
	SQLite  = "sqlite"
)

const kernelPrefix = Alex + "-"

// Contender is a data structure under test.
type Contender struct {
	Name  string
	About string

	// bytesPerKey is a generous figure for numeric keys, for the memory estimate.
	bytesPerKey int
}

// Contenders lists alex, its peers, and then alex on each kernel that this CPU has.
func Contenders() []Contender {
	const alexBytesPerKey = 30
	all := []Contender{
		{Alex, "alex.Map", alexBytesPerKey},
		{Tidwall, "tidwall/btree's Map", 40},
		{Google, "google/btree's BTreeG", 40},
		{Builtin, "Go's built-in map, which has no order", 40},
		{Slice, "binary search in a sorted slice", 16},
		{SQLite, "SQLite in memory, with prepared multi-row statements in one transaction", 40},
	}
	for _, name := range kernel.Available() {
		all = append(all, Contender{kernelPrefix + name, "alex.Map on the " + name + " kernel", alexBytesPerKey})
	}
	return all
}

// FindContender returns the contender with the given name, if this CPU can run it.
func FindContender(name string) (Contender, bool) {
	all := Contenders()
	if at := slices.IndexFunc(all, func(c Contender) bool { return c.Name == name }); at >= 0 {
		return all[at], true
	}
	return Contender{}, false
}

// IsKernelVariant reports whether a contender is alex on a kernel chosen by name.
func IsKernelVariant(contender string) bool { return strings.HasPrefix(contender, kernelPrefix) }

func isAlex(contender string) bool { return contender == Alex || IsKernelVariant(contender) }

// useKernel switches to the contender's kernel, if it names one.
func useKernel(contender string) (restore func()) {
	if name, ok := strings.CutPrefix(contender, kernelPrefix); ok {
		return kernel.Use(name)
	}
	return func() {}
}

// newStore returns an empty store in memory, for one goroutine.
func newStore[K dataset.Key](contender string) (store[K], error) {
	switch contender {
	case Tidwall:
		return new(peer.Tidwall[K]), nil
	case Google:
		return peer.NewGoogle[K](), nil
	case Builtin:
		return new(peer.Builtin[K]), nil
	case Slice:
		return new(peer.Slice[K]), nil
	case SQLite:
		return peer.NewSQLite[K]("")
	default:
		return alexloop.NewMap(kindOf[K]()).(store[K]), nil
	}
}

// newSharedStore returns an empty store for many goroutines. Only alex and tidwall have one.
func newSharedStore[K dataset.Key](contender string) (store[K], error) {
	if contender == Tidwall {
		return new(peer.LockedTidwall[K]), nil
	}
	return alexloop.NewSyncMap(kindOf[K]()).(store[K]), nil
}

// newFileStore returns a store that answers from a file. Only alex and SQLite have one.
func newFileStore[K dataset.Key](contender, path string) (store[K], error) {
	if contender == SQLite {
		return peer.NewSQLite[K](path)
	}
	return alexloop.NewFile(kindOf[K](), path).(store[K]), nil
}

func kindOf[K dataset.Key]() reflect.Kind { return reflect.TypeFor[K]().Kind() }
