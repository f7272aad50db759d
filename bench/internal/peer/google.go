package peer

import (
	"github.com/google/btree"

	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/bench/internal/loop"
)

// googleDegree is the degree of google/btree's own benchmarks, and tidwall's default.
const googleDegree = 32

// Google is google/btree's generic BTreeG.
type Google[K any] struct{ tree *btree.BTreeG[entry[K]] }

type entry[K any] = keytype.Entry[K]

// NewGoogle returns an empty tree.
func NewGoogle[K any](less func(a, b entry[K]) bool) *Google[K] {
	return &Google[K]{btree.NewG(googleDegree, less)}
}

func (g *Google[K]) Len() int     { return g.tree.Len() }
func (g *Google[K]) Close() error { return nil }

// Load inserts one key at a time: the package has no bulk load.
func (g *Google[K]) Load(e loop.Entries) error {
	g.Set(e)
	return nil
}

func (g *Google[K]) Get(keys loop.List) (sum uint64) {
	for _, key := range loop.Items[K](keys) {
		found, _ := g.tree.Get(entry[K]{Key: key})
		sum += found.Value
	}
	return sum
}

func (g *Google[K]) GetDependent(list loop.List) (sum uint64) {
	keys := loop.Items[K](list)
	var found entry[K]
	for i := range keys {
		found, _ = g.tree.Get(entry[K]{Key: keys[i+int(found.Value>>63)]})
		sum += found.Value
	}
	return sum
}

func (g *Google[K]) Floor(keys loop.List) (sum uint64) {
	first := func(found entry[K]) bool {
		sum += found.Value
		return false
	}
	for _, key := range loop.Items[K](keys) {
		g.tree.DescendLessOrEqual(entry[K]{Key: key}, first)
	}
	return sum
}

func (g *Google[K]) Ceil(keys loop.List) uint64 { return g.Scan(keys, 1) }

func (g *Google[K]) Scan(starts loop.List, length int) (sum uint64) {
	for _, start := range loop.Items[K](starts) {
		left := length
		g.tree.AscendGreaterOrEqual(entry[K]{Key: start}, func(found entry[K]) bool {
			sum += found.Value
			left--
			return left > 0
		})
	}
	return sum
}

func (g *Google[K]) Set(e loop.Entries) {
	keys, values := loop.Unpack[K, uint64](e)
	for i, key := range keys {
		g.tree.ReplaceOrInsert(entry[K]{Key: key, Value: values[i]})
	}
}

func (g *Google[K]) Mix(readList loop.List, e loop.Entries) (sum uint64) {
	reads := loop.Items[K](readList)
	writes, values := loop.Unpack[K, uint64](e)
	readsPerWrite := len(reads) / len(writes)
	for i, write := range writes {
		for _, read := range reads[i*readsPerWrite:][:readsPerWrite] {
			found, _ := g.tree.Get(entry[K]{Key: read})
			sum += found.Value
		}
		g.tree.ReplaceOrInsert(entry[K]{Key: write, Value: values[i]})
	}
	return sum
}

func (g *Google[K]) Delete(keys loop.List) {
	for _, key := range loop.Items[K](keys) {
		g.tree.Delete(entry[K]{Key: key})
	}
}

func (g *Google[K]) PopMin(count int) (sum uint64) {
	for range count {
		least, _ := g.tree.DeleteMin()
		sum += least.Value
	}
	return sum
}
