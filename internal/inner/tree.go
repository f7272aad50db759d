// Package inner implements the inner nodes of a map, and the balanced tree that
// they form over gapped leaves: routing, key counts, splits and merges, and
// copy-on-write.
//
// A node routes in two steps. Its linear model picks a bucket of a small table,
// which names the first candidate child, and one vector comparison of the next
// eight separators finishes the job. Where separators crowd into one bucket, two
// levels of fences take the table's place. Either way the separators decide.
//
// Only a search looks at keys. It leaves a kernel.Position with the path to a leaf,
// and all that follows goes by that path, so a comparison function that panics never
// finds the tree half changed. What depends on the kind of key is in number.go,
// encoded.go, compared.go and less.go, and kinds.go chooses among them.
//
// Start at [Tree], then [Tree.Insert] in write.go and rebalance in balance.go.
//
// Its functions trust their arguments. A Tree has no type parameters, so that
// little is compiled for each type of map: it hands out the addresses of payloads,
// and its callers, who know the types, load and store them.
package inner

import (
	"slices"
	"sync/atomic"

	"github.com/alexmap/alexmap/internal/census"
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// Tree is a balanced tree of leaves. It needs Init before it gets any.
//
// Every node names the one tree that may write to it; others copy it first.
// Nodes are copied from the root down, so a tree that owns a leaf owns the
// whole path to it.
type Tree struct {
	root kernel.Root
	traits
	owner      atomic.Uint64 // 0, which no node has, until the next write
	soleOwner  uint64        // the owner that loaded the leaves; while it lasts, none is shared
	appendLeaf *gapped.Leaf  // the last leaf, if a run of inserts has reached its end

	// What most writes change has a cache line that lookups on other cores do not read.
	len           int
	tookMemory    bool   // a write has rebuilt a leaf or copied a shared one since TookMemory was last called
	hasCopied     bool   // it has copied a leaf for a write, so overwrites are worth counting
	deletingFirst bool   // a hint that the next delete is of the first key. It may be stale
	overwrites    uint8  // in a row, up to manyOverwrites
	streak        uint8  // about how many inserts in a row took runPath
	runPath       uint64 // of the last insert that no kernel made. It may be stale
	events        census.Events
	generations   generations
}

// traits are the fields that Init sets, and that never change.
type traits struct {
	// These repeat what the layout knows, a load nearer to a lookup.
	numbers      normkey.Numbers
	numeric      bool
	integer      bool
	encoded      bool
	insertKernel gapped.InsertKernel
	fastPath     order.FastPath
	layout       *gapped.Layout
}

// Init sets the layout of an empty tree, and returns the tree.
func (t *Tree) Init(layout *gapped.Layout) *Tree {
	t.layout, t.numbers, t.numeric = layout, layout.Numbers, layout.Kind() == order.Number
	t.integer, t.insertKernel = t.numeric && t.numbers.AreIntegers(), layout.InsertKernel()
	t.encoded = !t.numeric && layout.Kind() != order.Compared
	if t.encoded {
		t.fastPath = layout.FastPath()
	}
	return t
}

// Layout returns the layout given to Init, or nil.
func (t *Tree) Layout() *gapped.Layout { return t.layout }

var lastOwner atomic.Uint64

// Owner returns the number that marks the nodes and leaves that the tree may write to. A clone
// takes it from the tree, which then draws a new one here.
func (t *Tree) Owner() uint64 {
	if t.owner.Load() == 0 {
		t.owner.Store(lastOwner.Add(1))
	}
	return t.owner.Load()
}

// Root returns the tree as the search kernels read it.
func (t *Tree) Root() *kernel.Root { return &t.root }

// Len returns the number of keys.
func (t *Tree) Len() int { return t.len }

// Events returns the restructurings so far.
func (t *Tree) Events() census.Events { return t.events }

// TookMemory reports whether a leaf has been rebuilt, or a shared one copied, since the last call.
func (t *Tree) TookMemory() (built bool) {
	built = t.tookMemory
	if built {
		t.tookMemory = false
	}
	return built
}

// CloneInto makes into a copy of t, in constant time. Both trees lose their owner, so each copies
// a node before it next writes there. It counts as a read of t, which is why the owner is atomic.
func (t *Tree) CloneInto(into *Tree) {
	if t.owner.Load() != 0 {
		t.owner.Store(0)
	}
	if into.owner.Load() != 0 {
		into.owner.Store(0)
	}
	into.root, into.len, into.appendLeaf = t.root, t.len, nil
	into.traits, into.generations = t.traits, generations{current: t.generations.current}
}

// MoveFrom moves the entries of from, which is left empty, into t in place of its own.
func (t *Tree) MoveFrom(from *Tree) {
	owner := from.owner.Load()
	from.CloneInto(t)
	t.owner.Store(owner)
	t.soleOwner = from.soleOwner
	from.root, from.len = kernel.Root{}, 0
	from.nextGeneration()
}

// BulkLoad fills an empty tree with leaves, given in order, that should belong to its Owner. It
// builds the levels above them from the bottom up.
func (t *Tree) BulkLoad(leaves []*gapped.Leaf) {
	if len(leaves) == 0 {
		return
	}
	var room [1]branch
	events := t.events
	t.buildRoot(t.leafBranches(slices.Grow(room[:0], len(leaves)), leaves), 0)
	t.events, t.soleOwner = events, t.Owner()
	if slices.ContainsFunc(leaves, func(l *gapped.Leaf) bool { return l.Header().Owner != t.soleOwner }) {
		t.soleOwner = 0
	}
}

// Join fills an empty tree with the entries of parts, which hold ascending key
// ranges. It shares their nodes, and copies only those along the seams.
func (t *Tree) Join(parts []*Tree) {
	parts = slices.DeleteFunc(slices.Clone(parts), func(part *Tree) bool { return part.len == 0 })
	if len(parts) == 0 {
		return
	}
	t.soleOwner = 0
	shared, height := make([]Tree, len(parts)), 0
	for i, part := range parts {
		part.CloneInto(&shared[i])
		if i > 0 {
			shared[i].trimEdge(false, 0)
		}
		if i < len(parts)-1 {
			shared[i].trimEdge(true, 0)
		}
		height = max(height, shared[i].root.Height)
	}
	// A short part is raised on nodes of one child, which buildRoot then merges away.
	branches := make([]branch, len(parts))
	for i := range shared {
		b := shared[i].rootBranch()
		for below := shared[i].root.Height; below < height; below++ {
			b = t.newNode(b, below == 0).branch(b.low)
		}
		if i > 0 {
			var pos kernel.Position
			b.low = t.separatorBetween(shared[i-1].SeekEdgeLeaf(true, &pos), shared[i].SeekEdgeLeaf(false, &pos))
		}
		branches[i] = b
	}
	t.buildRoot(branches, height)
}

// rootBranch returns the whole tree as a branch.
func (t *Tree) rootBranch() branch {
	return branch{child: t.AsSubtree().Child}
}

// leafBranches appends adjacent leaves to branches. The first gets no separator.
func (t *Tree) leafBranches(branches []branch, leaves []*gapped.Leaf) []branch {
	for i, leaf := range leaves {
		b := branch{child: leafChild(leaf)}
		if i > 0 {
			b.low = t.separatorBetween(leaves[i-1], leaf)
		}
		branches = append(branches, b)
	}
	return branches
}
