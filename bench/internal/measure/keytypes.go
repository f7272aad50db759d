package measure

import (
	"github.com/alexmap/alexmap/bench/internal/alexloop"
	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/bench/internal/peer"
)

// keyTypes has an entry for each type of key that a data set can have.
func keyTypes() []keyType {
	return []keyType{
		keysOf(keytype.Uint64, alexloop.Uint64, peer.Uint64),
		keysOf(keytype.Int64, alexloop.Int64, peer.Int64),
		keysOf(keytype.Float64, alexloop.Float64, peer.Float64),
		keysOf(keytype.String, alexloop.String, peer.String),
		keysOf(keytype.Bytes, alexloop.Bytes, peer.Bytes),
		keysOf(keytype.Bytes16, alexloop.Bytes16, peer.Bytes16),
		keysOf(keytype.Time, alexloop.Time, peer.Time),
		keysOf(keytype.Address, alexloop.Address, peer.Address),
		keysOf(keytype.Samples, alexloop.Samples, peer.Samples),
		keysOf(keytype.Deadlines, alexloop.Deadlines, peer.Deadlines),
		keysOf(keytype.Versions, alexloop.Versions, peer.Versions),
		keysOf(keytype.TaggedNumbers, alexloop.TaggedNumbers, peer.TaggedNumbers),
		keysOf(keytype.Rows, alexloop.Rows, peer.Rows),
	}
}

type keyType interface {
	// runnerFor returns a runner for the keys, if they are of this type.
	runnerFor(c Case, keys dataset.Set) (caseRunner, bool)
}

// loops is a store whose key type has not been asserted.
type loops = alexloop.Loops

// makers makes each contender's empty stores for keys of one type. A contender
// whose maker is nil cannot hold such keys, and sits the case out.
type makers struct {
	// private stores are for one goroutine, and shared ones for many.
	private, shared map[string]func() loops
	alexFile        func(path string) loops
	sqlite          func(path string) (loops, error)
}

func makersOf(alex alexloop.Makers, peers peer.Makers) makers {
	return makers{
		private: map[string]func() loops{
			Alex: alex.Map, NewMap: alex.NewMap, Tidwall: peers.Tidwall, BTreeG: peers.BTreeG,
			Google: peers.Google, Builtin: peers.Builtin, Slice: peers.Slice, RMI: peers.RMI,
		},
		shared: map[string]func() loops{
			Alex: alex.SyncMap, NewMap: alex.NewSyncMap, Tidwall: peers.LockedTidwall, BTreeG: peers.LockedBTreeG,
		},
		alexFile: alex.File,
		sqlite:   peers.SQLite,
	}
}

// lacks reports whether a contender is a map in memory that cannot hold the keys.
func (m makers) lacks(contender string) bool {
	if contender == SQLite {
		return m.sqlite == nil
	}
	create, isMap := m.private[implementation(contender)]
	return isMap && create == nil
}

type typedMakers[K any] struct{ makers makers }

func keysOf[K any](_ *keytype.Type[K], alex alexloop.Makers, peers peer.Makers) keyType {
	return typedMakers[K]{makersOf(alex, peers)}
}

func (m typedMakers[K]) runnerFor(c Case, set dataset.Set) (caseRunner, bool) {
	keys, ok := set.(*dataset.Keys[K])
	if !ok {
		return nil, false
	}
	return newRunner(c, keys, m.makers), true
}

func (r *runner[K]) newStore(contender string) (store[K], error) {
	if contender == SQLite {
		return r.newFileStore(contender, "")
	}
	return r.makers.private[implementation(contender)]().(store[K]), nil
}

func (r *runner[K]) newSharedStore(contender string) (store[K], error) {
	return r.makers.shared[implementation(contender)]().(store[K]), nil
}

func (r *runner[K]) newFileStore(contender, path string) (store[K], error) {
	if contender != SQLite {
		return r.makers.alexFile(path).(store[K]), nil
	}
	table, err := r.makers.sqlite(path)
	return table.(store[K]), err
}
