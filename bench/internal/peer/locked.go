package peer

import (
	"cmp"
	"sync"

	"github.com/alexmap/alexmap/bench/internal/loop"
)

// LockedTidwall is tidwall/btree's Map behind one sync.RWMutex.
type LockedTidwall[K cmp.Ordered, V loop.Value] struct {
	mu    sync.RWMutex
	plain Tidwall[K, V]
}

func (l *LockedTidwall[K, V]) Len() int     { return l.plain.Len() }
func (l *LockedTidwall[K, V]) Close() error { return nil }

func (l *LockedTidwall[K, V]) Load(e loop.Entries) error { return l.plain.Load(e) }

func (l *LockedTidwall[K, V]) Get(keys loop.List) (sum uint64) {
	for _, key := range loop.Items[K](keys) {
		l.mu.RLock()
		value, _ := l.plain.tree.Get(key)
		l.mu.RUnlock()
		sum += loop.Number(value)
	}
	return sum
}

func (l *LockedTidwall[K, V]) Mix(readList loop.List, e loop.Entries) (sum uint64) {
	reads := loop.Items[K](readList)
	writes, values := loop.Unpack[K, V](e)
	readsPerWrite := len(reads) / len(writes)
	for i, write := range writes {
		for _, read := range reads[i*readsPerWrite:][:readsPerWrite] {
			l.mu.RLock()
			value, _ := l.plain.tree.Get(read)
			l.mu.RUnlock()
			sum += loop.Number(value)
		}
		l.mu.Lock()
		l.plain.tree.Set(write, values[i])
		l.mu.Unlock()
	}
	return sum
}

// Snapshot takes the write lock because Copy marks the source tree.
func (l *LockedTidwall[K, V]) Snapshot() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.plain.tree.Copy().Len()
}

func (l *LockedTidwall[K, V]) Hold(slots int) { l.plain.Hold(slots) }

func (l *LockedTidwall[K, V]) GetHeld(slot int, keys loop.List) uint64 {
	return l.plain.GetHeld(slot, keys)
}

func (l *LockedTidwall[K, V]) CloneAndSet(e loop.Entries, every int) (sum uint64) {
	keys, values := loop.Unpack[K, V](e)
	held := l.plain.held
	for made, from := 0, 0; from < len(keys); made, from = made+1, from+every {
		l.mu.Lock()
		held[min(made, len(held)-1)] = l.plain.tree.Copy()
		l.mu.Unlock()
		for i := from; i < min(from+every, len(keys)); i++ {
			l.mu.Lock()
			old, _ := l.plain.tree.Set(keys[i], values[i])
			l.mu.Unlock()
			sum += loop.Number(old)
		}
	}
	return sum
}
