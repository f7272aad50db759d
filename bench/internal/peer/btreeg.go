package peer

import (
	"github.com/tidwall/btree"

	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/bench/internal/loop"
)

type item[K any, V loop.Value] = keytype.Item[K, V]

// BTreeG is tidwall/btree's tree for any item, ordered by a less function. Its callbacks spell
// out [loop.Number], since a generic call there would cost a load for each entry.
type BTreeG[K any, V loop.Value] struct {
	less func(a, b item[K, V]) bool
	tree *btree.BTreeG[item[K, V]]
	held []*btree.BTreeG[item[K, V]]
}

// NewBTreeG returns an empty tree with no locks.
func NewBTreeG[K any, V loop.Value](less func(a, b item[K, V]) bool) *BTreeG[K, V] {
	return &BTreeG[K, V]{less: less, tree: btree.NewBTreeGOptions(less, btree.Options{NoLocks: true})}
}

// NewLockedBTreeG returns an empty tree that guards itself with a sync.RWMutex.
func NewLockedBTreeG[K any, V loop.Value](less func(a, b item[K, V]) bool) *BTreeG[K, V] {
	return &BTreeG[K, V]{less: less, tree: btree.NewBTreeG(less)}
}

func (t *BTreeG[K, V]) Len() int      { return t.tree.Len() }
func (t *BTreeG[K, V]) Close() error  { return nil }
func (t *BTreeG[K, V]) Snapshot() int { return t.tree.Copy().Len() }

func (t *BTreeG[K, V]) Load(e loop.Entries) error {
	keys, values := loop.Unpack[K, V](e)
	for i, key := range keys {
		t.tree.Load(item[K, V]{Key: key, Value: values[i]})
	}
	return nil
}

func (t *BTreeG[K, V]) Get(keys loop.List) uint64 { return getFrom(t.tree, loop.Items[K](keys)) }

func getFrom[K any, V loop.Value](tree *btree.BTreeG[item[K, V]], keys []K) (sum uint64) {
	for _, key := range keys {
		found, _ := tree.Get(item[K, V]{Key: key})
		sum += loop.Number(found.Value)
	}
	return sum
}

func (t *BTreeG[K, V]) GetDependent(list loop.List) (sum uint64) {
	keys := loop.Items[K](list)
	var found item[K, V]
	for i := range keys {
		found, _ = t.tree.Get(item[K, V]{Key: keys[i+int(loop.Number(found.Value)>>63)]})
		sum += loop.Number(found.Value)
	}
	return sum
}

func (t *BTreeG[K, V]) Floor(keys loop.List) (sum uint64) {
	first := func(found item[K, V]) bool {
		sum += uint64(uintptr(found.Value))
		return false
	}
	for _, key := range loop.Items[K](keys) {
		t.tree.Descend(item[K, V]{Key: key}, first)
	}
	return sum
}

func (t *BTreeG[K, V]) Ceil(keys loop.List) uint64 { return t.Scan(keys, 1) }

func (t *BTreeG[K, V]) Scan(starts loop.List, length int) (sum uint64) {
	for _, start := range loop.Items[K](starts) {
		left := length
		t.tree.Ascend(item[K, V]{Key: start}, func(found item[K, V]) bool {
			sum += uint64(uintptr(found.Value))
			left--
			return left > 0
		})
	}
	return sum
}

func (t *BTreeG[K, V]) Nth(ranks []uint32) (sum uint64) {
	for _, rank := range ranks {
		found, _ := t.tree.GetAt(int(rank))
		sum += loop.Number(found.Value)
	}
	return sum
}

func (t *BTreeG[K, V]) Set(e loop.Entries) {
	keys, values := loop.Unpack[K, V](e)
	for i, key := range keys {
		t.tree.Set(item[K, V]{Key: key, Value: values[i]})
	}
}

func (t *BTreeG[K, V]) Mix(readList loop.List, e loop.Entries) (sum uint64) {
	reads := loop.Items[K](readList)
	writes, values := loop.Unpack[K, V](e)
	readsPerWrite := len(reads) / len(writes)
	for i, write := range writes {
		sum += getFrom(t.tree, reads[i*readsPerWrite:][:readsPerWrite])
		t.tree.Set(item[K, V]{Key: write, Value: values[i]})
	}
	return sum
}

func (t *BTreeG[K, V]) Delete(keys loop.List) {
	for _, key := range loop.Items[K](keys) {
		t.tree.Delete(item[K, V]{Key: key})
	}
}

// ClearSpan deletes high separately, since DeleteRange excludes its upper bound.
func (t *BTreeG[K, V]) ClearSpan(keys loop.List) {
	low, high := loop.Ends[K](keys)
	t.tree.DeleteRange(item[K, V]{Key: low}, item[K, V]{Key: high}, &btree.DeleteRangeOptions{NoReturn: true})
	t.tree.Delete(item[K, V]{Key: high})
}

func (t *BTreeG[K, V]) PopMin(count int) (sum uint64) {
	for range count {
		least, _ := t.tree.PopMin()
		sum += loop.Number(least.Value)
	}
	return sum
}

func (t *BTreeG[K, V]) Slide(e loop.Entries) {
	arrivals, values := loop.Unpack[K, V](e)
	for i, key := range arrivals {
		t.tree.Set(item[K, V]{Key: key, Value: values[i]})
		t.tree.PopMin()
	}
}

func (t *BTreeG[K, V]) SetAndDelete(e loop.Entries, expiredList loop.List) (sum uint64) {
	arrivals, values := loop.Unpack[K, V](e)
	expired := loop.Items[K](expiredList)
	for i, key := range arrivals {
		t.tree.Set(item[K, V]{Key: key, Value: values[i]})
		old, _ := t.tree.Delete(item[K, V]{Key: expired[i]})
		sum += loop.Number(old.Value)
	}
	return sum
}

// Forward takes a whole node at a time, which is faster than Scan.
func (t *BTreeG[K, V]) Forward(end loop.List) (sum uint64) {
	var last K
	t.tree.Walk(func(node []item[K, V]) bool {
		for _, found := range node {
			sum, last = sum+uint64(uintptr(found.Value)), found.Key
		}
		return true
	})
	loop.Items[K](end)[0] = last
	return sum
}

func (t *BTreeG[K, V]) Backward(end loop.List) (sum uint64) {
	var last K
	t.tree.Reverse(func(found item[K, V]) bool {
		sum, last = sum+uint64(uintptr(found.Value)), found.Key
		return true
	})
	loop.Items[K](end)[0] = last
	return sum
}

func (t *BTreeG[K, V]) CallForward(end loop.List) (sum uint64) {
	var last K
	visit := loop.Visitor[K, V]()
	t.tree.Walk(func(node []item[K, V]) bool {
		for _, found := range node {
			sum, last = sum+visit(found.Key, found.Value), found.Key
		}
		return true
	})
	loop.Items[K](end)[0] = last
	return sum
}

func (t *BTreeG[K, V]) CallBackward(end loop.List) (sum uint64) {
	var last K
	visit := loop.Visitor[K, V]()
	t.tree.Reverse(func(found item[K, V]) bool {
		sum, last = sum+visit(found.Key, found.Value), found.Key
		return true
	})
	loop.Items[K](end)[0] = last
	return sum
}

func (t *BTreeG[K, V]) StepForward(end loop.List) (sum uint64) {
	var last K
	cursor := t.tree.Iter()
	for on := cursor.First(); on; on = cursor.Next() {
		found := cursor.Item()
		sum, last = sum+loop.Number(found.Value), found.Key
	}
	cursor.Release()
	loop.Items[K](end)[0] = last
	return sum
}

func (t *BTreeG[K, V]) StepBackward(end loop.List) (sum uint64) {
	var last K
	cursor := t.tree.Iter()
	for on := cursor.Last(); on; on = cursor.Prev() {
		found := cursor.Item()
		sum, last = sum+loop.Number(found.Value), found.Key
	}
	cursor.Release()
	loop.Items[K](end)[0] = last
	return sum
}

func (t *BTreeG[K, V]) Hold(slots int) { t.held = make([]*btree.BTreeG[item[K, V]], slots) }

func (t *BTreeG[K, V]) GetHeld(slot int, keys loop.List) uint64 {
	return getFrom(t.held[slot], loop.Items[K](keys))
}

func (t *BTreeG[K, V]) CloneAndSet(e loop.Entries, every int) (sum uint64) {
	keys, values := loop.Unpack[K, V](e)
	for made, from := 0, 0; from < len(keys); made, from = made+1, from+every {
		t.held[min(made, len(t.held)-1)] = t.tree.Copy()
		for i := from; i < min(from+every, len(keys)); i++ {
			old, _ := t.tree.Set(item[K, V]{Key: keys[i], Value: values[i]})
			sum += loop.Number(old.Value)
		}
	}
	return sum
}

func (t *BTreeG[K, V]) FillMaps(e loop.Entries, size int) (entries uint64) {
	keys, values := loop.Unpack[K, V](e)
	for made, from := 0, 0; from < len(keys); made, from = made+1, from+size {
		tree := btree.NewBTreeGOptions(t.less, btree.Options{NoLocks: true})
		for i := from; i < from+size; i++ {
			tree.Set(item[K, V]{Key: keys[i], Value: values[i]})
		}
		t.held[min(made, len(t.held)-1)] = tree
		entries += uint64(tree.Len())
	}
	return entries
}

func (t *BTreeG[K, V]) EmptyMaps(list loop.List, size int) (sum uint64) {
	keys := loop.Items[K](list)
	for slot, m := range t.held[:len(keys)/size] {
		for _, key := range keys[slot*size:][:size] {
			old, _ := m.Delete(item[K, V]{Key: key})
			sum += loop.Number(old.Value)
		}
		sum += uint64(m.Len())
	}
	return sum
}

func (t *BTreeG[K, V]) HoldClone() { t.held[0] = t.tree.Copy() }
