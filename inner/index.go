// Package inner is a learned index for a sorted slice of numbers that you own, in
// memory or in a mapped file. It serves a program that would otherwise call
// [slices.BinarySearch] many times on one slice.
//
// An [Index] routes as the inner nodes of an alex map do. A linear model picks a cell
// of a small table, which predicts the key's position, and one vector comparison of the 32
// keys there settles it. Where keys are too clustered for that, the prediction goes
// through levels of separators first, each of which makes it 16 times as precise. The
// keys then confirm the answer, and the rare one that they refute is found by binary search.
//
// Start at [NewIndex] and [Index.Search].
package inner

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
)

// Number is any integer or float type.
type Number interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 |
		~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr |
		~float32 | ~float64
}

// Index finds keys in a sorted slice. It never changes, so any number of goroutines
// may search it at once. The zero Index is that of an empty slice.
type Index[K Number] struct {
	keys  []K // without the NaNs, which sort first, and which < cannot place
	nans  int
	guide *guide // nil below guidedKeys
}

// Go compiles generic code in the user's package, which can inline the kernel's wrappers
// only if this package has inlined them too. The linker drops these instances.
var (
	_ Index[uint64]
	_ Index[float64]
)

// NewIndex returns an index of sorted, which it keeps and does not copy. The keys
// must be in the order of [slices.Sort], and may repeat; the error names the first
// index that is out of order.
//
// If the slice is changed later, answers may be wrong, but nothing outside it is read.
func NewIndex[K Number](sorted []K) (*Index[K], error) {
	for i := 1; i < len(sorted); i++ {
		if cmp.Less(sorted[i], sorted[i-1]) {
			return nil, fmt.Errorf("inner: NewIndex: keys must not descend, but index %d has %v after %v", i, sorted[i], sorted[i-1])
		}
	}
	x := new(Index[K])
	for x.nans < len(sorted) && isNaN(sorted[x.nans]) {
		x.nans++
	}
	x.keys = sorted[x.nans:]
	if len(x.keys) >= guidedKeys {
		x.guide = newGuide(x.keys)
	}
	return x, nil
}

// Search returns the number of keys below key, and whether key is present, exactly
// as [slices.BinarySearch] does.
func (x *Index[K]) Search(key K) (int, bool) {
	g := x.guide
	if g == nil || isNaN(key) {
		return x.bisect(key, 0, len(x.keys))
	}
	// The kernel guesses from the normalized key where the window of keys starts, and
	// counts those in it that are below key. It compares their raw bits as signed
	// integers, so the count is wrong if the top bit changes within the window; the keys
	// then refute the guess. The tests of K's kind are constants to the compiler.
	var start, below int
	if isFloat := K(1)/2 != 0; isFloat {
		word := normkey.Bits(key + 0) // -0 becomes 0
		negative := word >> 63        // all ones or all zeros
		lowestBit := int64(1) << ((64 - 8*g.Width) & 63)
		code := (word&math.MaxInt64 ^ negative) - negative // the magnitude, with the sign
		if g.scale != 0 {
			code = scaledCode(float64(key) * g.scale)
		}
		start, below = kernel.GuessRank(&g.Sorted, code, word+lowestBit&negative)
		below += (kernel.SortedWindow - 2*below) & int(negative) // the bits of negative floats sort backward
	} else if isUnsigned := K(0)-1 > 0; isUnsigned {
		start, below = kernel.GuessRank(&g.Sorted, normkey.Bits(key)^math.MinInt64, normkey.Bits(key))
	} else {
		start, below = kernel.GuessRank(&g.Sorted, normkey.Bits(key), normkey.Bits(key))
	}
	keys, at := x.keys, start+below
	if before := at - 1; uint(before) < uint(len(keys)) && keys[before] >= key {
		return x.correct(key, at)
	}
	if uint(at) >= uint(len(keys)) {
		return x.nans + at, false
	}
	if keys[at] < key {
		return x.correct(key, at)
	}
	return x.nans + at, keys[at] == key
}

// correct finds key after a wrong guess. It searches around the guess if key lies there, as it
// usually does, and otherwise the key's whole cell.
func (x *Index[K]) correct(key K, guess int) (int, bool) {
	lo, hi := max(guess-kernel.SortedWindow-1, 0), min(guess+kernel.SortedWindow, len(x.keys)-1)
	if x.keys[lo] >= key || x.keys[hi] < key {
		lo, hi = x.guide.cellOf(codeOf(x.guide, key))
	}
	return x.bisect(key, lo, hi)
}

// bisect finds key by binary search, given that its position in x.keys is in [lo, hi].
func (x *Index[K]) bisect(key K, lo, hi int) (int, bool) {
	if isNaN(key) {
		return 0, x.nans > 0
	}
	at, _ := slices.BinarySearch(x.keys[lo:hi], key)
	at += lo
	return x.nans + at, at < len(x.keys) && x.keys[at] == key
}

// SearchBatch stores in positions what Search returns first for each of keys, which
// may come in any order. It panics if the lengths differ.
//
// In a large slice it is faster than a loop of Search, because more of the searches
// wait for memory together.
func (x *Index[K]) SearchBatch(keys []K, positions []int) {
	if len(keys) != len(positions) {
		panic(fmt.Sprintf("inner: SearchBatch: %d keys but %d positions", len(keys), len(positions)))
	}
	g := x.guide
	if len(x.keys) < cachedKeys {
		for i, key := range keys {
			positions[i], _ = x.Search(key)
		}
		return
	}
	var starts [batchKeys]int
	for len(keys) > 0 {
		batch := keys[:min(len(keys), batchKeys)]
		for i, key := range batch {
			starts[i] = kernel.PrefetchSorted(&g.Sorted, codeOf(g, key))
		}
		for i, key := range batch {
			w := (*[kernel.SortedWindow]K)(x.keys[starts[i]:])
			// A search of the window without branches: the quarter first, and then by halves.
			n := 8 * (count(w[7] < key) + count(w[15] < key) + count(w[23] < key))
			n += 4 * count(w[(n+3)&31] < key)
			n += 2 * count(w[(n+1)&31] < key)
			at := starts[i] + n + count(w[n&31] < key)
			if x.keys[max(at-1, 0)] < key && key <= x.keys[at] {
				positions[i] = x.nans + at
			} else {
				positions[i], _ = x.Search(key)
			}
		}
		keys, positions = keys[len(batch):], positions[len(batch):]
	}
}

const (
	// cachedKeys is the size of slice from which it outgrows the cache, so that prefetching pays.
	cachedKeys = 1 << 16
	// batchKeys is how many searches wait for memory together: more than a core has
	// cache misses in flight.
	batchKeys = 32
)

// count turns a comparison into a number. A branch on it could not be predicted.
func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// Bytes returns the memory that the index takes beside the slice: at most a byte a
// key, or 40 bytes if that is more.
func (x *Index[K]) Bytes() int { return int(reflect.TypeFor[Index[K]]().Size()) + x.guide.bytes() }

func isNaN[K Number](key K) bool { return key != key }
