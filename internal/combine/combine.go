package combine

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/order"
)

// Op says which keys of two maps a result has.
type Op kinds

// The operations.
const (
	Union               = Op(onlyA | onlyB | both | shared)
	Intersection        = Op(both | shared)
	Difference          = Op(onlyA)
	SymmetricDifference = Op(onlyA | onlyB)
)

// keeps reports whether the result has the keys of the given kind.
func (op Op) keeps(kind kinds) bool { return kinds(op)&kind != 0 }

// A strategy is a way to compute the result of a job.
type strategy uint8

const (
	nothingToDo strategy = iota
	editA                // start from a's entries, and set or delete each key of b
	sortB                // start empty, and set each key of b, which has another order
	editB                // start from b's entries, and set or delete each key of a
	probeB               // start empty, and look up each key of a in b
	probeA               // start empty, and look up each key of b in a
	mergeTrees           // walk both trees side by side
)

// To set or delete a key in a clone copies one leaf, which takes less time than to merge
// that leaf with another. That is the better way if the clone has editRatio times the
// keys of the other map. A map that is changed in place needs no copies, so there a
// lower ratio will do.
const (
	editRatio        = 128
	editRatioInPlace = 16
)

// A job is one operation on two maps. Either map may be nil.
type job struct {
	op     Op
	a, b   *index.Core
	result *index.Core    // new, or a itself
	layout *gapped.Layout // a's, or nil if a is nil or its keys have no order
	merges bool           // a callback of the user's gives the values of common keys

	// target is the map that the strategy fills or edits. It is result, unless that is
	// a and has to stay readable until the end.
	target *index.Core
}

// start chooses a strategy, and prepares the target for it. If the orders of the maps
// disagree, it panics before anything has changed.
func (j *job) start() strategy {
	inPlace := j.result == j.a
	if j.merges || j.a == j.b && j.a != nil {
		// The callback may write to the maps, and a map must not be edited while it is read.
		j.a, j.b = snapshot(j.a), snapshot(j.b)
	}
	chosen := j.choose(inPlace)
	j.target = j.result
	if chosen == nothingToDo || chosen == editA && inPlace {
		return chosen
	}
	if inPlace {
		j.target = new(index.Core)
	}
	switch {
	case chosen == editA:
		j.target.CloneOf(j.a)
	case chosen == editB:
		j.target.CloneOf(j.b)
	case j.layout == nil:
		j.target.EmptyLike(j.b)
	default:
		j.target.EmptyLike(j.a)
	}
	return chosen
}

// choose returns the cheapest strategy that is right for the maps' orders, which it checks.
func (j *job) choose(inPlace bool) strategy {
	lenA, lenB := j.a.Len(), j.b.Len()
	takesA, takesB := j.op.keeps(onlyA), j.op.keeps(onlyB)
	if j.layout == nil { // a has no keys, and the result gets b's order
		switch {
		case j.b == nil, j.result == nil && (lenB == 0 || !takesB): // a nil map ignores removals
			return nothingToDo
		case takesB:
			return editB
		}
		return probeB
	}

	sameOrder := lenB == 0 || j.layout.SameOrder(j.b.Layout())
	switch {
	case lenA == 0 && !takesB:
		return probeB
	case lenA == 0 && !sameOrder:
		return sortB
	case !sameOrder:
		checkOrders(j.a.AsTree(), j.b.AsTree(), takesB)
	}

	ratio := editRatio
	if inPlace {
		ratio = editRatioInPlace
	}
	switch {
	case takesA && (isSmall(j.b) || lenB <= lenA/ratio):
		return editA
	case !sameOrder: // the other loops would let b's order decide
		return mergeTrees
	case takesB && (isSmall(j.a) || lenA <= lenB/editRatio):
		return editB
	case !takesA && lenB < lenA && (isSmall(j.a) || isSmall(j.b)):
		return probeA
	case isSmall(j.a) || isSmall(j.b):
		return probeB
	}
	return mergeTrees
}

// isSmall reports whether a loop over the keys of x takes less time than a walk of two
// trees. A small map has no tree, and one would have to be built for the walk.
func isSmall(x *index.Core) bool { return x.Tree() == nil || x.Len() <= limits.Current.SmallKeys }

// canProbe reports whether two maps, which are not empty, are best compared by looking up
// the keys of the shorter in the longer.
func canProbe(a, b *index.Core) bool {
	return (isSmall(a) || isSmall(b)) && a.Layout().SameOrder(b.Layout())
}

// equalKeysMayDiffer reports whether a user could tell apart two keys that are equal in
// the order of x, as with times in two zones. x is not empty.
func equalKeysMayDiffer(x *index.Core) bool {
	kind := x.Layout().Kind()
	return kind != order.Number && kind != order.Bytes
}

// finish makes the target the result.
func (j *job) finish() {
	if j.target != j.result {
		j.result.Replace(j.target)
	}
}

// snapshot returns a clone of x.
func snapshot(x *index.Core) *index.Core {
	clone := new(index.Core)
	clone.CloneOf(x)
	return clone
}

// A copier stores the entries of a batch in the first elements of two columns.
type copier func(layout *gapped.Layout, keys, values gapped.Column, from *batch)

// mergeTrees fills the target with the subtrees of a and b that the result can share,
// and with new leaves between them. Neither map is empty.
func (j *job) mergeTrees(copyBatch copier) {
	// A clone takes away a map's right to write to its nodes, which the result may get.
	if j.op.keeps(onlyA) {
		snapshot(j.a)
	}
	if j.op.keeps(onlyB) {
		snapshot(j.b)
	}
	layout := j.layout
	merged := new(inner.Tree).Init(layout)
	stream := inner.NewStream(merged)
	var subtrees []inner.Subtree
	takeNewLeaves := func() {
		for _, leaf := range stream.Drain() {
			subtrees = append(subtrees, inner.LeafSubtree(leaf))
		}
	}

	w := &aligner{wanted: kinds(j.op), wholeKinds: onlyA | onlyB}
	if !j.merges {
		w.wholeKinds |= shared
	}
	w.whole = func(s inner.Subtree) {
		takeNewLeaves()
		subtrees = append(subtrees, s)
	}
	w.entries = func(from *batch) bool {
		// The stream's buffers may have room for only a part of the batch.
		for rest := from.pairs; len(rest) > 0; rest = rest[len(from.pairs):] {
			_ = stream.Fill(func(keys, values gapped.Column) (int, error) { // Fill fails only if this does
				from.pairs = rest[:min(len(rest), keys.Len)]
				copyBatch(layout, keys, values, from)
				return len(from.pairs), nil
			})
		}
		return true
	}
	treeB, orders := reconcile(layout, j.b.AsTree())
	w.orders = orders
	w.align(j.a.AsTree(), treeB)
	takeNewLeaves()
	merged.Assemble(subtrees)
	j.target.AdoptTree(merged)
}

// eachBatch calls yield with the keys of the wanted kinds in order, and with the layout
// of their leaves, until it returns false.
func eachBatch(a, b *index.Core, wanted kinds, yield func(*gapped.Layout, *batch) bool) {
	treeA, treeB := a.AsTree(), b.AsTree()
	w := &aligner{wanted: wanted}
	w.entries = func(from *batch) bool { return yield(w.layout, from) }
	switch {
	case treeA != nil && treeB != nil:
		if !a.Layout().SameOrder(b.Layout()) {
			checkOrders(treeA, treeB, wanted&onlyB != 0)
		}
		treeB, w.orders = reconcile(a.Layout(), treeB)
	case treeA != nil:
		w.layout = a.Layout()
	case treeB != nil:
		w.layout = b.Layout()
	}
	w.align(treeA, treeB)
}

// treesIntersect walks two maps side by side, and reports whether they have a common key.
func treesIntersect(a, b *index.Core) (found bool) {
	eachBatch(a, b, both|shared, func(*gapped.Layout, *batch) bool {
		found = true
		return false
	})
	return found
}
