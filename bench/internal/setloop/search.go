package setloop

import (
	"slices"

	"github.com/alexmap/alexmap/inner"
)

// A Searcher finds keys in a sorted slice, and returns the sum of their positions.
type Searcher interface {
	Search(keys []uint64) uint64
	SearchBatch(keys []uint64) uint64
	// Bytes is its memory, without the slice's.
	Bytes() int
}

// NewIndex returns an inner.Index.
func NewIndex(sorted []uint64) (Searcher, error) {
	index, err := inner.NewIndex(sorted)
	return &indexed{index: index}, err
}

// NewBisection returns a Searcher that calls slices.BinarySearch.
func NewBisection(sorted []uint64) (Searcher, error) { return bisection(sorted), nil }

type indexed struct {
	index     *inner.Index[uint64]
	positions []int
}

func (x *indexed) Bytes() int { return x.index.Bytes() }

func (x *indexed) Search(keys []uint64) (sum uint64) {
	index := x.index
	for _, key := range keys {
		position, _ := index.Search(key)
		sum += uint64(position)
	}
	return sum
}

func (x *indexed) SearchBatch(keys []uint64) (sum uint64) {
	x.positions = slices.Grow(x.positions[:0], len(keys))[:len(keys)]
	x.index.SearchBatch(keys, x.positions)
	for _, position := range x.positions {
		sum += uint64(position)
	}
	return sum
}

type bisection []uint64

func (b bisection) Bytes() int                       { return 0 }
func (b bisection) SearchBatch(keys []uint64) uint64 { return b.Search(keys) }

func (b bisection) Search(keys []uint64) (sum uint64) {
	for _, key := range keys {
		position, _ := slices.BinarySearch(b, key)
		sum += uint64(position)
	}
	return sum
}
