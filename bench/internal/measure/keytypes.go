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
		numberKeys(keytype.Uint64, alexloop.Uint64),
		numberKeys(keytype.Int64, alexloop.Int64),
		numberKeys(keytype.Float64, alexloop.Float64),
		orderedKeys(keytype.String, alexloop.String),
	}
}

type keyType interface {
	// runnerFor returns a runner for the keys, if they are of this type.
	runnerFor(c Case, keys dataset.Set) (caseRunner, bool)
}

// makers makes each contender's empty stores for keys of one type. A contender
// that is missing cannot hold such keys, and sits the case out.
type makers[K any] struct {
	// private stores are for one goroutine, and shared ones for many.
	private, shared map[string]func() (store[K], error)
	onFile          map[string]func(path string) (store[K], error)
}

func (m makers[K]) runnerFor(c Case, set dataset.Set) (caseRunner, bool) {
	keys, ok := set.(*dataset.Keys[K])
	if !ok {
		return nil, false
	}
	return newRunner(c, keys, m), true
}

func (m makers[K]) newStore(contender string) (store[K], error) {
	return m.private[implementation(contender)]()
}

func (m makers[K]) newSharedStore(contender string) (store[K], error) {
	return m.shared[implementation(contender)]()
}

func (m makers[K]) newFileStore(contender, path string) (store[K], error) {
	return m.onFile[implementation(contender)](path)
}

// anyKeys has the contenders that take any key. tidwall is its BTreeG.
func anyKeys[K any](t *keytype.Type[K], alex alexloop.Makers) makers[K] {
	plain := func() (store[K], error) { return peer.NewBTreeG(t.Less), nil }
	locked := func() (store[K], error) { return peer.NewLockedBTreeG(t.Less), nil }
	return makers[K]{
		private: map[string]func() (store[K], error){
			Alex:    func() (store[K], error) { return alex.Map().(store[K]), nil },
			Google:  func() (store[K], error) { return peer.NewGoogle(t.Less), nil },
			Tidwall: plain,
			BTreeG:  plain,
		},
		shared: map[string]func() (store[K], error){
			Alex:    func() (store[K], error) { return alex.SyncMap().(store[K]), nil },
			Tidwall: locked,
			BTreeG:  locked,
		},
		onFile: map[string]func(string) (store[K], error){
			Alex: func(path string) (store[K], error) { return alex.File(path).(store[K]), nil },
		},
	}
}

// comparableKeys adds the built-in map, for keys on which == agrees with the order.
func comparableKeys[K comparable](t *keytype.Type[K], alex alexloop.Makers) makers[K] {
	m := anyKeys(t, alex)
	m.private[Builtin] = func() (store[K], error) { return new(peer.Builtin[K]), nil }
	return m
}

// orderedKeys adds the contenders that need the < operator. tidwall is its Map.
func orderedKeys[K peer.SQLiteKey](t *keytype.Type[K], alex alexloop.Makers) makers[K] {
	m := comparableKeys(t, alex)
	m.private[Tidwall] = func() (store[K], error) { return new(peer.Tidwall[K]), nil }
	m.shared[Tidwall] = func() (store[K], error) { return new(peer.LockedTidwall[K]), nil }
	m.private[Slice] = func() (store[K], error) { return new(peer.Slice[K]), nil }
	m.private[SQLite] = func() (store[K], error) { return peer.NewSQLite[K]("") }
	m.onFile[SQLite] = func(path string) (store[K], error) { return peer.NewSQLite[K](path) }
	return m
}

func numberKeys[K peer.Number](t *keytype.Type[K], alex alexloop.Makers) makers[K] {
	m := orderedKeys(t, alex)
	m.private[RMI] = func() (store[K], error) { return new(peer.RMI[K]), nil }
	return m
}
