// Package peer holds the timed loops of the contenders that alex is compared
// with. Package measure says what each loop must do.
//
// The loops look alike, and are written out for each peer all the same: a
// shared generic loop would add an indirect call to every operation.
package peer

import (
	"cmp"

	"github.com/tidwall/btree"
)

// Tidwall is tidwall/btree's Map at its default degree.
type Tidwall[K cmp.Ordered] struct {
	tree btree.Map[K, uint64]
	held []*btree.Map[K, uint64]
}

func (t *Tidwall[K]) Len() int     { return t.tree.Len() }
func (t *Tidwall[K]) Close() error { return nil }

func (t *Tidwall[K]) Load(keys []K, values []uint64) error {
	for i, key := range keys {
		t.tree.Load(key, values[i])
	}
	return nil
}

func (t *Tidwall[K]) Get(keys []K) (sum uint64) {
	for _, key := range keys {
		value, _ := t.tree.Get(key)
		sum += value
	}
	return sum
}

func (t *Tidwall[K]) Chain(keys []K) (sum uint64) {
	var value uint64
	for i := range keys {
		value, _ = t.tree.Get(keys[i+int(value>>63)])
		sum += value
	}
	return sum
}

func (t *Tidwall[K]) Floor(keys []K) (sum uint64) {
	first := func(_ K, value uint64) bool { sum += value; return false }
	for _, key := range keys {
		t.tree.Descend(key, first)
	}
	return sum
}

func (t *Tidwall[K]) Ceil(keys []K) uint64 { return t.Scan(keys, 1) }

func (t *Tidwall[K]) Scan(starts []K, length int) (sum uint64) {
	for _, start := range starts {
		left := length
		t.tree.Ascend(start, func(_ K, value uint64) bool {
			sum += value
			left--
			return left > 0
		})
	}
	return sum
}

func (t *Tidwall[K]) Nth(ranks []uint32) (sum uint64) {
	for _, rank := range ranks {
		_, value, _ := t.tree.GetAt(int(rank))
		sum += value
	}
	return sum
}

func (t *Tidwall[K]) Set(keys []K, values []uint64) {
	for i, key := range keys {
		t.tree.Set(key, values[i])
	}
}

func (t *Tidwall[K]) Mix(reads, writes []K, values []uint64) (sum uint64) {
	readsPerWrite := len(reads) / len(writes)
	for i, write := range writes {
		sum += t.Get(reads[i*readsPerWrite:][:readsPerWrite])
		t.tree.Set(write, values[i])
	}
	return sum
}

func (t *Tidwall[K]) Delete(keys []K) {
	for _, key := range keys {
		t.tree.Delete(key)
	}
}

func (t *Tidwall[K]) PopMin(count int) (sum uint64) {
	for range count {
		_, value, _ := t.tree.PopMin()
		sum += value
	}
	return sum
}

func (t *Tidwall[K]) Slide(arrivals []K, values []uint64) {
	for i, key := range arrivals {
		t.tree.Set(key, values[i])
		t.tree.PopMin()
	}
}

func (t *Tidwall[K]) Forward() (sum uint64, last K) {
	t.tree.Scan(func(key K, value uint64) bool { sum, last = sum+value, key; return true })
	return sum, last
}

func (t *Tidwall[K]) Backward() (sum uint64, last K) {
	t.tree.Reverse(func(key K, value uint64) bool { sum, last = sum+value, key; return true })
	return sum, last
}

func (t *Tidwall[K]) StepForward() (sum uint64, last K) {
	cursor := t.tree.Iter()
	for on := cursor.First(); on; on = cursor.Next() {
		sum, last = sum+cursor.Value(), cursor.Key()
	}
	return sum, last
}

func (t *Tidwall[K]) StepBackward() (sum uint64, last K) {
	cursor := t.tree.Iter()
	for on := cursor.Last(); on; on = cursor.Prev() {
		sum, last = sum+cursor.Value(), cursor.Key()
	}
	return sum, last
}

func (t *Tidwall[K]) Hold(places int) { t.held = make([]*btree.Map[K, uint64], places) }

func (t *Tidwall[K]) GetHeld(place int, keys []K) (sum uint64) {
	tree := t.held[place]
	for _, key := range keys {
		value, _ := tree.Get(key)
		sum += value
	}
	return sum
}

func (t *Tidwall[K]) CloneAndSet(keys []K, values []uint64, every int) (sum uint64) {
	for made, from := 0, 0; from < len(keys); made, from = made+1, from+every {
		t.held[min(made, len(t.held)-1)] = t.tree.Copy()
		for i := from; i < min(from+every, len(keys)); i++ {
			old, _ := t.tree.Set(keys[i], values[i])
			sum += old
		}
	}
	return sum
}

func (t *Tidwall[K]) FillMaps(keys []K, values []uint64, size int) (entries uint64) {
	for made, from := 0, 0; from < len(keys); made, from = made+1, from+size {
		tree := new(btree.Map[K, uint64])
		for i := from; i < from+size; i++ {
			tree.Set(keys[i], values[i])
		}
		t.held[min(made, len(t.held)-1)] = tree
		entries += uint64(tree.Len())
	}
	return entries
}
