package alexloop

import (
	"iter"
	"slices"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
	"github.com/alexmap/alexmap/gapped"
)

// batchSize is the number of keys in a call of GetBatch or SetBatch.
const batchSize = 1024

// mapLoops runs the timed loops on an alex.Map.
type mapLoops[K any, V loop.Value] struct {
	m     *alex.Map[K, V]
	order ordering[K, V]
	batch []V
	heldMaps[K, V]
}

func newMap[K any, V loop.Value](order ordering[K, V]) *mapLoops[K, V] {
	return &mapLoops[K, V]{m: order.empty(), order: order}
}

func (l *mapLoops[K, V]) Len() int     { return l.m.Len() }
func (l *mapLoops[K, V]) Close() error { return nil }

func (l *mapLoops[K, V]) Shape() *result.Shape {
	stats := l.m.Stats()
	return &result.Shape{Height: stats.Height, Leaves: stats.Leaves, Bytes: stats.Bytes, InnerBytes: stats.InnerBytes}
}

func (l *mapLoops[K, V]) Leaves() (leaves []result.Leaf) {
	for leaf := range gapped.Leaves(l.m) {
		leaves = append(leaves, result.Leaf{Len: leaf.Len, MeanError: leaf.MeanError, MaxError: leaf.MaxError})
	}
	return leaves
}

func (l *mapLoops[K, V]) Load(e loop.Entries) (err error) {
	keys, values := loop.Unpack[K, V](e)
	l.m, err = l.order.built(keys, values)
	return err
}

func (l *mapLoops[K, V]) Collect(entries iter.Seq2[K, V]) { l.m = alex.Collect(entries) }

func (l *mapLoops[K, V]) Save(path string) error { return l.m.Save(path) }

func (l *mapLoops[K, V]) LoadFile(path string) (err error) {
	l.m, err = alex.Load[K, V](path)
	return err
}

func (l *mapLoops[K, V]) Get(keys loop.List) (sum uint64) {
	m := l.m
	for _, key := range loop.Items[K](keys) {
		value, _ := m.Get(key)
		sum += loop.Number(value)
	}
	return sum
}

func (l *mapLoops[K, V]) GetDependent(list loop.List) (sum uint64) {
	keys := loop.Items[K](list)
	m := l.m
	var value V
	for i := range keys {
		value, _ = m.Get(keys[i+int(loop.Number(value)>>63)])
		sum += loop.Number(value)
	}
	return sum
}

func (l *mapLoops[K, V]) GetBatch(list loop.List) (sum uint64) {
	keys := loop.Items[K](list)
	if l.batch == nil {
		l.batch = make([]V, batchSize)
	}
	for batch := range slices.Chunk(keys, batchSize) {
		values := l.batch[:len(batch)]
		l.m.GetBatch(batch, values, nil)
		for _, value := range values {
			sum += loop.Number(value)
		}
	}
	return sum
}

func (l *mapLoops[K, V]) Floor(keys loop.List) (sum uint64) {
	m := l.m
	for _, key := range loop.Items[K](keys) {
		_, value, _ := m.Floor(key)
		sum += loop.Number(value)
	}
	return sum
}

func (l *mapLoops[K, V]) Ceil(keys loop.List) (sum uint64) {
	m := l.m
	for _, key := range loop.Items[K](keys) {
		_, value, _ := m.Ceil(key)
		sum += loop.Number(value)
	}
	return sum
}

func (l *mapLoops[K, V]) Scan(starts loop.List, length int) (sum uint64) {
	m := l.m
	for _, start := range loop.Items[K](starts) {
		left := length
		for _, value := range m.From(start).All() {
			sum += loop.Number(value)
			left--
			if left == 0 {
				break
			}
		}
	}
	return sum
}

func (l *mapLoops[K, V]) Nth(ranks []uint32) (sum uint64) {
	m := l.m
	for _, rank := range ranks {
		_, value := m.Nth(int(rank))
		sum += loop.Number(value)
	}
	return sum
}

func (l *mapLoops[K, V]) Index(keys loop.List) (sum uint64) {
	m := l.m
	for _, key := range loop.Items[K](keys) {
		sum += uint64(m.Index(key))
	}
	return sum
}

func (l *mapLoops[K, V]) SpanLen(lows, highList loop.List) (sum uint64) {
	highs := loop.Items[K](highList)
	m := l.m
	for i, low := range loop.Items[K](lows) {
		sum += uint64(m.From(low).To(highs[i]).Len())
	}
	return sum
}

func (l *mapLoops[K, V]) Set(e loop.Entries) {
	keys, values := loop.Unpack[K, V](e)
	m := l.m
	for i, key := range keys {
		m.Set(key, values[i])
	}
}

func (l *mapLoops[K, V]) SetBatch(e loop.Entries) {
	keys, values := loop.Unpack[K, V](e)
	for from := 0; from < len(keys); from += batchSize {
		to := min(from+batchSize, len(keys))
		l.m.SetBatch(keys[from:to], values[from:to])
	}
}

func (l *mapLoops[K, V]) Mix(readList loop.List, e loop.Entries) (sum uint64) {
	reads := loop.Items[K](readList)
	writes, values := loop.Unpack[K, V](e)
	m, readsPerWrite := l.m, len(reads)/len(writes)
	for i, write := range writes {
		for _, read := range reads[i*readsPerWrite:][:readsPerWrite] {
			value, _ := m.Get(read)
			sum += loop.Number(value)
		}
		m.Set(write, values[i])
	}
	return sum
}

func (l *mapLoops[K, V]) Delete(keys loop.List) {
	m := l.m
	for _, key := range loop.Items[K](keys) {
		m.Delete(key)
	}
}

func (l *mapLoops[K, V]) ClearSpan(keys loop.List) {
	low, high := loop.Ends[K](keys)
	l.m.From(low).To(high).Clear()
}

func (l *mapLoops[K, V]) PopMin(count int) (sum uint64) {
	m := l.m
	for range count {
		_, value, _ := m.PopMin()
		sum += loop.Number(value)
	}
	return sum
}

func (l *mapLoops[K, V]) Slide(e loop.Entries) {
	arrivals, values := loop.Unpack[K, V](e)
	m := l.m
	for i, key := range arrivals {
		m.Set(key, values[i])
		m.PopMin()
	}
}

func (l *mapLoops[K, V]) SlideBySpan(e loop.Entries, expiredList loop.List) {
	arrivals, values := loop.Unpack[K, V](e)
	expired := loop.Items[K](expiredList)
	m := l.m
	for i, key := range arrivals {
		m.Set(key, values[i])
		m.To(expired[i]).Clear()
	}
}

func (l *mapLoops[K, V]) SetAndDelete(e loop.Entries, expiredList loop.List) (sum uint64) {
	arrivals, values := loop.Unpack[K, V](e)
	expired := loop.Items[K](expiredList)
	m := l.m
	for i, key := range arrivals {
		m.Set(key, values[i])
		old, _ := m.Delete(expired[i])
		sum += loop.Number(old)
	}
	return sum
}

func (l *mapLoops[K, V]) Forward(end loop.List) (sum uint64) {
	var last K
	for key, value := range l.m.All() {
		sum, last = sum+loop.Number(value), key
	}
	loop.Items[K](end)[0] = last
	return sum
}

func (l *mapLoops[K, V]) Backward(end loop.List) (sum uint64) {
	var last K
	for key, value := range l.m.Backward() {
		sum, last = sum+loop.Number(value), key
	}
	loop.Items[K](end)[0] = last
	return sum
}

func (l *mapLoops[K, V]) CallForward(end loop.List) (sum uint64) {
	var last K
	visit := loop.Visitor[K, V]()
	for key, value := range l.m.All() {
		sum, last = sum+visit(key, value), key
	}
	loop.Items[K](end)[0] = last
	return sum
}

func (l *mapLoops[K, V]) CallBackward(end loop.List) (sum uint64) {
	var last K
	visit := loop.Visitor[K, V]()
	for key, value := range l.m.Backward() {
		sum, last = sum+visit(key, value), key
	}
	loop.Items[K](end)[0] = last
	return sum
}

func (l *mapLoops[K, V]) StepForward(end loop.List) (sum uint64) {
	var last K
	cursor := l.m.Cursor()
	for on := cursor.First(); on; on = cursor.Next() {
		sum, last = sum+loop.Number(cursor.Value()), cursor.Key()
	}
	loop.Items[K](end)[0] = last
	return sum
}

func (l *mapLoops[K, V]) StepBackward(end loop.List) (sum uint64) {
	var last K
	cursor := l.m.Cursor()
	for on := cursor.Last(); on; on = cursor.Prev() {
		sum, last = sum+loop.Number(cursor.Value()), cursor.Key()
	}
	loop.Items[K](end)[0] = last
	return sum
}
