package alexloop

import (
	"iter"
	"slices"

	"github.com/alexmap/alexmap/alex"
)

const batchSize = 1024

type mapLoops[K any] struct {
	m     *alex.Map[K, uint64]
	order ordering[K]
	batch []uint64
	heldMaps[K]
}

func newMap[K any](order ordering[K]) *mapLoops[K] {
	return &mapLoops[K]{m: order.empty(), order: order}
}

func (l *mapLoops[K]) Len() int          { return l.m.Len() }
func (l *mapLoops[K]) Close() error      { return nil }
func (l *mapLoops[K]) Stats() alex.Stats { return l.m.Stats() }

func (l *mapLoops[K]) Load(keys []K, values []uint64) (err error) {
	l.m, err = l.order.built(keys, values)
	return err
}

func (l *mapLoops[K]) Collect(entries iter.Seq2[K, uint64]) { l.m = alex.Collect(entries) }

func (l *mapLoops[K]) Save(path string) error { return l.m.Save(path) }

func (l *mapLoops[K]) LoadFile(path string) (err error) {
	l.m, err = alex.Load[K, uint64](path)
	return err
}

func (l *mapLoops[K]) Get(keys []K) (sum uint64) {
	m := l.m
	for _, key := range keys {
		value, _ := m.Get(key)
		sum += value
	}
	return sum
}

func (l *mapLoops[K]) Chain(keys []K) (sum uint64) {
	m := l.m
	var value uint64
	for i := range keys {
		value, _ = m.Get(keys[i+int(value>>63)])
		sum += value
	}
	return sum
}

func (l *mapLoops[K]) GetBatch(keys []K) (sum uint64) {
	if l.batch == nil {
		l.batch = make([]uint64, batchSize)
	}
	for batch := range slices.Chunk(keys, batchSize) {
		values := l.batch[:len(batch)]
		l.m.GetBatch(batch, values, nil)
		for _, value := range values {
			sum += value
		}
	}
	return sum
}

func (l *mapLoops[K]) Floor(keys []K) (sum uint64) {
	m := l.m
	for _, key := range keys {
		_, value, _ := m.Floor(key)
		sum += value
	}
	return sum
}

func (l *mapLoops[K]) Ceil(keys []K) (sum uint64) {
	m := l.m
	for _, key := range keys {
		_, value, _ := m.Ceil(key)
		sum += value
	}
	return sum
}

func (l *mapLoops[K]) Scan(starts []K, length int) (sum uint64) {
	m := l.m
	for _, start := range starts {
		left := length
		for _, value := range m.From(start).All() {
			sum += value
			if left--; left == 0 {
				break
			}
		}
	}
	return sum
}

func (l *mapLoops[K]) Nth(ranks []uint32) (sum uint64) {
	m := l.m
	for _, rank := range ranks {
		_, value := m.Nth(int(rank))
		sum += value
	}
	return sum
}

func (l *mapLoops[K]) Index(keys []K) (sum uint64) {
	m := l.m
	for _, key := range keys {
		sum += uint64(m.Index(key))
	}
	return sum
}

func (l *mapLoops[K]) SpanLen(lows, highs []K) (sum uint64) {
	m := l.m
	for i, low := range lows {
		sum += uint64(m.From(low).To(highs[i]).Len())
	}
	return sum
}

func (l *mapLoops[K]) Set(keys []K, values []uint64) {
	m := l.m
	for i, key := range keys {
		m.Set(key, values[i])
	}
}

func (l *mapLoops[K]) SetBatch(keys []K, values []uint64) {
	for from := 0; from < len(keys); from += batchSize {
		to := min(from+batchSize, len(keys))
		l.m.SetBatch(keys[from:to], values[from:to])
	}
}

func (l *mapLoops[K]) Mix(reads, writes []K, values []uint64) (sum uint64) {
	m, readsPerWrite := l.m, len(reads)/len(writes)
	for i, write := range writes {
		for _, read := range reads[i*readsPerWrite:][:readsPerWrite] {
			value, _ := m.Get(read)
			sum += value
		}
		m.Set(write, values[i])
	}
	return sum
}

func (l *mapLoops[K]) Delete(keys []K) {
	m := l.m
	for _, key := range keys {
		m.Delete(key)
	}
}

func (l *mapLoops[K]) ClearSpan(low, high K) { l.m.From(low).To(high).Clear() }

func (l *mapLoops[K]) PopMin(count int) (sum uint64) {
	m := l.m
	for range count {
		_, value, _ := m.PopMin()
		sum += value
	}
	return sum
}

func (l *mapLoops[K]) Slide(arrivals []K, values []uint64) {
	m := l.m
	for i, key := range arrivals {
		m.Set(key, values[i])
		m.PopMin()
	}
}

func (l *mapLoops[K]) SlideBySpan(arrivals []K, values []uint64, expired []K) {
	m := l.m
	for i, key := range arrivals {
		m.Set(key, values[i])
		m.To(expired[i]).Clear()
	}
}

func (l *mapLoops[K]) Forward() (sum uint64, last K) {
	for key, value := range l.m.All() {
		sum, last = sum+value, key
	}
	return sum, last
}

func (l *mapLoops[K]) Backward() (sum uint64, last K) {
	for key, value := range l.m.Backward() {
		sum, last = sum+value, key
	}
	return sum, last
}

func (l *mapLoops[K]) StepForward() (sum uint64, last K) {
	cursor := l.m.Cursor()
	for on := cursor.First(); on; on = cursor.Next() {
		sum, last = sum+cursor.Value(), cursor.Key()
	}
	return sum, last
}

func (l *mapLoops[K]) StepBackward() (sum uint64, last K) {
	cursor := l.m.Cursor()
	for on := cursor.Last(); on; on = cursor.Prev() {
		sum, last = sum+cursor.Value(), cursor.Key()
	}
	return sum, last
}
