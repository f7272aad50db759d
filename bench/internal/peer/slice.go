package peer

import (
	"cmp"
	"slices"

	"github.com/alexmap/alexmap/bench/internal/loop"
)

// Slice is binary search in a sorted slice of keys, beside a slice of values.
type Slice[K cmp.Ordered] struct {
	keys   []K
	values []uint64
}

func (s *Slice[K]) Len() int     { return len(s.keys) }
func (s *Slice[K]) Close() error { return nil }

func (s *Slice[K]) Load(e loop.Entries) error {
	keys, values := loop.Unpack[K, uint64](e)
	s.keys = slices.Clone(keys)
	s.values = slices.Clone(values)
	return nil
}

func (s *Slice[K]) Get(list loop.List) (sum uint64) {
	keys := loop.Items[K](list)
	for _, key := range keys {
		if at, found := slices.BinarySearch(s.keys, key); found {
			sum += s.values[at]
		}
	}
	return sum
}

func (s *Slice[K]) GetDependent(list loop.List) (sum uint64) {
	keys := loop.Items[K](list)
	var value uint64
	for i := range keys {
		if at, found := slices.BinarySearch(s.keys, keys[i+int(value>>63)]); found {
			value = s.values[at]
			sum += value
		}
	}
	return sum
}

func (s *Slice[K]) Floor(keys loop.List) (sum uint64) {
	for _, key := range loop.Items[K](keys) {
		if above := s.firstAbove(key); above > 0 {
			sum += s.values[above-1]
		}
	}
	return sum
}

func (s *Slice[K]) Ceil(keys loop.List) uint64 { return s.Scan(keys, 1) }

func (s *Slice[K]) Scan(starts loop.List, length int) (sum uint64) {
	for _, start := range loop.Items[K](starts) {
		at := s.firstFrom(start)
		sum += total(s.values[at:min(at+length, len(s.values))])
	}
	return sum
}

func (s *Slice[K]) Nth(ranks []uint32) (sum uint64) {
	for _, rank := range ranks {
		sum += s.values[rank]
	}
	return sum
}

func (s *Slice[K]) Index(keys loop.List) (sum uint64) {
	for _, key := range loop.Items[K](keys) {
		sum += uint64(s.firstFrom(key))
	}
	return sum
}

func (s *Slice[K]) SpanLen(lows, highList loop.List) (sum uint64) {
	highs := loop.Items[K](highList)
	for i, low := range loop.Items[K](lows) {
		sum += uint64(s.firstAbove(highs[i]) - s.firstFrom(low))
	}
	return sum
}

func (s *Slice[K]) Set(e loop.Entries) {
	keys, values := loop.Unpack[K, uint64](e)
	for i, key := range keys {
		at, found := slices.BinarySearch(s.keys, key)
		if found {
			s.values[at] = values[i]
			continue
		}
		s.keys = slices.Insert(s.keys, at, key)
		s.values = slices.Insert(s.values, at, values[i])
	}
}

func (s *Slice[K]) Mix(reads loop.List, writes loop.Entries) uint64 {
	return mixInBlocks(reads, writes, 1, s.Get, s.Set)
}

func (s *Slice[K]) Delete(keys loop.List) {
	for i := range keys.Len() {
		s.ClearSpan(keys.Part(i, i+1))
	}
}

func (s *Slice[K]) ClearSpan(keys loop.List) {
	low, high := loop.Ends[K](keys)
	from := s.firstFrom(low)
	to := s.firstAbove(high)
	s.keys = slices.Delete(s.keys, from, to)
	s.values = slices.Delete(s.values, from, to)
}

func (s *Slice[K]) PopMin(count int) (sum uint64) {
	for range count {
		sum += s.values[0]
		s.keys, s.values = s.keys[1:], s.values[1:]
	}
	return sum
}

// firstFrom returns the index of the first key at or above key.
func (s *Slice[K]) firstFrom(key K) int {
	at, _ := slices.BinarySearch(s.keys, key)
	return at
}

// firstAbove returns the index of the first key above key.
func (s *Slice[K]) firstAbove(key K) int {
	at, found := slices.BinarySearch(s.keys, key)
	if found {
		at++
	}
	return at
}

func total(values []uint64) (sum uint64) {
	for _, value := range values {
		sum += value
	}
	return sum
}
