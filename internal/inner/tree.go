// Package inner implements the inner nodes of a map, and the balanced tree that
// they form over gapped leaves: routing, key counts, splits and merges, and
// copy-on-write.
//
// A node routes in two steps. Its linear model picks a cell of a small table,
// which names the first candidate child, and one vector comparison of the next
// eight separators finishes the job. Where separators crowd into one cell, two
// levels of fences take the table's place. Either way the separators decide.
//
// Only a search looks at keys. It leaves a spot, with the route to a leaf, and
// all that follows goes by that route: so a comparison function that panics never
// finds the tree half changed. What depends on the kind of key is in number.go,
// image.go and compared.go, behind the seam in kinds.go.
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
	"github.com/alexmap/alexmap/internal/keycode"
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
	owner atomic.Uint64 // 0, which no node has, until the next write
	sower uint64        // the owner that planted the leaves; while it lasts, none is shared
	tail  *gapped.Leaf  // the last leaf, if a run of inserts has reached its end
	run   uint64        // one more than the route of the last insert, if that was in a run

	// What most writes change has a cache line that lookups on other cores do not read.
	len      int
	built    bool  // a write has built a leaf since Built was last called
	copies   bool  // it has copied a leaf for a write, so its leaves have wear
	draining bool  // the last removal was of the first key
	streak   uint8 // of overwrites, up to longStreak
	events   census.Events
	stamps   stamps
}

// traits are what Init sets.
type traits struct {
	// These repeat what the form knows, a load nearer to a lookup.
	numbers  keycode.Numbers
	numeric  bool
	integer  bool
	images   bool
	placer   gapped.Placer
	shortcut order.Shortcut
	form     *gapped.Form
}

// Init sets the form of an empty tree, and returns the tree.
func (t *Tree) Init(form *gapped.Form) *Tree {
	t.form, t.numbers, t.numeric = form, form.Numbers, form.Kind() == order.Number
	t.integer, t.placer = t.numeric && t.numbers.AreIntegers(), form.Placer()
	t.images = !t.numeric && form.Kind() != order.Compared
	if t.images {
		t.shortcut = form.Shortcut()
	}
	return t
}

// Form returns the form given to Init, or nil.
func (t *Tree) Form() *gapped.Form { return t.form }

var lastOwner atomic.Uint64

// Owner returns the mark of the leaves that the tree may write to.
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

// Built reports whether a leaf has been built or copied since the last call.
func (t *Tree) Built() (built bool) {
	built = t.built
	if built {
		t.built = false
	}
	return built
}

// Share makes into a copy of t, in constant time. It counts as a read of t.
func (t *Tree) Share(into *Tree) {
	if t.owner.Load() != 0 {
		t.owner.Store(0)
	}
	if into.owner.Load() != 0 {
		into.owner.Store(0)
	}
	into.root, into.len, into.tail = t.root, t.len, nil
	into.traits, into.stamps = t.traits, stamps{current: t.stamps.current}
}

// Take moves the entries of from, which is left empty, into t in place of its own.
func (t *Tree) Take(from *Tree) {
	owner := from.owner.Load()
	from.Share(t)
	t.owner.Store(owner)
	t.sower = from.sower
	from.root, from.len, from.tail = kernel.Root{}, 0, nil
}

// Plant fills an empty tree with leaves, given in order, that should bear its Owner.
// It builds the levels above them from the bottom up.
func (t *Tree) Plant(leaves []*gapped.Leaf) {
	if len(leaves) == 0 {
		return
	}
	var room [1]branch
	events := t.events
	t.crown(t.leafBranches(slices.Grow(room[:0], len(leaves)), leaves), 0)
	t.events, t.sower = events, t.Owner()
	if slices.ContainsFunc(leaves, func(l *gapped.Leaf) bool { return l.Head().Owner != t.sower }) {
		t.sower = 0
	}
}

// Join fills an empty tree with the entries of parts, which hold ascending key
// ranges. It shares their nodes, and copies only those along the seams.
func (t *Tree) Join(parts []*Tree) {
	parts = slices.DeleteFunc(slices.Clone(parts), func(part *Tree) bool { return part.len == 0 })
	if len(parts) == 0 {
		return
	}
	t.sower = 0
	shared, height := make([]Tree, len(parts)), 0
	for i, part := range parts {
		part.Share(&shared[i])
		if i > 0 {
			shared[i].trimEdge(false, 0)
		}
		if i < len(parts)-1 {
			shared[i].trimEdge(true, 0)
		}
		height = max(height, shared[i].root.Height)
	}
	// A short part is raised on nodes of one child, which crown then merges away.
	branches := make([]branch, len(parts))
	for i := range shared {
		b := shared[i].top()
		for below := shared[i].root.Height; below < height; below++ {
			b = t.newNode(b, below == 0).branch(b.low)
		}
		if i > 0 {
			var spot kernel.Spot
			b.low = t.separate(shared[i-1].Edge(true, &spot), shared[i].Edge(false, &spot))
		}
		branches[i] = b
	}
	t.crown(branches, height)
}

// top returns the whole tree as a branch.
func (t *Tree) top() branch {
	return branch{child: kernel.Child{Node: t.root.Top, Count: t.len}}
}

// leafBranches appends adjacent leaves to branches. The first gets no separator.
func (t *Tree) leafBranches(branches []branch, leaves []*gapped.Leaf) []branch {
	for i, leaf := range leaves {
		b := branch{child: leafChild(leaf)}
		if i > 0 {
			b.low = t.separate(leaves[i-1], leaf)
		}
		branches = append(branches, b)
	}
	return branches
}
