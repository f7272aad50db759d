package peer

import (
	"github.com/tidwall/btree"

	"github.com/alexmap/alexmap/bench/internal/loop"
)

// BTreeG is tidwall/btree's tree for any item, ordered by a less function.
type BTreeG[K any] struct {
	less func(a, b entry[K]) bool
	tree *btree.BTreeG[entry[K]]
	held []*btree.BTreeG[entry[K]]
}

// NewBTreeG returns an empty tree with no locks.
func NewBTreeG[K any](less func(a, b entry[K]) bool) *BTreeG[K] {
	return &BTreeG[K]{less: less, tree: btree.NewBTreeGOptions(less, btree.Options{NoLocks: true})}
}

// NewLockedBTreeG returns an empty tree that guards itself with a sync.RWMutex.
func NewLockedBTreeG[K any](less func(a, b entry[K]) bool) *BTreeG[K] {
	return &BTreeG[K]{less: less, tree: btree.NewBTreeG(less)}
}

func (t *BTreeG[K]) Len() int      { return t.tree.Len() }
func (t *BTreeG[K]) Close() error  { return nil }
func (t *BTreeG[K]) Snapshot() int { return t.tree.Copy().Len() }

func (t *BTreeG[K]) Load(e loop.Entries) error {
	keys, values := loop.Unpack[K, uint64](e)
	for i, key := range keys {
		t.tree.Load(entry[K]{Key: key, Value: values[i]})
	}
	return nil
}

func (t *BTreeG[K]) Get(keys loop.List) uint64 { return getFrom(t.tree, loop.Items[K](keys)) }

func getFrom[K any](tree *btree.BTreeG[entry[K]], keys []K) (sum uint64) {
	for _, key := range keys {
		found, _ := tree.Get(entry[K]{Key: key})
		sum += found.Value
	}
	return sum
}

func (t *BTreeG[K]) GetDependent(list loop.List) (sum uint64) {
	keys := loop.Items[K](list)
	var found entry[K]
	for i := range keys {
		found, _ = t.tree.Get(entry[K]{Key: keys[i+int(found.Value>>63)]})
		sum += found.Value
	}
	return sum
}

func (t *BTreeG[K]) Floor(keys loop.List) (sum uint64) {
	first := func(found entry[K]) bool {
		sum += found.Value
		return false
	}
	for _, key := range loop.Items[K](keys) {
		t.tree.Descend(entry[K]{Key: key}, first)
	}
	return sum
}

func (t *BTreeG[K]) Ceil(keys loop.List) uint64 { return t.Scan(keys, 1) }

func (t *BTreeG[K]) Scan(starts loop.List, length int) (sum uint64) {
	for _, start := range loop.Items[K](starts) {
		left := length
		t.tree.Ascend(entry[K]{Key: start}, func(found entry[K]) bool {
			sum += found.Value
			left--
			return left > 0
		})
	}
	return sum
}

func (t *BTreeG[K]) Nth(ranks []uint32) (sum uint64) {
	for _, rank := range ranks {
		found, _ := t.tree.GetAt(int(rank))
		sum += found.Value
	}
	return sum
}

func (t *BTreeG[K]) Set(e loop.Entries) {
	keys, values := loop.Unpack[K, uint64](e)
	for i, key := range keys {
		t.tree.Set(entry[K]{Key: key, Value: values[i]})
	}
}

func (t *BTreeG[K]) Mix(readList loop.List, e loop.Entries) (sum uint64) {
	reads := loop.Items[K](readList)
	writes, values := loop.Unpack[K, uint64](e)
	readsPerWrite := len(reads) / len(writes)
	for i, write := range writes {
		sum += getFrom(t.tree, reads[i*readsPerWrite:][:readsPerWrite])
		t.tree.Set(entry[K]{Key: write, Value: values[i]})
	}
	return sum
}

func (t *BTreeG[K]) Delete(keys loop.List) {
	for _, key := range loop.Items[K](keys) {
		t.tree.Delete(entry[K]{Key: key})
	}
}

// ClearSpan deletes high separately, since DeleteRange excludes its upper bound.
func (t *BTreeG[K]) ClearSpan(keys loop.List) {
	low, high := loop.Ends[K](keys)
	t.tree.DeleteRange(entry[K]{Key: low}, entry[K]{Key: high}, &btree.DeleteRangeOptions{NoReturn: true})
	t.tree.Delete(entry[K]{Key: high})
}

func (t *BTreeG[K]) PopMin(count int) (sum uint64) {
	for range count {
		least, _ := t.tree.PopMin()
		sum += least.Value
	}
	return sum
}

func (t *BTreeG[K]) Slide(e loop.Entries) {
	arrivals, values := loop.Unpack[K, uint64](e)
	for i, key := range arrivals {
		t.tree.Set(entry[K]{Key: key, Value: values[i]})
		t.tree.PopMin()
	}
}

// Forward takes a whole node at a time, which is faster than Scan.
func (t *BTreeG[K]) Forward(end loop.List) (sum uint64) {
	var last K
	t.tree.Walk(func(node []entry[K]) bool {
		for _, found := range node {
			sum, last = sum+found.Value, found.Key
		}
		return true
	})
	loop.Items[K](end)[0] = last
	return sum
}

func (t *BTreeG[K]) Backward(end loop.List) (sum uint64) {
	var last K
	t.tree.Reverse(func(found entry[K]) bool {
		sum, last = sum+found.Value, found.Key
		return true
	})
	loop.Items[K](end)[0] = last
	return sum
}

func (t *BTreeG[K]) CallForward(end loop.List) (sum uint64) {
	var last K
	visit := loop.Visitor[K, uint64]()
	t.tree.Walk(func(node []entry[K]) bool {
		for _, found := range node {
			sum, last = sum+visit(found.Key, found.Value), found.Key
		}
		return true
	})
	loop.Items[K](end)[0] = last
	return sum
}

func (t *BTreeG[K]) CallBackward(end loop.List) (sum uint64) {
	var last K
	visit := loop.Visitor[K, uint64]()
	t.tree.Reverse(func(found entry[K]) bool {
		sum, last = sum+visit(found.Key, found.Value), found.Key
		return true
	})
	loop.Items[K](end)[0] = last
	return sum
}

func (t *BTreeG[K]) StepForward(end loop.List) (sum uint64) {
	var last K
	cursor := t.tree.Iter()
	for on := cursor.First(); on; on = cursor.Next() {
		found := cursor.Item()
		sum, last = sum+found.Value, found.Key
	}
	cursor.Release()
	loop.Items[K](end)[0] = last
	return sum
}

func (t *BTreeG[K]) StepBackward(end loop.List) (sum uint64) {
	var last K
	cursor := t.tree.Iter()
	for on := cursor.Last(); on; on = cursor.Prev() {
		found := cursor.Item()
		sum, last = sum+found.Value, found.Key
	}
	cursor.Release()
	loop.Items[K](end)[0] = last
	return sum
}

func (t *BTreeG[K]) Hold(slots int) { t.held = make([]*btree.BTreeG[entry[K]], slots) }

func (t *BTreeG[K]) GetHeld(slot int, keys loop.List) uint64 {
	return getFrom(t.held[slot], loop.Items[K](keys))
}

func (t *BTreeG[K]) CloneAndSet(e loop.Entries, every int) (sum uint64) {
	keys, values := loop.Unpack[K, uint64](e)
	for made, from := 0, 0; from < len(keys); made, from = made+1, from+every {
		t.held[min(made, len(t.held)-1)] = t.tree.Copy()
		for i := from; i < min(from+every, len(keys)); i++ {
			old, _ := t.tree.Set(entry[K]{Key: keys[i], Value: values[i]})
			sum += old.Value
		}
	}
	return sum
}

func (t *BTreeG[K]) FillMaps(e loop.Entries, size int) (entries uint64) {
	keys, values := loop.Unpack[K, uint64](e)
	for made, from := 0, 0; from < len(keys); made, from = made+1, from+size {
		tree := btree.NewBTreeGOptions(t.less, btree.Options{NoLocks: true})
		for i := from; i < from+size; i++ {
			tree.Set(entry[K]{Key: keys[i], Value: values[i]})
		}
		t.held[min(made, len(t.held)-1)] = tree
		entries += uint64(tree.Len())
	}
	return entries
}

func (t *BTreeG[K]) EmptyMaps(list loop.List, size int) (sum uint64) {
	keys := loop.Items[K](list)
	for slot, m := range t.held[:len(keys)/size] {
		for _, key := range keys[slot*size:][:size] {
			old, _ := m.Delete(entry[K]{Key: key})
			sum += old.Value
		}
		sum += uint64(m.Len())
	}
	return sum
}

func (t *BTreeG[K]) HoldClone() { t.held[0] = t.tree.Copy() }
