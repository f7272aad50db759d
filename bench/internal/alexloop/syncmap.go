package alexloop

import (
	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/bench/internal/loop"
)

// syncLoops runs the timed loops on an alex.SyncMap, which Load creates.
type syncLoops[K any, V loop.Value] struct {
	shared *alex.SyncMap[K, V]
	order  ordering[K, V]
	heldMaps[K, V]
}

func (l *syncLoops[K, V]) Len() int      { return l.shared.Len() }
func (l *syncLoops[K, V]) Close() error  { return nil }
func (l *syncLoops[K, V]) Snapshot() int { return l.shared.Snapshot().Len() }

func (l *syncLoops[K, V]) Load(e loop.Entries) error {
	keys, values := loop.Unpack[K, V](e)
	m, err := l.order.built(keys, values)
	if err == nil {
		l.shared = alex.NewSyncMap(m)
	}
	return err
}

func (l *syncLoops[K, V]) Get(keys loop.List) (sum uint64) {
	shared := l.shared
	for _, key := range loop.Items[K](keys) {
		value, _ := shared.Get(key)
		sum += loop.Number(value)
	}
	return sum
}

func (l *syncLoops[K, V]) Mix(readList loop.List, e loop.Entries) (sum uint64) {
	reads := loop.Items[K](readList)
	writes, values := loop.Unpack[K, V](e)
	readsPerWrite := len(reads) / len(writes)
	for i, write := range writes {
		for _, read := range reads[i*readsPerWrite:][:readsPerWrite] {
			value, _ := l.shared.Get(read)
			sum += loop.Number(value)
		}
		l.shared.Set(write, values[i])
	}
	return sum
}
