package memtable

import (
	"math/bits"
	"sync/atomic"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/bloom"
	"github.com/alexmap/alexmap/internal/kernel"
)

const (
	// At its fullest a filter lets 1.5% of other keys through.
	mostKeysPerWord = 5
	minFilterWords  = 64
)

// A filter spares most lookups the lock and the Map. Each key sets three bits of a word.
type filter []atomic.Uint64

func newFilter(keys int) *filter {
	f := make(filter, minFilterWords+keys/mostKeysPerWord)
	return &f
}

func (f filter) place(hash uint64) (word *atomic.Uint64, mask uint64) {
	i, _ := bits.Mul64(hash, uint64(len(f)))
	return &f[i], 1<<(hash%64) | 1<<(hash>>6%64) | 1<<(hash>>12%64)
}

func (f filter) add(hash uint64) {
	word, mask := f.place(hash)
	word.Or(mask)
}

// mayHold reports false only if there is no write to the key that has this hash.
func (d *Memtable) mayHold(hash uint64) bool {
	word, mask := d.filter.Load().place(hash)
	return word.Load()&mask == mask
}

// prefetch starts to load what mayHold will read for each write.
func (d *Memtable) prefetch(writes []Write) {
	f := *d.filter.Load()
	for i := range writes {
		word, _ := f.place(writes[i].Hash)
		kernel.PrefetchAt(word)
	}
}

// filterWithRoom replaces a filter that is full with one for three times the keys.
func (d *Memtable) filterWithRoom() filter {
	keys, f := d.keys(), d.filter.Load()
	if keys > len(*f)*mostKeysPerWord {
		f = newFilter(3 * keys)
		for ordinal := range d.numbers.Keys() {
			f.add(bloom.Hash(format.Point{Ordinal: ordinal}, false))
		}
		for text := range d.texts.Keys() {
			f.add(bloom.Hash(format.Point{Text: text}, true))
		}
		d.filter.Store(f)
	}
	return *f
}
