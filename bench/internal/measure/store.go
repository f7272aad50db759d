package measure

import "iter"

// A contender runs each timed loop itself, over a slice made beforehand, so
// that no operation pays for an indirect call. A loop that reads returns the
// sum of its answers, where an absent key counts as 0.
//
// Every contender is a store. The other interfaces are optional, and a
// contender that lacks one sits out the workloads that need it.

type store[K any] interface {
	// Load fills a new store from ascending keys, which it copies.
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
	PopMin(count int) uint64
}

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
