package loop

import "iter"

// A MapType identifies a type of key, by its name, and a type of value.
type MapType struct {
	Keys     string
	Pointers bool
}

// A Map is an implementation's map, in memory or in a file. It runs each timed loop itself, over
// lists made beforehand, so that no operation pays for an indirect call. A loop that reads returns
// the sum of the [Number] of its answers.
//
// The other interfaces are optional. A workload lists only the implementations that have those it
// needs.
type Map interface {
	// Load fills a new map from ascending keys. It keeps neither list.
	Load(Entries) error
	Get(keys List) uint64
	Len() int
	// Close also reports an error that a loop could not return.
	Close() error
}

// A DependentGetter looks up keys so that the CPU cannot overlap the lookups. It adds the top bit
// of each answer to the index of the next key. That bit is always 0, but the CPU has to wait for
// it.
type DependentGetter interface{ GetDependent(keys List) uint64 }

// A BatchGetter looks up many keys in one call.
type BatchGetter interface{ GetBatch(keys List) uint64 }

// Ordered finds the neighbours of keys.
type Ordered interface {
	Floor(keys List) uint64
	Ceil(keys List) uint64
	Scan(starts List, length int) uint64
}

// A Popper removes its least entries.
type Popper interface{ PopMin(count int) uint64 }

// A Selector finds entries by their ranks.
type Selector interface{ Nth(ranks []uint32) uint64 }

// A Ranker finds the ranks of keys.
type Ranker interface {
	Index(keys List) uint64
	// SpanLen counts the keys from lows[i] to highs[i], both included.
	SpanLen(lows, highs List) uint64
}

// A Writer writes one key at a time.
type Writer interface {
	Set(Entries)
	Delete(keys List)
}

// A BatchSetter writes many keys in one call.
type BatchSetter interface{ SetBatch(Entries) }

// A Mixer does an equal share of the reads before each write. There is at least
// one write, and no read's answer depends on a write.
type Mixer interface {
	Mix(reads List, writes Entries) uint64
}

// A SpanClearer removes the keys from the first of a list to its last, at once.
type SpanClearer interface{ ClearSpan(keys List) }

// A Slider sets each key, and then pops the least.
type Slider interface{ Slide(arrivals Entries) }

// A SpanSlider sets each key, and then clears the span up to its expired key.
type SpanSlider interface {
	SlideBySpan(arrivals Entries, expired List)
}

// An Expirer sets each key, and then deletes the matching expired key. It returns the sum of the
// deleted values.
type Expirer interface {
	SetAndDelete(arrivals Entries, expired List) uint64
}

// A Walker iterates over every entry, and stores the last key that it saw in end, a list of one.
type Walker interface {
	Forward(end List) uint64
	Backward(end List) uint64
	// The loop bodies of CallForward and CallBackward call a [Visitor].
	CallForward(end List) uint64
	CallBackward(end List) uint64
	// StepForward and StepBackward use a cursor.
	StepForward(end List) uint64
	StepBackward(end List) uint64
}

// A Holder keeps the maps that one call of a loop makes, each in the next slot. When the slots run
// out, each new map replaces the one in the last.
type Holder interface {
	Map
	// Hold drops the held maps, and makes the given number of empty slots, at least one.
	Hold(slots int)
	// GetHeld looks up keys in the map that a slot holds.
	GetHeld(slot int, keys List) uint64
}

// A Cloner takes a clone before every so many Sets, starting with the first,
// and returns the sum of the values that they replace.
type Cloner interface {
	Holder
	CloneAndSet(writes Entries, every int) uint64
}

// A CloneHolder can put a clone of itself in the first slot.
type CloneHolder interface {
	Holder
	HoldClone()
}

// A Filler makes many small maps.
type Filler interface {
	Holder
	// FillMaps makes a new map from every size entries, and returns the sum of the maps' lengths.
	FillMaps(all Entries, size int) uint64
	// EmptyMaps deletes size keys from each held map in turn. It returns the sum of their values
	// and of the remaining lengths.
	EmptyMaps(keys List, size int) uint64
}

// A Snapshotter takes a snapshot and returns its length.
type Snapshotter interface{ Snapshot() int }

// A Saver is a map that can be written to a file and read back.
type Saver interface {
	Save(path string) error
	LoadFile(path string) error
}

// An Opener answers from a file that is already written.
type Opener interface{ Open() error }

// A Collector is built from a stream of ascending keys.
type Collector interface {
	Collect(entries iter.Seq2[uint64, uint64])
}

// OffHeap is a map whose memory is outside Go's heap.
type OffHeap interface{ OffHeapBytes() int64 }
