package measure

import (
	"cmp"

	"github.com/alexmap/alexmap/bench/internal/alexloop"
	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/peer"
)

// makers makes each contender's empty stores of one kind. A contender whose
// maker is nil cannot hold such entries, and sits the case out.
type constructors struct {
	// private stores are for one goroutine, and shared ones for many.
	unshared, shared map[string]func() loop.Map
	alexFile         func(path string) loop.Map
	sqlite           func(path string) (loop.Map, error)
}

func constructorsFor(mapType loop.MapType) constructors {
	alex, peers := alexloop.ByType[mapType], cmp.Or(peer.ByType[mapType], new(peer.Constructors))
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

// lacks reports whether a contender is a map in memory that cannot hold the entries.
func (m constructors) lacks(impl string) bool {
	if impl == SQLite {
		return m.sqlite == nil
	}
	create, isMap := m.unshared[baseName(impl)]
	return isMap && create == nil
}

func (m constructors) canShare() bool { return m.shared[Alex] != nil }

func (m constructors) newMap(impl string) (loop.Map, error) {
	if impl == SQLite {
		return m.sqlite("")
	}
	return m.unshared[baseName(impl)](), nil
}

func (m constructors) newSharedMap(impl string) (loop.Map, error) {
	return m.shared[baseName(impl)](), nil
}

func (m constructors) newFileMap(impl, path string) (loop.Map, error) {
	if impl == SQLite {
		return m.sqlite(path)
	}
	return m.alexFile(path), nil
}
