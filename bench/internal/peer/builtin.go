package peer

// Builtin is Go's own map, which has no order.
type Builtin[K comparable] struct{ entries map[K]uint64 }

func (b *Builtin[K]) Len() int     { return len(b.entries) }
func (b *Builtin[K]) Close() error { return nil }

func (b *Builtin[K]) Load(keys []K, values []uint64) error {
	b.entries = make(map[K]uint64, len(keys))
	b.Set(keys, values)
	return nil
}

func (b *Builtin[K]) Get(keys []K) (sum uint64) {
	entries := b.entries
	for _, key := range keys {
		sum += entries[key]
	}
	return sum
}

func (b *Builtin[K]) Chain(keys []K) (sum uint64) {
	entries := b.entries
	var value uint64
	for i := range keys {
		value = entries[keys[i+int(value>>63)]]
		sum += value
	}
	return sum
}

func (b *Builtin[K]) Set(keys []K, values []uint64) {
	entries := b.entries
	for i, key := range keys {
		entries[key] = values[i]
	}
}

func (b *Builtin[K]) Mix(reads, writes []K, values []uint64) (sum uint64) {
	entries, readsPerWrite := b.entries, len(reads)/len(writes)
	for i, write := range writes {
		for _, read := range reads[i*readsPerWrite:][:readsPerWrite] {
			sum += entries[read]
		}
		entries[write] = values[i]
	}
	return sum
}

func (b *Builtin[K]) Delete(keys []K) {
	for _, key := range keys {
		delete(b.entries, key)
	}
}
