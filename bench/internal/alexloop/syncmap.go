package alexloop

import "github.com/alexmap/alexmap/alex"

type syncLoops[K any] struct {
	shared *alex.SyncMap[K, uint64]
	order  ordering[K]
	heldMaps[K]
}

func (l *syncLoops[K]) Len() int      { return l.shared.Len() }
func (l *syncLoops[K]) Close() error  { return nil }
func (l *syncLoops[K]) Snapshot() int { return l.shared.Snapshot().Len() }

func (l *syncLoops[K]) Load(keys []K, values []uint64) error {
	m, err := l.order.built(keys, values)
	if err == nil {
		l.shared = alex.NewSyncMap(m)
	}
	return err
}

func (l *syncLoops[K]) Get(keys []K) (sum uint64) {
	shared := l.shared
	for _, key := range keys {
		value, _ := shared.Get(key)
		sum += value
	}
	return sum
}

func (l *syncLoops[K]) Mix(reads, writes []K, values []uint64) (sum uint64) {
	readsPerWrite := len(reads) / len(writes)
	for i, write := range writes {
		sum += l.Get(reads[i*readsPerWrite:][:readsPerWrite])
		l.shared.Set(write, values[i])
	}
	return sum
}
