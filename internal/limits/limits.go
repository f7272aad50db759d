// Package limits holds the sizes of nodes, so that tests can shrink them.
package limits

import "github.com/alexmap/alexmap/internal/kernel"

// Sizes bounds the nodes of every map.
type Sizes struct {
	// MinSplitKeys is the fewest keys that a leaf is cut to hold, however poor its
	// model. It bounds the height and the headers' share of memory.
	MinSplitKeys int
	// LeafSlots bounds the work of one insert. Large leaves keep the inner
	// nodes few enough to stay in cache.
	LeafSlots int
	// CloneSlots is the size to which a leaf is cut if it is copied again and
	// again for few writes.
	CloneSlots int
	// SmallKeys is the most keys that a map keeps in a sorted array, with no tree.
	// SmallWideKeys takes its place for encoded keys, and for large entries.
	SmallKeys, SmallWideKeys int
	// MaxShift is the most slots that an insert moves; beyond it the leaf is
	// rebuilt.
	MaxShift int
	// MinChildren and MaxChildren bound an inner node. The root may have fewer.
	MinChildren, MaxChildren int
	// PartitionKeys is the size below which a SyncMap's partition never splits.
	PartitionKeys int
}

// MergeKeys is the size below which a leaf merges with a neighbour. It is far
// from MinSplitKeys so that splits and merges cannot alternate.
func (s *Sizes) MergeKeys() int { return s.MinSplitKeys / 2 }

// leafBytes is the size of a full-size leaf with 8-byte values.
const leafBytes = 256 << 10

// MaxSlots returns the slots in the largest leaf, given the bytes that a slot
// holds beside its normalized key.
func (s *Sizes) MaxSlots(payloadBytes uintptr) int {
	return min(s.LeafSlots, max(int(leafBytes/(8+payloadBytes))&^7, 4*s.MinSplitKeys))
}

// The sizes of the product, and sizes at which a few hundred keys make a tall
// tree.
var (
	Standard = Sizes{
		MinSplitKeys: 32, LeafSlots: 16384, CloneSlots: 64, SmallKeys: 64, SmallWideKeys: 16, MaxShift: 256,
		MinChildren: 256, MaxChildren: kernel.MaxChildren, PartitionKeys: 4096,
	}
	Small = Sizes{
		MinSplitKeys: 8, LeafSlots: 256, CloneSlots: 32, SmallKeys: 12, SmallWideKeys: 6, MaxShift: 16,
		MinChildren: 6, MaxChildren: 72, PartitionKeys: 64,
	}
	Tiny = Sizes{
		MinSplitKeys: 2, LeafSlots: 8, CloneSlots: 8, SmallKeys: 2, SmallWideKeys: 2, MaxShift: 2,
		MinChildren: 4, MaxChildren: 8, PartitionKeys: 4,
	}
)

// Current is what maps use.
var Current = Standard

// Use changes Current for a test. No map may be used across the change.
func Use(sizes Sizes) (restore func()) {
	previous := Current
	Current = sizes
	return func() { Current = previous }
}
