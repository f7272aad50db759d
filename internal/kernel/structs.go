package kernel

import (
	"math"
	"unsafe"

	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/radix"
)

// This file has the structs that assembly reads, and their limits.

const (
	// GroupSlots is the number of slots in a group, whose norms fill one cache line. In memory a
	// group's payloads come first and its norms last.
	GroupSlots = 8
	// WindowSlots is how many slots one probe covers: the predicted group and the next.
	WindowSlots = 2 * GroupSlots
	// MinGroups is the least number of groups in a leaf: a window, and the group before it.
	MinGroups = 3

	// Gap is the norm of an empty slot, and the padding after separators. It is also the norm of
	// the greatest 64-bit integer; Leaf.Used tells them apart.
	Gap = math.MaxInt64

	// MaxChildren is the most children that Fences can cover.
	MaxChildren = 1024
	// BlockSize is the number of children in a Block.
	BlockSize = 1 << blockBits
	blockBits = 5
	// TableWindow is how many separators are compared after a table lookup.
	TableWindow = 8
	// FenceStep is the number of separators under one fine fence, and the number of gaps that
	// must follow a node's separators.
	FenceStep = 16

	// PathBits is the width of one level's child index in a path.
	PathBits = 10
	// MaxHeight is the height of the tallest tree whose paths fit in a word.
	MaxHeight = 64 / PathBits

	groupNormBytes = 8 * GroupSlots
)

// LeafRef is all that a lookup needs of a leaf. The parent keeps a copy, so a lookup reads no
// leaf header. The model's Last is the number of groups less two, and its Slope is 0 exactly if
// the leaf is flat.
type LeafRef struct {
	LinearModel
	// Norms points just past the first group's payloads, at its norms. In a leaf that has no norms,
	// the second group starts there.
	Norms unsafe.Pointer
}

// Leaf is the part of a leaf's header that the kernels read and write.
type Leaf struct {
	LeafRef
	Used       *uint64 // a bit for each slot, set where it holds an entry
	Owner      uint64  // the one tree that may write here
	Slots, Len int16
	First, End int16 // entries lie in [First, End), and touch both ends
	// RunBelow and RunAt are the Below and At of the Position where a run of inserts is expected
	// to go on, or RunAt is 0. Trying it first spares the run a search, and a vector load that
	// would stall on the store just made.
	RunBelow, RunAt int16
	MaxLen          int16 // at this length the leaf is full
	LastInsert      int16 // the slot of the last insert, or NoSlot

	MinLen      int16  // a delete below this length calls for a merge or a repack
	BuiltLen    int16  // the length when the leaf was built, less the deletes since
	Writes      uint16 // overwrites and deletes since the last copy, up to the most that fit
	EdgeInserts int16  // inserts past the last entry since the leaf was built, less those before the first
}

// NoSlot is no leaf's slot, nor beside one.
const NoSlot = math.MinInt16

// Child is a subtree and the number of keys in it.
type Child struct {
	Node  unsafe.Pointer // a *Leaf or a *Node, by level
	Count int
}

// Block describes BlockSize neighbouring children of a node, or fewer at its end.
type Block struct {
	Children *[BlockSize]Child // nil if the node keeps all its children in Node.Children
	Count    int               // of the keys under them
}

// Fences sample a node's separators, for a search that needs no model.
type Fences struct {
	Coarse [8]int64                       // every eighth of Fine
	Fine   [MaxChildren / FenceStep]int64 // every FenceStep-th separator
}

// Node is the part of an inner node that the kernels read. A normalized key belongs to the child
// whose index is the number of Seps below it.
type Node struct {
	LinearModel
	// Table gives, for each bucket, the number of separators in lower buckets. It
	// is nil where the model is too poor to beat the fences.
	Table  []uint16
	Seps   []int64   // each separator's norm minus one, ascending, then FenceStep gaps
	Refs   []LeafRef // of children that are leaves; if nil, read their headers
	Fences *Fences

	// The children lie in Children, or if that is nil in Blocks. The counts in Blocks are always kept.
	Children []Child
	Blocks   []Block
	Fanout   int // the number of children

	// Where keys have encodings, Encodings has the separators, and Prefix the start that they
	// share. Head repeats its first bits, and Mask marks how many it has.
	Head, Mask normkey.Head
	Prefix     string
	Encodings  []string

	// Ties has, for each separator, the level that ranks a key among all those with the same
	// normalized form, or nil if it is the only one. Ties is nil until any separators tie.
	Ties []*radix.Level
}

// Child returns the address of child i.
func (n *Node) Child(i int) *Child {
	if uint(i) < uint(len(n.Children)) {
		return &n.Children[i]
	}
	return &n.Blocks[i>>blockBits].Children[i&(BlockSize-1)]
}

// AddToCount adds delta to the count of child i and to that of its block, and returns the child.
// No other node may share that block.
func (n *Node) AddToCount(i, delta int) *Child {
	n.Blocks[i>>blockBits].Count += delta
	child := n.Child(i)
	child.Count += delta
	return child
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

// Position is where a key is in a tree, or where it belongs.
type Position struct {
	Leaf  *Leaf
	Path  uint64 // child indexes from the root down, PathBits each
	Below int    // last entry with a lower key, or -1
	At    int    // first entry with an equal or higher key, or Leaf.Slots
	// The search of a leaf sets these for the insert that follows: the key's norm, and whether
	// the key lacks the prefix that the leaf's norms skip.
	Norm           int64
	PrefixMismatch bool
}
