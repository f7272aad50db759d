package kernel

import (
	"math/bits"
	"unsafe"
)

// This file serves a sorted array that belongs to someone else, and may even change.
// Its kernels only guess, without a branch on what they read, and the caller checks
// the guess. They stay inside the array whatever it holds.

const (
	// SortedWindow is how many of the array's keys a guess compares.
	SortedWindow = 32
	// LevelWindow is how many separators it compares on each level.
	LevelWindow = 16
	// NoPrediction is the Reach where one window covers the first level, so that a
	// prediction would only cost time.
	NoPrediction = -1
)

// Sorted guides a search of an array of at least SortedWindow keys.
type Sorted struct {
	LinearModel
	Table []int // for each cell and one more, the number of keys in lower cells
	Reach int   // how far before the predicted position the search starts

	// The last level has the code of every SortedWindow-th key, and each level before
	// it every LevelWindow-th code of the next. LevelWindow gaps follow each.
	Levels []*int64
	Shift  uint // turns a position into an index of the first level

	Keys      unsafe.Pointer
	Width     uintptr // of a key, in bytes
	LastStart int     // of a window of keys
}

// SetKeys sets the array.
func SetKeys[K any](s *Sorted, keys []K) {
	s.Keys, s.Width, s.LastStart = unsafe.Pointer(&keys[0]), unsafe.Sizeof(keys[0]), len(keys)-SortedWindow
}

// Predict returns the position of code, were the keys spread evenly within each cell.
func (s *Sorted) Predict(norm int64) int {
	cell, fraction := bits.Mul64(uint64(max(norm, s.Base)-s.Base), s.Slope)
	ends := s.Table[min(cell, s.Last):][:2]
	within, _ := bits.Mul64(fraction, uint64(ends[1]-ends[0]))
	return ends[0] + int(within)
}

// PrefetchSorted returns the start of the window that should hold the place of code, and starts
// to load it.
func PrefetchSorted(s *Sorted, norm int64) int { return prefetchSorted(s, norm) }

// GuessRank returns the same start, and how many of the window's keys are below bound.
// It reads the keys' bits as signed integers, at the top of a word. Unless those ascend
// or descend within the window, the count is only sure to be at most SortedWindow.
func GuessRank(s *Sorted, norm, bound int64) (start, below int) { return guessRank(s, norm, bound) }

func windowStartPortable(s *Sorted, norm int64) (at int) {
	if s.Reach != NoPrediction {
		at = max(s.Predict(norm)-s.Reach, 0)
	}
	if len(s.Levels) > 0 {
		at >>= s.Shift & 63
		for _, level := range s.Levels {
			seps := (*[LevelWindow]int64)(unsafe.Add(unsafe.Pointer(level), 8*at))
			half := 8 * boolToInt(seps[7] < norm)
			at = (at + half + rankIn8(seps[half:], norm) + boolToInt(seps[15] < norm)) * LevelWindow
		}
		at *= SortedWindow / LevelWindow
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

// countBelow is exact if the keys ascend or descend. It starts with a load from each
// quarter, so that their cache lines arrive together.
func countBelow[T int8 | int16 | int32 | int64](keys *[SortedWindow]T, bound T) int {
	const last = SortedWindow - 1
	// Keys that descend are read backward.
	mirror := last & -boolToInt(keys[0] > keys[last])
	n := 8 * (boolToInt(keys[(7^mirror)&last] < bound) + boolToInt(keys[(15^mirror)&last] < bound) + boolToInt(keys[(23^mirror)&last] < bound))
	n += 4 * boolToInt(keys[(n+3^mirror)&last] < bound)
	n += 2 * boolToInt(keys[(n+1^mirror)&last] < bound)
	return n + boolToInt(keys[(n^mirror)&last] < bound) + boolToInt(keys[(last^mirror)&last] < bound)
}
