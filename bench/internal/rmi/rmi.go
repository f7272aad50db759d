// Package rmi is an implementation: the read-only recursive model index of Kraska et al.,
// "The Case for Learned Index Structures" (2018), in two stages. The root is a neural
// network with one hidden layer of 32 ReLU units, trained on evenly spaced keys. It
// chooses a linear leaf model, whose error bounds limit a bisection of a sorted array.
//
// It gets its best case: a leaf for every 32 keys, each value beside its key, and
// training that cannot stall. The network runs as scalar Go with no branch; vector
// instructions would make it faster.
package rmi

import (
	"math"

	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/bench/internal/loop"
)

const (
	// trainingKeys is the size of the sample that the root is trained on, ample for its 32 bends.
	trainingKeys = 10_000
	// keysPerLeaf leaves a search of a cache line or two on smooth keys, for one byte a key.
	keysPerLeaf = 32
	// greatestInput stands in for larger floats, the infinities included.
	greatestInput = 1e150
)

// Number lists the key types that an Index takes.
type Number interface{ uint64 | int64 | float64 }

// Index is the recursive model index of Kraska, Beutel, Chi, Dean and Polyzotis, in two stages.
// Every key is within its leaf's error bounds of that leaf's prediction. It is read-only.
type Index[K Number] struct {
	// entries has each value beside its key, so that the search has already loaded the value's
	// cache line.
	entries []keytype.Entry[K]
	leaves  []leaf
	root    network
	// origin is taken from integer keys first, so that large neighbours stay distinct as floats.
	origin int64
}

// A leaf is a linear model through its first key and its last.
type leaf struct {
	start, slope float64
	first, last  int32
	// below and above bound how far a key's position is from the prediction.
	below, above int32
}

func (r *Index[K]) Len() int     { return len(r.entries) }
func (r *Index[K]) Close() error { return nil }

func (r *Index[K]) Load(e loop.Entries) error {
	keys, values := loop.Unpack[K, uint64](e)
	r.entries = make([]keytype.Entry[K], len(keys))
	for i, key := range keys {
		r.entries[i] = keytype.Entry[K]{Key: key, Value: values[i]}
	}
	r.leaves = make([]leaf, len(keys)/keysPerLeaf+1)
	if len(keys) > 0 {
		r.trainRoot(keys)
		r.fitLeaves(keys)
	}
	return nil
}

func (r *Index[K]) trainRoot(keys []K) {
	r.origin = int64(keys[0])
	if span := uint64(int64(keys[len(keys)-1]) - r.origin); span > math.MaxInt64 {
		r.origin += int64(span/2) + 1
	}
	sample := make([]point, min(len(keys), trainingKeys))
	for i := range sample {
		rank := int64(i) * int64(len(keys)-1) / int64(max(len(sample)-1, 1))
		sample[i] = point{r.input(keys[rank]), float64(rank) / keysPerLeaf}
	}
	r.root = train(sample)
}

// fitLeaves routes every key through the root, and gives each leaf its model and error bounds.
func (r *Index[K]) fitLeaves(keys []K) {
	chosen := make([]int32, len(keys))
	used := make([]bool, len(r.leaves))
	for rank, key := range keys {
		at := r.choose(r.input(key))
		if !used[at] {
			r.leaves[at].first = int32(rank)
		}
		chosen[rank] = int32(at)
		used[at] = true
		r.leaves[at].last = int32(rank)
	}
	var before int32
	for at := range r.leaves {
		leaf := &r.leaves[at]
		if !used[at] {
			leaf.first, leaf.last = before, before
		}
		before = leaf.last
		leaf.start = r.input(keys[leaf.first])
		leaf.slope = slopeBetween(point{leaf.start, float64(leaf.first)}, point{r.input(keys[leaf.last]), float64(leaf.last)})
	}
	for rank, key := range keys {
		leaf := &r.leaves[chosen[rank]]
		miss := int32(rank - leaf.predict(r.input(key)))
		leaf.below = max(leaf.below, -miss)
		leaf.above = max(leaf.above, miss)
	}
}

// input converts a key to the models' input.
func (r *Index[K]) input(key K) float64 {
	if isFloat := K(1)/2 != 0; isFloat {
		return min(max(float64(key), -greatestInput), greatestInput)
	}
	return float64(int64(key) - r.origin)
}

// choose returns the index of the leaf for an input.
func (r *Index[K]) choose(x float64) int { return within(r.root.apply(x), len(r.leaves)-1) }

func (l *leaf) predict(x float64) int {
	return int(l.first) + within((x-l.start)*l.slope, int(l.last-l.first))
}

// within rounds down to a number from 0 to most.
func within(y float64, most int) int {
	switch {
	case y >= float64(most):
		return most
	case y > 0:
		return int(y)
	default:
		return 0
	}
}

// search returns the position of a present key, and a position near that of an absent one.
func (r *Index[K]) search(key K) int {
	x := r.input(key)
	leaf := &r.leaves[r.choose(x)]
	guess := leaf.predict(x)
	return r.firstFromIn(key, max(guess-int(leaf.below), 0), min(guess+int(leaf.above), len(r.entries)))
}

// firstFromIn returns the first position from low up to high whose key is at or above key, or else
// high.
func (r *Index[K]) firstFromIn(key K, low, high int) int {
	for low < high {
		if middle := int(uint(low+high) / 2); r.entries[middle].Key < key {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// firstFrom returns the first position whose key is at or above key. It widens the result of
// search exponentially, since the error bounds hold only for present keys.
func (r *Index[K]) firstFrom(key K) int {
	low := r.search(key)
	high := low
	for step := 1; low > 0 && r.entries[low-1].Key >= key; step *= 2 {
		low = max(low-step, 0)
	}
	for step := 1; high < len(r.entries) && r.entries[high].Key < key; step *= 2 {
		high += min(step, len(r.entries)-high)
	}
	return r.firstFromIn(key, low, high)
}

func (r *Index[K]) get(key K) uint64 {
	if at := r.search(key); at < len(r.entries) && r.entries[at].Key == key {
		return r.entries[at].Value
	}
	return 0
}

func (r *Index[K]) Get(keys loop.List) (sum uint64) {
	for _, key := range loop.Items[K](keys) {
		sum += r.get(key)
	}
	return sum
}

func (r *Index[K]) GetDependent(list loop.List) (sum uint64) {
	keys := loop.Items[K](list)
	var value uint64
	for i := range keys {
		value = r.get(keys[i+int(value>>63)])
		sum += value
	}
	return sum
}

func (r *Index[K]) Floor(keys loop.List) (sum uint64) {
	for _, key := range loop.Items[K](keys) {
		if at := r.firstFrom(key); at < len(r.entries) && r.entries[at].Key == key {
			sum += r.entries[at].Value
		} else if at > 0 {
			sum += r.entries[at-1].Value
		}
	}
	return sum
}

func (r *Index[K]) Ceil(keys loop.List) uint64 { return r.Scan(keys, 1) }

func (r *Index[K]) Scan(starts loop.List, length int) (sum uint64) {
	for _, start := range loop.Items[K](starts) {
		at := r.firstFrom(start)
		for _, found := range r.entries[at:min(at+length, len(r.entries))] {
			sum += found.Value
		}
	}
	return sum
}
