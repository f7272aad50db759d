package measure

import (
	"cmp"
	"slices"

	"github.com/alexmap/alexmap/bench/internal/alexloop"
	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/peer"
)

// constructors makes each implementation's empty maps, for one type of key and value. An
// implementation whose constructor is nil cannot hold those types, and is left out of the case.
type constructors struct {
	// unshared maps are for one goroutine, and shared ones for many.
	unshared, shared map[string]func() loop.Map
	alexFile         func(path string) loop.Map
	sqlite           func(path string) (loop.Map, error)
}

func constructorsFor(mapType loop.MapType) constructors {
	alex := alexloop.ByType[mapType]
	peers := cmp.Or(peer.ByType[mapType], new(peer.Constructors))
	return constructors{
		unshared: map[string]func() loop.Map{
			Alex: alex.Map, NewMap: alex.NewMap, Tidwall: peers.Tidwall, BTreeG: peers.BTreeG,
			Google: peers.Google, Builtin: peers.Builtin, Slice: peers.Slice, RMI: peers.RMI,
		},
		shared: map[string]func() loop.Map{
			Alex: alex.SyncMap, NewMap: alex.NewSyncMap, Tidwall: peers.LockedTidwall, BTreeG: peers.LockedBTreeG,
		},
		alexFile: alex.File,
		sqlite:   peers.SQLite,
	}
}

// lacks reports whether impl is an in-memory map that cannot hold these types.
func (c constructors) lacks(impl string) bool {
	if impl == SQLite {
		return c.sqlite == nil
	}
	create, isMap := c.unshared[baseName(impl)]
	return isMap && create == nil
}

// sharing returns the job with only the implementations that have a shared map of these types.
func (c constructors) sharing(j job) job {
	j.impls = slices.DeleteFunc(slices.Clone(j.impls), func(impl string) bool { return c.shared[baseName(impl)] == nil })
	return j
}

func (c constructors) newMap(impl string) (loop.Map, error) {
	if impl == SQLite {
		return c.sqlite("")
	}
	return c.unshared[baseName(impl)](), nil
}

func (c constructors) newSharedMap(impl string) (loop.Map, error) {
	return c.shared[baseName(impl)](), nil
}

func (c constructors) newFileMap(impl, path string) (loop.Map, error) {
	if impl == SQLite {
		return c.sqlite(path)
	}
	return c.alexFile(path), nil
}
