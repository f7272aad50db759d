package kernel

import (
	"math/bits"
	"unsafe"
)

// This file searches a sorted slice that the user owns, and might even change. Its
// functions only guess a position, without a branch on the keys that they read, and the
// caller checks the guess. They stay inside the slice whatever it holds.

const (
	// SortedWindow is how many of the slice's keys a guess compares: four cache lines of
	// 8-byte keys.
	SortedWindow = 32
	// LevelWindow is how many separators a guess compares on each level.
	LevelWindow = 16
	// NoPrediction is the value of Sorted.Reach when the whole first level fits in one
	// comparison, so that the model would only cost time.
	NoPrediction = -1
)

// Sorted is an index over a sorted slice of at least SortedWindow numbers. The model and
// Table predict a position. If that is too rough, levels of separators refine it, as the
// inner nodes of a B-tree would.
type Sorted struct {
	LinearModel
	Table []int // for each bucket and one more, the number of keys in lower buckets
	Reach int   // how far before the predicted position the search starts

	// Levels holds the separators, coarsest first. The last level has the normalized form
	// of every SortedWindow-th key, and each other level has every LevelWindow-th
	// separator of the next. Each is padded with LevelWindow gaps.
	Levels []*int64
	Shift  uint // a position shifted right by this is an index in the first level

	Keys      unsafe.Pointer // the slice's first element
	Width     uintptr        // of a key, in bytes
	LastStart int            // the last position at which a window fits
}

// SetKeys points s at keys, which it does not copy.
func SetKeys[K any](s *Sorted, keys []K) {
	s.Keys, s.Width, s.LastStart = unsafe.Pointer(&keys[0]), unsafe.Sizeof(keys[0]), len(keys)-SortedWindow
}

// Predict returns the position that norm would have if each bucket's keys were evenly
// spread.
func (s *Sorted) Predict(norm int64) int {
	bucket, fraction := bits.Mul64(uint64(max(norm, s.Base)-s.Base), s.Slope)
	ends := s.Table[min(bucket, s.Last):][:2]
	within, _ := bits.Mul64(fraction, uint64(ends[1]-ends[0]))
	return ends[0] + int(within)
}

// PrefetchSorted returns the start of the window in which norm probably belongs, and
// starts to load that window.
func PrefetchSorted(s *Sorted, norm int64) int { return prefetchSorted(s, norm) }

// GuessRank returns the start of the window in which norm probably belongs, and how many
// of the window's keys are below bound. It compares the keys' bits as signed integers, at
// the top of a word. The count is exact if those ascend or descend within the window, and
// is otherwise some number up to SortedWindow.
func GuessRank(s *Sorted, norm, bound int64) (start, below int) { return guessRank(s, norm, bound) }

// windowStartPortable returns the start of the window in which norm probably belongs.
func windowStartPortable(s *Sorted, norm int64) (at int) {
	if s.Reach != NoPrediction {
		at = max(s.Predict(norm)-s.Reach, 0)
	}
	if len(s.Levels) > 0 {
		at >>= s.Shift & 63
		for _, level := range s.Levels {
			seps := (*[LevelWindow]int64)(unsafe.Add(unsafe.Pointer(level), 8*at))

			// Count the separators below norm, and scale the index to the next level.
			half := 8 * boolToInt(seps[7] < norm)
			at = (at + half + rankIn8(seps[half:], norm) + boolToInt(seps[15] < norm)) * LevelWindow
		}
		at *= SortedWindow / LevelWindow // the last level scales by SortedWindow
	}
	return min(at&^(GroupSlots-1), s.LastStart)
}

func prefetchSortedPortable(s *Sorted, norm int64) int {
	start := windowStartPortable(s, norm)
	prefetch(unsafe.Add(s.Keys, uintptr(start)*s.Width), SortedWindow*s.Width, groupNormBytes)
	return start
}

func guessRankPortable(s *Sorted, norm, bound int64) (start, below int) {
	start = windowStartPortable(s, norm)
	switch window := unsafe.Add(s.Keys, uintptr(start)*s.Width); s.Width {
	case 8:
		return start, countBelow((*[SortedWindow]int64)(window), bound)
	case 4:
		return start, countBelow((*[SortedWindow]int32)(window), int32(bound>>32))
	case 2:
		return start, countBelow((*[SortedWindow]int16)(window), int16(bound>>48))
	default:
		return start, countBelow((*[SortedWindow]int8)(window), int8(bound>>56))
	}
}

// countBelow returns how many keys are below bound, if they ascend or descend. It is a
// binary search that starts with a load from each quarter, so that their cache lines
// arrive together.
func countBelow[T int8 | int16 | int32 | int64](keys *[SortedWindow]T, bound T) int {
	const last = SortedWindow - 1
	// An index XOR mirror counts from the end if the keys descend, as the bits of negative
	// floats do.
	mirror := last & -boolToInt(keys[0] > keys[last])
	n := 8 * (boolToInt(keys[(7^mirror)&last] < bound) +
		boolToInt(keys[(15^mirror)&last] < bound) +
		boolToInt(keys[(23^mirror)&last] < bound))
	n += 4 * boolToInt(keys[(n+3^mirror)&last] < bound)
	n += 2 * boolToInt(keys[(n+1^mirror)&last] < bound)
	return n + boolToInt(keys[(n^mirror)&last] < bound) + boolToInt(keys[(last^mirror)&last] < bound)
}
