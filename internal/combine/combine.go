// Package combine works on two maps at once: it merges them, or tells how they differ.
//
// An aligner walks both trees side by side, from their roots down. It enters a subtree
// only if the other map has keys within its range and does not share it. So the work is
// in proportion to the stretches in which the maps interleave, and a result shares the
// subtrees between those with its arguments.
//
// Only typed.go has type parameters.
package combine

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/limits"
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

func (op Op) keeps(kind kinds) bool { return kinds(op)&kind != 0 }

// A small map's keys are set or deleted one by one in a clone of a map that is
// editShare times as large: to copy a leaf takes less time than to rebuild it. A map
// that is changed in place needs not even a copy.
const editShare, editShareInPlace = 128, 16

// job is one operation on two maps.
type job struct {
	op     Op
	maps   [2]*index.Core
	layout *gapped.Layout // a's; nil if a is, or has no order
	merges bool           // a callback of the user's gives the values of common keys

	// move stores the entries of a batch in the columns.
	move func(layout *gapped.Layout, keys, values gapped.Column, from *batch)
	// edit applies the operation to target, with a batch of the map on the other side.
	edit func(layout *gapped.Layout, target *index.Core, from *batch)
}

// run fills result, which is new, or is a itself.
func (j *job) run(result *index.Core) {
	a, b := j.maps[0], j.maps[1]
	if result == nil && (b.Len() == 0 || !j.op.keeps(onlyB)) {
		return // a nil map ignores removals
	}
	if j.layout == nil && b != nil {
		j.layout = b.Layout()
	}
	if j.layout == nil {
		return // neither has keys, nor an order to hand on
	}
	lenA, lenB, inPlace := a.Len(), b.Len(), result == a
	if lenA == 0 && !j.op.keeps(onlyB) {
		b = nil
	}
	if j.merges || a == b { // the callback may write to the maps
		a, b = snapshot(a), snapshot(b)
	}
	treeA := a.AsTree()
	treeB, orders := reconcile(j.layout, treeA, b.AsTree())
	w := &aligner{orders: orders}

	small := func(small, large, share int) bool {
		return large > 0 && small <= max(large/share, min(large, limits.Current.SmallWideKeys))
	}
	var made index.Core
	switch {
	case inPlace && j.op.keeps(onlyA) && small(lenB, lenA, editShareInPlace):
		j.editWith(w, nil, treeB, result)
		return
	case j.op.keeps(onlyA) && small(lenB, lenA, editShare):
		made.CloneOf(a)
		j.editWith(w, nil, treeB, &made)
	case j.op.keeps(onlyB) && small(lenA, lenB, editShare) && j.layout.SameOrder(b.Layout()):
		made.CloneOf(b)
		j.editWith(w, treeA, nil, &made)
	default:
		// A map must give up its right to write to the nodes that the result may get.
		for side, x := range [...]*index.Core{a, b} {
			if j.op.keeps(onlyA << side) {
				snapshot(x)
			}
		}
		made.AdoptTree(j.build(w, treeA, treeB))
	}
	result.Replace(&made)
}

// snapshot returns a clone of x.
func snapshot(x *index.Core) *index.Core {
	clone := new(index.Core)
	clone.CloneOf(x)
	return clone
}

// editWith edits target with the one of two trees that is not nil.
func (j *job) editWith(w *aligner, a, b *inner.Tree, target *index.Core) {
	w.wanted, w.doubt = onlyA|onlyB, nil // target places each key by its own order
	w.entries = func(from *batch) bool {
		j.edit(j.layout, target, from)
		return true
	}
	w.align(a, b)
}

// build returns a tree of the subtrees that it can take whole, and of new leaves between them.
func (j *job) build(w *aligner, a, b *inner.Tree) *inner.Tree {
	t := new(inner.Tree).Init(j.layout)
	stream := inner.NewStream(t)
	var subtrees []inner.Subtree
	drain := func() {
		for _, leaf := range stream.Drain() {
			subtrees = append(subtrees, inner.LeafSubtree(leaf))
		}
	}
	w.wanted, w.wholeKinds = kinds(j.op), onlyA|onlyB
	if !j.merges {
		w.wholeKinds |= shared
	}
	w.whole = func(s inner.Subtree) {
		drain()
		subtrees = append(subtrees, s)
	}
	w.entries = func(from *batch) bool {
		for rest := from.pairs; len(rest) > 0; rest = rest[len(from.pairs):] {
			_ = stream.Fill(func(keys, values gapped.Column) (int, error) { // which fails only if this does
				from.pairs = rest[:min(len(rest), keys.Len)]
				j.move(j.layout, keys, values, from)
				return len(from.pairs), nil
			})
		}
		return true
	}
	w.align(a, b)
	drain()
	t.Assemble(subtrees)
	return t
}

// each reports the keys of the wanted kinds, with the form of their leaves, until yield returns false.
func each(a, b *index.Core, wanted kinds, yield func(*gapped.Layout, *batch) bool) {
	treeA, treeB := a.AsTree(), b.AsTree()
	w := &aligner{wanted: wanted}
	w.entries = func(from *batch) bool { return yield(w.layout, from) }
	if treeA != nil {
		treeB, w.orders = reconcile(treeA.Layout(), treeA, treeB)
	} else if treeB != nil {
		w.layout = treeB.Layout()
	}
	w.align(treeA, treeB)
}

// Intersects reports whether two maps have a key in common.
func Intersects(a, b *index.Core) (found bool) {
	each(a, b, both|shared, func(*gapped.Layout, *batch) bool {
		found = true
		return false
	})
	return found
}
