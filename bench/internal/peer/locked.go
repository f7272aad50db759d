package peer

import (
	"cmp"
	"sync"
)

// LockedTidwall is tidwall/btree's Map behind one sync.RWMutex.
type LockedTidwall[K cmp.Ordered] struct {
	mu    sync.RWMutex
	plain Tidwall[K]
}

func (l *LockedTidwall[K]) Len() int     { return l.plain.Len() }
func (l *LockedTidwall[K]) Close() error { return nil }

func (l *LockedTidwall[K]) Load(keys []K, values []uint64) error {
	return l.plain.Load(keys, values)
}

func (l *LockedTidwall[K]) Get(keys []K) (sum uint64) {
	for _, key := range keys {
		l.mu.RLock()
		value, _ := l.plain.tree.Get(key)
		l.mu.RUnlock()
		sum += value
	}
	return sum
}

func (l *LockedTidwall[K]) Mix(reads, writes []K, values []uint64) (sum uint64) {
	readsPerWrite := len(reads) / len(writes)
	for i, write := range writes {
		sum += l.Get(reads[i*readsPerWrite:][:readsPerWrite])
		l.mu.Lock()
		l.plain.tree.Set(write, values[i])
		l.mu.Unlock()
	}
	return sum
}

// Snapshot takes the write lock because Copy marks the source tree.
func (l *LockedTidwall[K]) Snapshot() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.plain.tree.Copy().Len()
}

func (l *LockedTidwall[K]) Hold(places int) { l.plain.Hold(places) }

func (l *LockedTidwall[K]) GetHeld(place int, keys []K) uint64 { return l.plain.GetHeld(place, keys) }

func (l *LockedTidwall[K]) CloneAndSet(keys []K, values []uint64, every int) (sum uint64) {
	held := l.plain.held
	for made, from := 0, 0; from < len(keys); made, from = made+1, from+every {
		l.mu.Lock()
		held[min(made, len(held)-1)] = l.plain.tree.Copy()
		l.mu.Unlock()
		for i := from; i < min(from+every, len(keys)); i++ {
			l.mu.Lock()
			old, _ := l.plain.tree.Set(keys[i], values[i])
			l.mu.Unlock()
			sum += old
		}
	}
	return sum
}
