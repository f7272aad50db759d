package index

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
)

// GetBatch looks up each key, and returns how many are present. values is as long as keys, and
// so is found unless it is nil.
func GetBatch[K, V any](typed *Index[K, V], keys []K, values []V, found []bool) (hits int) {
	var addresses kernel.Batch
	x := CoreOf(typed)
	for from := 0; from < len(keys); from += kernel.BatchSize {
		chunk := keys[from:min(from+kernel.BatchSize, len(keys))]
		if t := x.Tree(); t != nil && !x.compares() {
			t.FindBatch(gapped.ColumnOf(chunk), &addresses)
		} else {
			for i := range chunk {
				addresses[i] = find[K, V](x, chunk[i])
			}
		}
		values := values[from:][:len(chunk)]
		for i, p := range addresses[:len(chunk)] {
			if p != nil {
				values[i] = *gapped.ValueIn[V](p)
				hits++
			} else {
				clear(values[i : i+1])
			}
		}
		if found != nil {
			noteFound(found[from:][:len(chunk)], &addresses)
		}
	}
	return hits
}

//go:noinline
func noteFound(found []bool, addresses *kernel.Batch) {
	for i, p := range addresses[:len(found)] {
		found[i] = p != nil
	}
}

// SetBatch stores each key with its value, and returns how many keys were new.
func SetBatch[K, V any](x *Index[K, V], keys []K, values []V) (added int) {
	for i := range keys {
		if i%kernel.BatchSize == 0 {
			CoreOf(x).prefetchWrites(gapped.ColumnOf(keys[i:]))
		}
		if _, isNew := Set(x, keys[i], values[i]); isNew {
			added++
		}
	}
	return added
}

// prefetchWrites starts to load the positions of the first keys. It is guarded as a write is, so
// that it never descends through a racing one.
func (x *Core) prefetchWrites(keys gapped.Column) {
	if t := x.Tree(); t != nil {
		token := goroutineToken()
		x.beginWrite(token)
		t.PrefetchWrites(keys.Slice(0, min(keys.Len, kernel.BatchSize)))
		x.endWrite(token)
	}
}
