package alexloop

import "github.com/alexmap/alexmap/alex"

// heldMaps keeps the clones, snapshots or small maps that a loop makes.
type heldMaps[K any] struct{ held []*alex.Map[K, uint64] }

func (h *heldMaps[K]) Hold(places int) { h.held = make([]*alex.Map[K, uint64], places) }

func (h *heldMaps[K]) GetHeld(place int, keys []K) (sum uint64) {
	m := h.held[place]
	for _, key := range keys {
		value, _ := m.Get(key)
		sum += value
	}
	return sum
}

func (l *mapLoops[K]) CloneAndSet(keys []K, values []uint64, every int) (sum uint64) {
	m := l.m
	for made, from := 0, 0; from < len(keys); made, from = made+1, from+every {
		l.held[min(made, len(l.held)-1)] = m.Clone()
		for i := from; i < min(from+every, len(keys)); i++ {
			old, _ := m.Set(keys[i], values[i])
			sum += old
		}
	}
	return sum
}

func (l *syncLoops[K]) CloneAndSet(keys []K, values []uint64, every int) (sum uint64) {
	shared := l.shared
	for made, from := 0, 0; from < len(keys); made, from = made+1, from+every {
		l.held[min(made, len(l.held)-1)] = shared.Snapshot()
		for i := from; i < min(from+every, len(keys)); i++ {
			old, _ := shared.Set(keys[i], values[i])
			sum += old
		}
	}
	return sum
}

func (l *mapLoops[K]) FillMaps(keys []K, values []uint64, size int) (entries uint64) {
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
