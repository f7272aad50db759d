package kernel

import (
	"math"
	"unsafe"

	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/radix"
)

const (
	// GroupSlots is the number of slots in a group, whose codes fill one cache
	// line. In memory a group's values come first and its codes last.
	GroupSlots = 8
	// WindowSlots is how many slots one probe covers: the predicted group and
	// the next.
	WindowSlots = 2 * GroupSlots
	// MinGroups is the least number of groups in a leaf: what one probe compares.
	MinGroups = 3

	// Gap is the code of an empty slot and the padding after separators. It is
	// also the code of the greatest 64-bit integer; Leaf.Used tells them apart.
	Gap = math.MaxInt64

	// MaxChildren is the most that Node.Coarse and Node.Fine can cover.
	MaxChildren = 1024
	// TableWindow is how many separators are compared after a table lookup.
	TableWindow = 8
	// FenceStep is the number of separators under one fine fence, and the
	// number of Gap codes that must follow a node's separators.
	FenceStep = 16

	// PathBits is the width of one level's child index in Spot.Route.
	PathBits = 10
	// MaxHeight is the height of the tallest tree whose routes fit.
	MaxHeight = 64 / PathBits

	groupNormBytes = 8 * GroupSlots
)

// LeafRef is all that a lookup needs of a leaf. The parent keeps a copy, so a
// lookup reads no leaf header. Last is the number of groups less two.
type LeafRef struct {
	LinearModel
	Norms unsafe.Pointer // the first group's codes
}

// Leaf is the searchable part of a leaf's header.
type Leaf struct {
	LeafRef
	Used       *uint64 // a bit for each slot, set where it holds an entry
	Owner      uint64  // the one tree that may write here
	Slots, Len int16
	First, End int16 // entries lie in [First, End), and touch both ends
	// RunBelow and RunAt are the Spot where a run of inserts is expected to go
	// on, or RunAt is 0. Trying it first spares the run a search, and a vector
	// load that would stall on the store just made.
	RunBelow, RunAt int16
	MaxLen          int16 // an insert at this length rebuilds the leaf
	LastInsert      int16 // the slot of the last insert, or NoSlot

	MinLen      int16  // a removal below this length calls for a repack
	BuiltLen    int16  // the length when the leaf was built, less the removals since
	Writes      uint16 // overwrites and removals since the last copy, up to the most that fit
	EdgeInserts int16  // inserts past the last entry since the leaf was built, less those before the first
}

// NoSlot is no leaf's slot, nor beside one.
const NoSlot = math.MinInt16

// Child is a subtree and the number of keys in it.
type Child struct {
	Node  unsafe.Pointer // a *Leaf or a *Node, by level
	Count int
}

// Node is the searchable part of an inner node. A code belongs to the child
// whose index is the number of separators below that code.
type Node struct {
	LinearModel
	// Table gives, for each cell, the number of separators in lower cells. It
	// is nil where the line is too poor to beat the fences.
	Table    []uint16
	Seps     []int64   // ascending, then FenceStep gaps
	Refs     []LeafRef // of children that are leaves; if nil, read their headers
	Children []Child

	// Where keys have images: the separators, and the start that they share. Head
	// has the first bits of that, as many as Mask.
	Head, Mask normkey.Head
	Prefix     string
	Encodings  []string

	Coarse [8]int64                       // every eighth of Fine
	Fine   [MaxChildren / FenceStep]int64 // every FenceStep-th of Seps

	// Ties has, for each separator, the level that ranks a key among all those with the same
	// normalized form, or nil if it is the only one. Ties is nil until any separators tie.
	Ties []*radix.Level
}

// Root is where a descent starts. No entry point accepts a nil Top.
type Root struct {
	Top    unsafe.Pointer // a *Leaf if Height is 0, else a *Node
	Height int            // levels of inner nodes
	Stride uintptr        // bytes in a group
	Value  uintptr        // bytes in a payload, which starts with the value
	// TurnBits is always PathBits. Only callers of the released inner.Tree.Root read it.
	TurnBits uint64
}

// Position is the place of a code in a leaf.
type Position struct {
	Leaf  *Leaf
	Path  uint64 // child indexes from the root down, RouteBits each
	Below int    // last entry with a lower code, or -1
	At    int    // first entry with an equal or higher code, or Leaf.Slots
	// Norm and Stray are for the leaf's own use, between a search and an insert:
	// the key's code, and whether the key lacks the bits that the codes skip.
	Norm           int64
	PrefixMismatch bool
}
