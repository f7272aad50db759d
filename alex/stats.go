package alex

import (
	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/kernel"
)

// Stats describes the shape of a [Map]. It suits [expvar] and JSON. Later
// releases may add fields.
type Stats struct {
	Len        int // keys
	Height     int // levels: 0 if empty, 1 for a single leaf
	Leaves     int
	InnerNodes int

	// Bytes is the memory of the map and its nodes, shared with a clone or not.
	// It leaves out what keys and values point to, and the allocator's rounding.
	Bytes      int
	InnerBytes int     // the part of Bytes in inner nodes
	Fill       float64 // the share of the leaves' slots in use

	// The distance, in slots, from where a leaf's model predicts a key to where
	// it is. Up to about 8 it costs a lookup nothing. A leaf that is small enough
	// to be searched whole has no model, and counts as 0.
	MeanError float64
	MaxError  int

	// Restructurings since the map was built or cloned.
	Splits   uint64 // nodes added by dividing others
	Merges   uint64 // nodes removed by joining them to others
	Retrains uint64 // leaves rebuilt with new models

	Kernel string // "avx512", "avx2", "neon" or "portable"
}

// Stats measures the map. It reads every key, so it takes time in proportion.
func (m *Map[K, V]) Stats() Stats { return statsOf(coreOf(m)) }

// statsOf measures a map, which may be nil. It has no type parameters, so it is compiled once.
func statsOf(x *index.Core) Stats {
	stats := Stats{Len: x.Len(), Kernel: kernel.Name()}
	if x == nil {
		return stats
	}
	totals, height := x.Measure()
	stats.Splits, stats.Merges, stats.Retrains = totals.Splits, totals.Merges, totals.Retrains
	if stats.Len == 0 {
		return stats
	}
	stats.Height = height
	stats.Leaves, stats.InnerNodes = totals.Leaves, totals.InnerNodes
	stats.Bytes = totals.LeafBytes + totals.InnerBytes
	stats.InnerBytes = totals.InnerBytes
	stats.Fill = float64(stats.Len) / float64(totals.Slots)
	stats.MeanError, stats.MaxError = float64(totals.ErrorSum)/float64(stats.Len), totals.MaxError
	return stats
}

// Check verifies every invariant of the map's structure. An error names the one
// that is broken and the path to it; it means a bug in this package, or a write
// that raced with another use of the map.
func (m *Map[K, V]) Check() error { return withPackageName(coreOf(m).Check()) }
