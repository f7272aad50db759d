package measure

import "iter"

// A contender runs each timed loop itself, over a slice made beforehand, so
// that no operation pays for an indirect call. A loop that reads returns the
// sum of its answers, where an absent key counts as 0.
//
// Every map in memory is a store. The other interfaces are optional, and a
// workload lists only the contenders that have those it needs.

type store[K any] interface {
	// Load fills a new store from ascending keys. It keeps neither slice.
	Load(keys []K, values []uint64) error
	Get(keys []K) uint64
	Len() int
	// Close also reports an error that a loop could not return.
	Close() error
}

type chainer[K any] interface {
	// Chain is Get with each key's index computed from the value before. The
	// index does not change, as no value has its top bit set, but the CPU
	// cannot start a lookup until the last one has ended.
	Chain(keys []K) uint64
}

type batchGetter[K any] interface{ GetBatch(keys []K) uint64 }

type ordered[K any] interface {
	Floor(keys []K) uint64
	Ceil(keys []K) uint64
	Scan(starts []K, length int) uint64
}

type popper interface{ PopMin(count int) uint64 }

type selector interface{ Nth(ranks []uint32) uint64 }

type ranker[K any] interface {
	Index(keys []K) uint64
	// SpanLen counts the keys from lows[i] to highs[i], both included.
	SpanLen(lows, highs []K) uint64
}

type writer[K any] interface {
	Set(keys []K, values []uint64)
	Delete(keys []K)
}

type batchSetter[K any] interface {
	SetBatch(keys []K, values []uint64)
}

type mixer[K any] interface {
	// Mix does an equal share of the reads before each write. There is at
	// least one write, and no read's answer depends on a write.
	Mix(reads, writes []K, values []uint64) uint64
}

type spanClearer[K any] interface{ ClearSpan(low, high K) }

type slider[K any] interface {
	// Slide sets each key, and then pops the least.
	Slide(arrivals []K, values []uint64)
}

type spanSlider[K any] interface {
	// SlideBySpan sets each key, and then clears the span up to its expired key.
	SlideBySpan(arrivals []K, values []uint64, expired []K)
}

// A walker reads every entry, and returns the sum of the values and the last key.
type walker[K any] interface {
	Forward() (uint64, K)
	Backward() (uint64, K)
	StepForward() (uint64, K)
	StepBackward() (uint64, K)
}

// A holder keeps the maps that one call of a loop makes, each in the next
// place. When the places run out, each new map replaces the one in the last.
type holder[K any] interface {
	// Hold drops the held maps, and makes at least one empty place.
	Hold(places int)
	GetHeld(place int, keys []K) uint64
}

type cloner[K any] interface {
	store[K]
	holder[K]
	// CloneAndSet takes a clone before every so many Sets, starting with the
	// first, and returns the sum of the values that they replace.
	CloneAndSet(keys []K, values []uint64, every int) uint64
}

type filler[K any] interface {
	holder[K]
	// FillMaps makes a new map of each size keys, and returns the sum of their lengths.
	FillMaps(keys []K, values []uint64, size int) uint64
}

type snapshotter interface {
	// Snapshot takes a snapshot and returns its length.
	Snapshot() int
}

type saver interface {
	Save(path string) error
	LoadFile(path string) error
}

type opener interface{ Open() error }

type collector[K any] interface {
	Collect(entries iter.Seq2[K, uint64])
}

type offHeap interface{ OffHeapBytes() int64 }
