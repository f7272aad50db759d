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
	var (
		codeBuffer  [kernel.BatchSize]int64
		foundBuffer [kernel.BatchSize]bool
		addresses   kernel.Batch
	)
	for from := 0; from < len(keys); from += kernel.BatchSize {
		to := min(from+kernel.BatchSize, len(keys))
		out, flags := values[from:to], foundBuffer[:to-from]
		if found != nil {
			flags = found[from:to]
		}
		if m.batchable() {
			codes := encode(keys[from:to], &codeBuffer)
			kernel.Locate(m.tree.Root(), codes, &addresses)
			kernel.Match(m.tree.Root(), codes, &addresses)
		}
		for i, p := range addresses[:len(out)] {
			if p != nil {
				out[i], flags[i] = *(*V)(p), true
				hits++
			} else if out[i], flags[i] = m.Get(keys[from+i]); flags[i] {
				hits++
			}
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
	var (
		codeBuffer [kernel.BatchSize]int64
		windows    kernel.Batch
	)
	for from := 0; from < len(keys); from += kernel.BatchSize {
		to := min(from+kernel.BatchSize, len(keys))
		if m.batchable() {
			kernel.Locate(m.tree.Root(), encode(keys[from:to], &codeBuffer), &windows)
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
