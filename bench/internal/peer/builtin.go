package peer

import (
	"github.com/alexmap/alexmap/bench/internal/loop"
)

// Builtin is Go's own map, which has no order.
type Builtin[K comparable] struct{ entries map[K]uint64 }

func (b *Builtin[K]) Len() int     { return len(b.entries) }
func (b *Builtin[K]) Close() error { return nil }

func (b *Builtin[K]) Load(e loop.Entries) error {
	b.entries = make(map[K]uint64, e.Len())
	b.Set(e)
	return nil
}

func (b *Builtin[K]) Get(keys loop.List) (sum uint64) {
	entries := b.entries
	for _, key := range loop.Items[K](keys) {
		sum += entries[key]
	}
	return sum
}

func (b *Builtin[K]) GetDependent(list loop.List) (sum uint64) {
	keys := loop.Items[K](list)
	entries := b.entries
	var value uint64
	for i := range keys {
		value = entries[keys[i+int(value>>63)]]
		sum += value
	}
	return sum
}

func (b *Builtin[K]) Set(e loop.Entries) {
	keys, values := loop.Unpack[K, uint64](e)
	entries := b.entries
	for i, key := range keys {
		entries[key] = values[i]
	}
}

func (b *Builtin[K]) Mix(readList loop.List, e loop.Entries) (sum uint64) {
	reads := loop.Items[K](readList)
	writes, values := loop.Unpack[K, uint64](e)
	entries, readsPerWrite := b.entries, len(reads)/len(writes)
	for i, write := range writes {
		for _, read := range reads[i*readsPerWrite:][:readsPerWrite] {
			sum += entries[read]
		}
		entries[write] = values[i]
	}
	return sum
}

func (b *Builtin[K]) Delete(keys loop.List) {
	for _, key := range loop.Items[K](keys) {
		delete(b.entries, key)
	}
}
