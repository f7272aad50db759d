package index

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
)

// GetBatch is Get for each key. values is as long as keys, and so is found unless
// it is nil.
func (x *Index[K, V]) GetBatch(keys []K, values []V, found []bool) (hits int) {
	var addresses kernel.Batch
	t := x.reading()
	for from := 0; from < len(keys); from += kernel.BatchSize {
		chunk := keys[from:min(from+kernel.BatchSize, len(keys))]
		if t != nil {
			inner.FindBatch[K, V](t, chunk, &addresses)
		} else {
			for i := range chunk {
				addresses[i] = gapped.Payload(x.findInFew(chunk[i]))
			}
		}
		values := values[from:][:len(chunk)]
		for i, p := range addresses[:len(chunk)] {
			if p != nil {
				values[i] = *(*V)(p)
				hits++
			} else {
				clear(values[i : i+1])
			}
		}
		for i := 0; found != nil && i < len(chunk); i++ {
			found[from+i] = addresses[i] != nil
		}
	}
	return hits
}

// SetBatch is Set for each key and its value. It returns how many keys were new.
func (x *Index[K, V]) SetBatch(keys []K, values []V) (added int) {
	for from := 0; from < len(keys); from += kernel.BatchSize {
		to := min(from+kernel.BatchSize, len(keys))
		x.warm(keys[from:to])
		for i := from; i < to; i++ {
			if _, isNew := x.Set(keys[i], values[i]); isNew {
				added++
			}
		}
	}
	return added
}

// warm is guarded as a write is, so that it never descends through another's.
func (x *Index[K, V]) warm(keys []K) {
	if t := x.reading(); t != nil {
		mark := goroutineMark()
		x.begin(mark)
		inner.Warm(t, keys)
		x.end(mark)
	}
}
