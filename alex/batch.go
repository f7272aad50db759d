package alex

import (
	"cmp"
	"fmt"
	"iter"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
)

// GetBatch looks up keys, given in any order, and returns how many are present.
// It stores each key's value, or the zero value, in values, and whether the key
// is present in found, which may be nil. It panics if the lengths differ.
//
// With numeric keys it is several times as fast as a loop of Get on a large
// map, because the lookups wait for memory together.
func (m *Map[K, V]) GetBatch(keys []K, values []V, found []bool) (hits int) {
	checkLength("GetBatch", "values", len(keys), len(values))
	if found != nil {
		checkLength("GetBatch", "found flags", len(keys), len(found))
	}
	var flags [kernel.BatchSize]bool
	for from := 0; from < len(keys); from += kernel.BatchSize {
		to := min(from+kernel.BatchSize, len(keys))
		if found == nil {
			hits += m.getChunk(keys[from:to], values[from:to], flags[:to-from])
		} else {
			hits += m.getChunk(keys[from:to], values[from:to], found[from:to])
		}
	}
	return hits
}

// getChunk is GetBatch for up to kernel.BatchSize keys.
func (m *Map[K, V]) getChunk(keys []K, values []V, found []bool) (hits int) {
	var (
		codes     [kernel.BatchSize]int64
		addresses kernel.Batch
		strays    [kernel.BatchSize]uint8 // keys that are absent or outside their windows
	)
	batchable, n := m.batchable(), 0
	if batchable {
		kernel.Locate(m.tree.Root(), encode(keys, &codes), &addresses)
		kernel.Match(m.tree.Root(), codes[:len(keys)], &addresses)
	}
	for i, p := range addresses[:len(keys)] {
		if p != nil {
			values[i], found[i] = *(*V)(p), true
		} else {
			codes[n], strays[n] = codes[i], uint8(i)
			n++
		}
	}
	if batchable && n > 1 {
		kernel.Warm(m.tree.Root(), codes[:n])
	}
	hits = len(keys)
	for _, i := range strays[:n] {
		if values[i], found[i] = m.Get(keys[i]); !found[i] {
			hits--
		}
	}
	return hits
}

// SetBatch does what Set does with each key and its value in turn, and returns
// how many keys were new. It panics, before any change, if the lengths differ.
//
// With numeric keys it loads the places of the next keys ahead of time.
func (m *Map[K, V]) SetBatch(keys []K, values []V) (added int) {
	checkLength("SetBatch", "values", len(keys), len(values))
	var codeBuffer [kernel.BatchSize]int64
	for from := 0; from < len(keys); from += kernel.BatchSize {
		to := min(from+kernel.BatchSize, len(keys))
		if m.batchable() {
			kernel.Warm(m.tree.Root(), encode(keys[from:to], &codeBuffer))
		}
		for i := from; i < to; i++ {
			if _, isNew := m.Set(keys[i], values[i]); isNew {
				added++
			}
		}
	}
	return added
}

// ContainsAll reports whether every key of seq is present.
func (m *Map[K, V]) ContainsAll(seq iter.Seq[K]) bool {
	for key := range seq {
		if !m.Contains(key) {
			return false
		}
	}
	return true
}

func (m *Map[K, V]) batchable() bool {
	return !keycode.IsText[K]() && m.Len() > 0 && !m.tree.Root().Narrow()
}

func encode[K cmp.Ordered](keys []K, buffer *[kernel.BatchSize]int64) []int64 {
	codes := buffer[:len(keys)]
	for i, key := range keys {
		codes[i] = keycode.Order[K](keycode.Bits(key))
	}
	return codes
}

func checkLength(method, what string, keys, others int) {
	if keys != others {
		panic(fmt.Sprintf("alex: %s: %d keys but %d %s", method, keys, others, what))
	}
}
