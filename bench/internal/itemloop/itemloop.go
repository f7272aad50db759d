// Package itemloop has the timed loops on trees of items that hold their own keys: those of
// alex/btree and of google/btree, which share an API. Start with [Tree].
package itemloop

import (
	"bytes"

	google "github.com/google/btree"

	"github.com/alexmap/alexmap/alex/btree"
	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/bench/internal/loop"
)

// degree is that of google/btree's own benchmarks.
const degree = 32

// A Tree holds pointers to items, each a key and a number. A list of items comes from
// [Constructors.Items]. No loop but Get and Sum reads the items that it is handed.
type Tree interface {
	Len() int
	// ReplaceOrInsert stores each item, and returns how many replaced another.
	ReplaceOrInsert(items loop.List) uint64
	// Get looks up each key, and returns the sum of the numbers found.
	Get(keys loop.List) uint64
	// Count visits every item with Ascend, and returns how many there were.
	Count() uint64
	// Sum visits every item with Ascend, and returns the sum of their numbers.
	Sum() uint64
}

// Constructors makes the items and the empty trees for one type of key.
type Constructors struct {
	// Items allocates an item for each entry, in order.
	Items func(loop.Entries) loop.List
	// Keyed and Less make trees of alex/btree, with NewKeyed and with NewG.
	Keyed, Less, Google func() Tree
}

// ByType has the constructors for each type of key that these loops are compiled for.
var ByType = map[string]Constructors{
	keytype.Uint64.Name: constructorsFor(func(a, b *item[uint64]) bool { return a.key < b.key }),
	keytype.String.Name: constructorsFor(func(a, b *item[string]) bool { return a.key < b.key }),
	keytype.Bytes.Name:  constructorsFor(func(a, b *item[[]byte]) bool { return bytes.Compare(a.key, b.key) < 0 }),
}

type item[K any] struct {
	key    K
	number uint64
}

func constructorsFor[K any](less func(a, b *item[K]) bool) Constructors {
	ours := func(t *btree.BTreeG[*item[K]]) Tree {
		return &loops[K]{t, func(visit func(*item[K]) bool) { t.Ascend(visit) }}
	}
	return Constructors{
		Items: newItems[K],
		Keyed: func() Tree { return ours(btree.NewKeyed(func(it *item[K]) K { return it.key })) },
		Less:  func() Tree { return ours(btree.NewG(degree, less)) },
		Google: func() Tree {
			t := google.NewG(degree, less)
			return &loops[K]{t, func(visit func(*item[K]) bool) { t.Ascend(visit) }}
		},
	}
}

func newItems[K any](e loop.Entries) loop.List {
	keys, numbers := loop.Unpack[K, uint64](e)
	items := make([]*item[K], len(keys))
	for i, key := range keys {
		items[i] = &item[K]{key, numbers[i]}
	}
	return loop.ListOf(items)
}

// loops is a Tree of either package. Both pay for one call through an interface.
type loops[K any] struct {
	tree interface {
		Len() int
		Get(*item[K]) (*item[K], bool)
		ReplaceOrInsert(*item[K]) (*item[K], bool)
	}
	ascend func(visit func(*item[K]) bool) // apart, since each package has its own type of callback
}

func (l *loops[K]) Len() int { return l.tree.Len() }

func (l *loops[K]) ReplaceOrInsert(items loop.List) (replaced uint64) {
	for _, it := range loop.Items[*item[K]](items) {
		if _, ok := l.tree.ReplaceOrInsert(it); ok {
			replaced++
		}
	}
	return replaced
}

func (l *loops[K]) Get(keys loop.List) (sum uint64) {
	probe := new(item[K])
	for _, key := range loop.Items[K](keys) {
		probe.key = key
		if found, ok := l.tree.Get(probe); ok {
			sum += found.number
		}
	}
	return sum
}

func (l *loops[K]) Count() (count uint64) {
	l.ascend(func(*item[K]) bool {
		count++
		return true
	})
	return count
}

func (l *loops[K]) Sum() (sum uint64) {
	l.ascend(func(it *item[K]) bool {
		sum += it.number
		return true
	})
	return sum
}
