package measure

import (
	"cmp"

	"github.com/alexmap/alexmap/bench/internal/alexloop"
	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/peer"
)

// makers makes each contender's empty stores of one kind. A contender whose
// maker is nil cannot hold such entries, and sits the case out.
type makers struct {
	// private stores are for one goroutine, and shared ones for many.
	private, shared map[string]func() loop.Store
	alexFile        func(path string) loop.Store
	sqlite          func(path string) (loop.Store, error)
}

func makersOf(kind loop.Kind) makers {
	alex, peers := alexloop.Kinds[kind], cmp.Or(peer.Kinds[kind], new(peer.Makers))
	return makers{
		private: map[string]func() loop.Store{
			Alex: alex.Map, NewMap: alex.NewMap, Tidwall: peers.Tidwall, BTreeG: peers.BTreeG,
			Google: peers.Google, Builtin: peers.Builtin, Slice: peers.Slice, RMI: peers.RMI,
		},
		shared: map[string]func() loop.Store{
			Alex: alex.SyncMap, NewMap: alex.NewSyncMap, Tidwall: peers.LockedTidwall, BTreeG: peers.LockedBTreeG,
		},
		alexFile: alex.File,
		sqlite:   peers.SQLite,
	}
}

// lacks reports whether a contender is a map in memory that cannot hold the entries.
func (m makers) lacks(contender string) bool {
	if contender == SQLite {
		return m.sqlite == nil
	}
	create, isMap := m.private[implementation(contender)]
	return isMap && create == nil
}

func (m makers) canShare() bool { return m.shared[Alex] != nil }

func (m makers) newStore(contender string) (loop.Store, error) {
	if contender == SQLite {
		return m.sqlite("")
	}
	return m.private[implementation(contender)](), nil
}

func (m makers) newSharedStore(contender string) (loop.Store, error) {
	return m.shared[implementation(contender)](), nil
}

func (m makers) newFileStore(contender, path string) (loop.Store, error) {
	if contender == SQLite {
		return m.sqlite(path)
	}
	return m.alexFile(path), nil
}
