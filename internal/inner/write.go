package inner

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
)

// Insert adds a key that is absent at pos, in a leaf that the tree owns, and returns its payload
// for the caller to store. If the overflow is pending, the leaf was full and the caller must
// then call RebuildLeaf.
func (t *Tree) Insert(pos *kernel.Position) (gapped.Payload, gapped.Overflow) {
	t.countInsert(pos.Path)
	p := t.layout.TryInsert(pos)
	if p == nil && t.enlarge(pos) {
		p = t.layout.TryInsert(pos)
	}
	if p == nil {
		return t.layout.Overflow(pos)
	}
	t.noteRun(pos)
	return p, gapped.Overflow{}
}

// countInsert counts a new key in the nodes on a path.
func (t *Tree) countInsert(path uint64) {
	t.addToCounts(path, 1)
	t.overwrites = 0
}

// enlarge replaces the leaf at pos by a larger copy, if that will make room, and moves pos to it.
func (t *Tree) enlarge(pos *kernel.Position) bool {
	larger := t.layout.Enlarge(pos, t.spareAt(pos))
	if larger == nil {
		return false
	}
	t.nextGeneration()
	child := leafChild(larger)
	if t.root.Height == 0 {
		t.root.Top = child.Node
	} else {
		child.Count++ // the new key has been counted
		t.parent(pos.Path).setChild(kernel.ChildIndex(pos.Path, 0), child)
	}
	return true
}

// RebuildLeaf finishes an insert that the leaf at pos has refused. It replaces the leaf by one
// or more, and splits the nodes above if they overflow.
func (t *Tree) RebuildLeaf(pos *kernel.Position, overflow gapped.Overflow) {
	t.tookMemory = true
	t.replaceLeaf(pos.Path, overflow.Rebuild(nil, pos, t.spareAt(pos)))
}

// longStreak is how many inserts in a row must have gone to one leaf for the next to try it
// before a descent. Where runs alternate, that try would fail too often to pay.
const longStreak = 8

// noteRun remembers the leaf at pos, which has just had an insert, for the next.
func (t *Tree) noteRun(pos *kernel.Position) {
	streak := t.streak / 2
	if pos.Path == t.runPath {
		streak = min(t.streak+1, 2*longStreak)
	}
	t.runPath, t.streak = pos.Path, streak
	// To try a number against the last leaf takes one comparison, so that needs no streak.
	if t.appendLeaf == nil && (t.numeric || streak >= longStreak) {
		if leaf := gapped.LeafOf(pos.Leaf); leaf.RunIsAtEnd() && t.isLast(pos) {
			t.appendLeaf = leaf
		}
	}
}

// BeginPop makes the first leaf or the last writable, takes one key off the counts above it, and
// returns the leaf and its slot at that end. The caller reads the entry, and calls EndPop.
func (t *Tree) BeginPop(last bool) (_ *gapped.Leaf, slot int) {
	if !t.AllWritable() && t.edgeLeaf(last).Header().Owner != t.owner.Load() {
		t.makeEdgeWritable(last)
	}
	leaf := t.addToEdgeCounts(last, -1)
	if last {
		return leaf, int(leaf.Header().End) - 1
	}
	return leaf, int(leaf.Header().First)
}

// edgeLeaf returns the first leaf or the last.
func (t *Tree) edgeLeaf(last bool) *gapped.Leaf { return t.AsSubtree().EdgeLeaf(last) }

// addToEdgeCounts adds delta to the counts above the first leaf or the last, and returns that leaf.
func (t *Tree) addToEdgeCounts(last bool, delta int) *gapped.Leaf {
	t.len += delta
	at := t.root.Top
	for range t.root.Height {
		n := asNode(at)
		at = n.AddToCount(n.edgeChild(last), delta).Node
	}
	return asLeaf(at)
}

func (t *Tree) makeEdgeWritable(last bool) {
	var pos kernel.Position
	for t.SeekEdgeLeaf(last, &pos); !t.IsWritable(&pos); t.SeekEdgeLeaf(last, &pos) {
		t.MakeWritable(&pos)
	}
}

// EndPop deletes the entry that BeginPop has returned. If that leaves the leaf under its MinLen, it
// merges or repacks it, unless the tree can afford its spare slots.
func (t *Tree) EndPop(last bool, leaf *gapped.Leaf, slot int) {
	if low := t.layout.Delete(leaf, slot); low && !t.affordsAtEdge(leaf) {
		var pos kernel.Position
		t.SeekEdgeLeaf(last, &pos)
		t.afterDelete(&pos, last && leaf.Len() == 0, true)
	}
}

// Delete removes the entry at pos.At, in a leaf that the tree owns.
func (t *Tree) Delete(pos *kernel.Position) {
	wasFirst := pos.At == int(pos.Leaf.First)
	t.deletingFirst = wasFirst && pos.Path == 0
	t.addToCounts(pos.Path, -1)
	borrowed := wasFirst && pos.Path != 0 && !t.numeric // a numeric separator borrows no key
	if low := t.layout.Delete(gapped.LeafOf(pos.Leaf), pos.At); low || borrowed {
		t.afterDelete(pos, borrowed, low)
	}
}

// afterDelete follows up a delete from the leaf at pos. first says that the leaf has lost its
// first key, and low that it is under its MinLen.
func (t *Tree) afterDelete(pos *kernel.Position, first, low bool) {
	if first {
		t.RefreshSeparator(pos)
	}
	if low {
		t.shrink(pos)
	}
}

// RefreshSeparator replaces the separator before the leaf at pos, if that borrows a first key
// which has been deleted or replaced. That separator is in the lowest node where the path does not
// take the first child. The tree must own the leaf.
func (t *Tree) RefreshSeparator(pos *kernel.Position) {
	var (
		holder *node
		sep    int
	)
	at := t.root.Top
	for level := t.root.Height - 1; level >= 0; level-- {
		n, i := asNode(at), kernel.ChildIndex(pos.Path, level)
		at = n.Child(i).Node
		if i > 0 {
			holder, sep = n, i-1
		}
	}
	if holder == nil || !holder.borrowsKey(sep) {
		return
	}
	leaf := gapped.LeafOf(pos.Leaf)
	if leaf.Len() == 0 {
		if holder.overLeaves {
			return // the separator goes with the leaf
		}
		// The empty leaf is its parent's first child, and the second is about to take its place.
		leaf = asLeaf(t.Parent(pos.Path).Child(1).Node)
	}
	holder.replaceSeparator(sep, t.separatorBetween(nil, leaf))
}

// addToCounts adds delta to the counts of keys on a path.
func (t *Tree) addToCounts(path uint64, delta int) {
	t.len += delta
	at := t.root.Top
	for level := t.root.Height - 1; level >= 0; level-- {
		at = asNode(at).AddToCount(kernel.ChildIndex(path, level), delta).Node
	}
}

// edgeShare sets the spare slots that the first and the last leaf may each
// have: one for this many keys in the tree. Queues and logs work at the ends,
// and with this room their leaves are copied once rather than again and again.
const edgeShare = 16

// smallTreeSpare is the most spare slots that a small tree may have at an end, beyond its
// edgeShare.
const smallTreeSpare = 1024

// isLast reports whether the leaf at pos is the last. The first is the one whose path is 0.
func (t *Tree) isLast(pos *kernel.Position) bool { return t.edgeLeaf(true).Header() == pos.Leaf }

// spareAt returns the room that the leaf at pos may keep for a run of inserts.
func (t *Tree) spareAt(pos *kernel.Position) (spare gapped.Spare) {
	// A small tree can afford to grow faster: its spare slots are few in all.
	slots := max(t.len/edgeShare, min(t.len, smallTreeSpare))
	if pos.Path == 0 {
		spare.Front = slots
	}
	if t.isLast(pos) {
		spare.Back = slots
	}
	return spare
}

// affordsAtEdge reports whether the first or the last leaf may stay as it is, however few keys
// it has.
func (t *Tree) affordsAtEdge(leaf *gapped.Leaf) bool {
	return leaf.Len() > 0 && t.len/edgeShare >= int(leaf.Header().Slots)
}

// shrink drops, merges or repacks a leaf that a delete has left under its MinLen.
func (t *Tree) shrink(pos *kernel.Position) {
	leaf, spare := gapped.LeafOf(pos.Leaf), 0
	if pos.Path == 0 || t.isLast(pos) {
		spare = t.len / edgeShare
	}
	switch {
	case spare > 0 && t.affordsAtEdge(leaf):
		return
	case leaf.Len() == 0 || t.undersized(leaf):
		t.replaceLeaf(pos.Path, nil)
	case leaf.Sparse(spare):
		t.replaceLeaf(pos.Path, t.repack(leaf))
	default:
		return
	}
	t.trimEdges()
}

// undersized reports whether a leaf has too few keys for the middle of a tree.
func (t *Tree) undersized(leaf *gapped.Leaf) bool {
	return leaf.Len() < limits.Current.MergeKeys() && t.root.Height > 0
}

// trimEdges takes back the spare slots that a smaller tree no longer affords.
func (t *Tree) trimEdges() {
	if t.len > 0 {
		t.trimEdge(false, t.len/edgeShare)
		t.trimEdge(true, t.len/edgeShare)
	}
}

// trimEdge holds the first or the last leaf to the given spare slots. With none
// it must be fit for the middle of a tree.
func (t *Tree) trimEdge(last bool, spare int) {
	var pos kernel.Position
	leaf := t.SeekEdgeLeaf(last, &pos)
	if !leaf.Sparse(spare) && (spare > 0 || !t.undersized(leaf)) {
		return
	}
	t.copyNodesOnPath(pos.Path, false)
	t.replaceLeaf(pos.Path, t.repack(leaf))
}

// repack returns new leaves with the entries of adjacent old ones, which must not be used again:
// those that the tree owns may go to the free list.
func (t *Tree) repack(old ...*gapped.Leaf) []*gapped.Leaf {
	return t.layout.Repack(nil, old, t.Owner())
}

// replaceLeaf puts leaves in place of the leaf at the end of a path whose nodes the tree owns. It
// then rebalances each node on the path, from the bottom up. Given no leaves it only rebalances,
// which drops the old leaf if it is empty, and merges it if it is too small.
func (t *Tree) replaceLeaf(path uint64, leaves []*gapped.Leaf) {
	var room [4]branch
	branches := t.leafBranches(room[:0], leaves)
	if len(branches) > 0 {
		t.events.Retrains++
		t.events.Splits += uint64(len(branches) - 1)
	}
	switch {
	case t.root.Height > 0:
		t.replaceUnder(asNode(t.root.Top), t.root.Height-1, path, branches)
		t.rebalanceRoot()
	case len(branches) > 0:
		t.buildRoot(branches, 0)
	default:
		t.rebalanceRoot()
	}
}

// replaceUnder does the work of replaceLeaf in n, whose children are at the given level, and
// below it.
func (t *Tree) replaceUnder(n *node, level int, path uint64, branches []branch) {
	i := kernel.ChildIndex(path, level)
	end := i + 1
	switch {
	case !n.overLeaves:
		t.replaceUnder(asNode(n.Child(i).Node), level-1, path, branches)
	case len(branches) > 0:
		n.replace(i, i+1, branches)
		end = i + len(branches)
	}
	t.rebalance(n, i, end)
}
