package alexloop

import (
	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/bench/internal/loop"
)

// heldMaps keeps the clones, snapshots or small maps that a loop makes.
type heldMaps[K any, V loop.Value] struct{ held []*alex.Map[K, V] }

func (h *heldMaps[K, V]) Hold(slots int) { h.held = make([]*alex.Map[K, V], slots) }

func (h *heldMaps[K, V]) GetHeld(slot int, keys loop.List) (sum uint64) {
	m := h.held[slot]
	for _, key := range loop.Items[K](keys) {
		value, _ := m.Get(key)
		sum += loop.Number(value)
	}
	return sum
}

func (l *mapLoops[K, V]) CloneAndSet(e loop.Entries, every int) (sum uint64) {
	keys, values := loop.Unpack[K, V](e)
	m := l.m
	for made, from := 0, 0; from < len(keys); made, from = made+1, from+every {
		l.held[min(made, len(l.held)-1)] = m.Clone()
		for i := from; i < min(from+every, len(keys)); i++ {
			old, _ := m.Set(keys[i], values[i])
			sum += loop.Number(old)
		}
	}
	return sum
}

func (l *syncLoops[K, V]) CloneAndSet(e loop.Entries, every int) (sum uint64) {
	keys, values := loop.Unpack[K, V](e)
	shared := l.shared
	for made, from := 0, 0; from < len(keys); made, from = made+1, from+every {
		l.held[min(made, len(l.held)-1)] = shared.Snapshot()
		for i := from; i < min(from+every, len(keys)); i++ {
			old, _ := shared.Set(keys[i], values[i])
			sum += loop.Number(old)
		}
	}
	return sum
}

func (l *mapLoops[K, V]) FillMaps(e loop.Entries, size int) (entries uint64) {
	keys, values := loop.Unpack[K, V](e)
	for made, from := 0, 0; from < len(keys); made, from = made+1, from+size {
		m := l.order.empty()
		for i := from; i < from+size; i++ {
			m.Set(keys[i], values[i])
		}
		l.held[min(made, len(l.held)-1)] = m
		entries += uint64(m.Len())
	}
	return entries
}

func (l *mapLoops[K, V]) EmptyMaps(list loop.List, size int) (sum uint64) {
	keys := loop.Items[K](list)
	for slot, m := range l.held[:len(keys)/size] {
		for _, key := range keys[slot*size:][:size] {
			old, _ := m.Delete(key)
			sum += loop.Number(old)
		}
		sum += uint64(m.Len())
	}
	return sum
}

func (l *mapLoops[K, V]) HoldClone() { l.held[0] = l.m.Clone() }
