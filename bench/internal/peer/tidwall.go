// Package peer holds the timed loops of the implementations that alex is compared with, a file for
// each. [ByType] has the constructors, and package loop says what each loop must do.
//
// The loops look alike, and are written out for each peer all the same: a shared generic loop
// would add an indirect call to every operation.
package peer

import (
	"cmp"

	"github.com/tidwall/btree"

	"github.com/alexmap/alexmap/bench/internal/loop"
)

// Tidwall is tidwall/btree's Map at its default degree. Its callbacks spell out
// [loop.Number], since a generic call there would cost a load for each entry.
type Tidwall[K cmp.Ordered, V loop.Value] struct {
	tree btree.Map[K, V]
	held []*btree.Map[K, V]
}

func (t *Tidwall[K, V]) Len() int     { return t.tree.Len() }
func (t *Tidwall[K, V]) Close() error { return nil }

func (t *Tidwall[K, V]) Load(e loop.Entries) error {
	keys, values := loop.Unpack[K, V](e)
	for i, key := range keys {
		t.tree.Load(key, values[i])
	}
	return nil
}

func (t *Tidwall[K, V]) Get(keys loop.List) (sum uint64) {
	for _, key := range loop.Items[K](keys) {
		value, _ := t.tree.Get(key)
		sum += loop.Number(value)
	}
	return sum
}

func (t *Tidwall[K, V]) GetDependent(list loop.List) (sum uint64) {
	keys := loop.Items[K](list)
	var value V
	for i := range keys {
		value, _ = t.tree.Get(keys[i+int(loop.Number(value)>>63)])
		sum += loop.Number(value)
	}
	return sum
}

func (t *Tidwall[K, V]) Floor(keys loop.List) (sum uint64) {
	first := func(_ K, value V) bool {
		sum += uint64(uintptr(value))
		return false
	}
	for _, key := range loop.Items[K](keys) {
		t.tree.Descend(key, first)
	}
	return sum
}

func (t *Tidwall[K, V]) Ceil(keys loop.List) uint64 { return t.Scan(keys, 1) }

func (t *Tidwall[K, V]) Scan(starts loop.List, length int) (sum uint64) {
	for _, start := range loop.Items[K](starts) {
		left := length
		t.tree.Ascend(start, func(_ K, value V) bool {
			sum += uint64(uintptr(value))
			left--
			return left > 0
		})
	}
	return sum
}

func (t *Tidwall[K, V]) Nth(ranks []uint32) (sum uint64) {
	for _, rank := range ranks {
		_, value, _ := t.tree.GetAt(int(rank))
		sum += loop.Number(value)
	}
	return sum
}

func (t *Tidwall[K, V]) Set(e loop.Entries) {
	keys, values := loop.Unpack[K, V](e)
	for i, key := range keys {
		t.tree.Set(key, values[i])
	}
}

func (t *Tidwall[K, V]) Mix(readList loop.List, e loop.Entries) (sum uint64) {
	reads := loop.Items[K](readList)
	writes, values := loop.Unpack[K, V](e)
	readsPerWrite := len(reads) / len(writes)
	for i, write := range writes {
		for _, read := range reads[i*readsPerWrite:][:readsPerWrite] {
			value, _ := t.tree.Get(read)
			sum += loop.Number(value)
		}
		t.tree.Set(write, values[i])
	}
	return sum
}

func (t *Tidwall[K, V]) Delete(keys loop.List) {
	for _, key := range loop.Items[K](keys) {
		t.tree.Delete(key)
	}
}

func (t *Tidwall[K, V]) PopMin(count int) (sum uint64) {
	for range count {
		_, value, _ := t.tree.PopMin()
		sum += loop.Number(value)
	}
	return sum
}

func (t *Tidwall[K, V]) Slide(e loop.Entries) {
	arrivals, values := loop.Unpack[K, V](e)
	for i, key := range arrivals {
		t.tree.Set(key, values[i])
		t.tree.PopMin()
	}
}

func (t *Tidwall[K, V]) SetAndDelete(e loop.Entries, expiredList loop.List) (sum uint64) {
	arrivals, values := loop.Unpack[K, V](e)
	expired := loop.Items[K](expiredList)
	for i, key := range arrivals {
		t.tree.Set(key, values[i])
		old, _ := t.tree.Delete(expired[i])
		sum += loop.Number(old)
	}
	return sum
}

func (t *Tidwall[K, V]) Forward(end loop.List) (sum uint64) {
	var last K
	t.tree.Scan(func(key K, value V) bool {
		sum, last = sum+uint64(uintptr(value)), key
		return true
	})
	loop.Items[K](end)[0] = last
	return sum
}

func (t *Tidwall[K, V]) Backward(end loop.List) (sum uint64) {
	var last K
	t.tree.Reverse(func(key K, value V) bool {
		sum, last = sum+uint64(uintptr(value)), key
		return true
	})
	loop.Items[K](end)[0] = last
	return sum
}

func (t *Tidwall[K, V]) CallForward(end loop.List) (sum uint64) {
	var last K
	visit := loop.Visitor[K, V]()
	t.tree.Scan(func(key K, value V) bool {
		sum, last = sum+visit(key, value), key
		return true
	})
	loop.Items[K](end)[0] = last
	return sum
}

func (t *Tidwall[K, V]) CallBackward(end loop.List) (sum uint64) {
	var last K
	visit := loop.Visitor[K, V]()
	t.tree.Reverse(func(key K, value V) bool {
		sum, last = sum+visit(key, value), key
		return true
	})
	loop.Items[K](end)[0] = last
	return sum
}

func (t *Tidwall[K, V]) StepForward(end loop.List) (sum uint64) {
	var last K
	cursor := t.tree.Iter()
	for on := cursor.First(); on; on = cursor.Next() {
		sum, last = sum+loop.Number(cursor.Value()), cursor.Key()
	}
	loop.Items[K](end)[0] = last
	return sum
}

func (t *Tidwall[K, V]) StepBackward(end loop.List) (sum uint64) {
	var last K
	cursor := t.tree.Iter()
	for on := cursor.Last(); on; on = cursor.Prev() {
		sum, last = sum+loop.Number(cursor.Value()), cursor.Key()
	}
	loop.Items[K](end)[0] = last
	return sum
}

func (t *Tidwall[K, V]) Hold(slots int) { t.held = make([]*btree.Map[K, V], slots) }

func (t *Tidwall[K, V]) GetHeld(slot int, keys loop.List) (sum uint64) {
	tree := t.held[slot]
	for _, key := range loop.Items[K](keys) {
		value, _ := tree.Get(key)
		sum += loop.Number(value)
	}
	return sum
}

func (t *Tidwall[K, V]) CloneAndSet(e loop.Entries, every int) (sum uint64) {
	keys, values := loop.Unpack[K, V](e)
	for made, from := 0, 0; from < len(keys); made, from = made+1, from+every {
		t.held[min(made, len(t.held)-1)] = t.tree.Copy()
		for i := from; i < min(from+every, len(keys)); i++ {
			old, _ := t.tree.Set(keys[i], values[i])
			sum += loop.Number(old)
		}
	}
	return sum
}

func (t *Tidwall[K, V]) FillMaps(e loop.Entries, size int) (entries uint64) {
	keys, values := loop.Unpack[K, V](e)
	for made, from := 0, 0; from < len(keys); made, from = made+1, from+size {
		tree := new(btree.Map[K, V])
		for i := from; i < from+size; i++ {
			tree.Set(keys[i], values[i])
		}
		t.held[min(made, len(t.held)-1)] = tree
		entries += uint64(tree.Len())
	}
	return entries
}

func (t *Tidwall[K, V]) EmptyMaps(list loop.List, size int) (sum uint64) {
	keys := loop.Items[K](list)
	for slot, m := range t.held[:len(keys)/size] {
		for _, key := range keys[slot*size:][:size] {
			old, _ := m.Delete(key)
			sum += loop.Number(old)
		}
		sum += uint64(m.Len())
	}
	return sum
}

func (t *Tidwall[K, V]) HoldClone() { t.held[0] = t.tree.Copy() }
