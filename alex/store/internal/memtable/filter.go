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

// A filter is a Bloom filter of the memtable's keys, which spares most lookups the lock and
// the index. Each key sets three bits of one word.
type filter []atomic.Uint64

func newFilter(keys int) *filter {
	f := make(filter, minFilterWords+keys/mostKeysPerWord)
	return &f
}

func (f filter) locate(hash uint64) (word *atomic.Uint64, mask uint64) {
	i, _ := bits.Mul64(hash, uint64(len(f)))
	return &f[i], 1<<(hash%64) | 1<<(hash>>6%64) | 1<<(hash>>12%64)
}

func (f filter) add(hash uint64) {
	word, mask := f.locate(hash)
	word.Or(mask)
}

// mayHold reports false only if there is no write to the key that has this hash.
func (m *Memtable) mayHold(hash uint64) bool {
	word, mask := m.filter.Load().locate(hash)
	return word.Load()&mask == mask
}

// prefetch starts to load what mayHold will read for each write.
func (m *Memtable) prefetch(writes []Write) {
	f := *m.filter.Load()
	for i := range writes {
		word, _ := f.locate(writes[i].Hash)
		kernel.PrefetchAt(word)
	}
}

// filterWithRoom replaces a filter that is full with one for three times the keys.
func (m *Memtable) filterWithRoom() filter {
	keys, f := m.writes.len(), m.filter.Load()
	if keys > len(*f)*mostKeysPerWord {
		f = newFilter(3 * keys)
		for ordinal := range m.writes.numbers.Keys() {
			f.add(bloom.Hash(format.Point{Ordinal: ordinal}, false))
		}
		for text := range m.writes.texts.Keys() {
			f.add(bloom.Hash(format.Point{Text: text}, true))
		}
		m.filter.Store(f)
	}
	return *f
}
