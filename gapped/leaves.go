// Package gapped shows how well a map of package alex has learned its keys.
//
// A map keeps its entries in leaves: sorted arrays with gaps, each with a linear model
// that predicts the slot of a key. A leaf is as large as its model allows. So smooth keys
// give few leaves of thousands, and clustered keys many of a few dozen.
//
// Start at [Leaves], which yields a [Summary] of each leaf.
package gapped

import (
	"iter"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/order"
)

// Summary describes one leaf.
type Summary[K any] struct {
	Min, Max   K   // its least key and its greatest
	Len, Slots int // its entries, and its room for them

	// The distance, in slots, between where the model predicts a key and where it is.
	// Up to about 8 it costs a lookup nothing. A leaf that is small enough to be
	// searched whole may have no model, and then both are 0.
	MeanError float64
	MaxError  int
}

// Leaves iterates over the leaves of m in the order of their keys. A small map is
// one leaf, and an empty or nil map has none.
//
// It reads every key. If the loop's body changes the map, the loop goes on with the
// leaf that then holds the first key above the last Max.
func Leaves[K, V any](m *alex.Map[K, V]) iter.Seq[Summary[K]] {
	return func(yield func(Summary[K]) bool) {
		for from := (order.Bound[K]{}); ; {
			least, greatest, length, totals := index.LeafFrom((*index.Index[K, V])(m), from)
			if length == 0 {
				return
			}
			mean := float64(totals.ErrorSum) / float64(length)
			if !yield(Summary[K]{least, greatest, length, totals.Slots, mean, totals.MaxError}) {
				return
			}
			from = order.Bound[K]{Key: greatest, Kind: order.Exclusive}
		}
	}
}
