package inner

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/alexmap/alexmap/internal/census"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/limits"
)

// Check verifies every invariant of the tree. Its error names the path to the
// first fault.
func (t *Tree[K, V]) Check() error {
	if t.root.Top == nil {
		if t.len != 0 {
			return fmt.Errorf("length is %d, but there is no root", t.len)
		}
		return nil
	}
	if err := t.checkUnder(t.top().child, t.root.Height, scope[K]{owned: true}); err != nil {
		return fmt.Errorf("root: %w", err)
	}
	return nil
}

// scope is what its ancestors require of a subtree.
type scope[K cmp.Ordered] struct {
	low, high *K // keys are in [low, high); nil at the tree's ends
	owned     bool
}

func (s scope[K]) isRoot() bool { return s.low == nil && s.high == nil }

func (t *Tree[K, V]) checkUnder(at kernel.Child, height int, s scope[K]) error {
	if height == 0 {
		return t.checkLeaf(at, s)
	}
	n := asNode[K](at.Node)
	if err := n.check(height, s.isRoot()); err != nil {
		return err
	}
	owned := n.owner == t.owner.Load()
	if owned && !s.owned {
		return errors.New("node is writable under a shared parent")
	}
	for i, child := range n.Children {
		inner := scope[K]{s.low, s.high, owned}
		if i > 0 {
			inner.low = new(n.separator(i - 1))
		}
		if i < len(n.Children)-1 {
			inner.high = new(n.separator(i))
		}
		if err := t.checkUnder(child, height-1, inner); err != nil {
			return fmt.Errorf("child %d: %w", i, err)
		}
		if height == 1 && n.Refs[i] != asHead(child.Node).Ref {
			return fmt.Errorf("child %d: the parent's copy of its model is stale", i)
		}
	}
	if sum := keysIn(n.Children); sum != at.Count {
		return fmt.Errorf("counted as %d keys, but its children count %d", at.Count, sum)
	}
	return nil
}

func (t *Tree[K, V]) checkLeaf(at kernel.Child, s scope[K]) error {
	leaf, head := asLeaf[K, V](at.Node), asHead(at.Node)
	if err := leaf.Check(); err != nil {
		return err
	}
	first, _ := leaf.Entry(int(head.First))
	last, _ := leaf.Entry(int(head.End) - 1)
	switch {
	case leaf.Len() != at.Count:
		return fmt.Errorf("counted as %d keys, but holds %d", at.Count, leaf.Len())
	case s.low != nil && cmp.Less(first, *s.low):
		return fmt.Errorf("key %v is below the separator %v", first, *s.low)
	case s.high != nil && !cmp.Less(last, *s.high):
		return fmt.Errorf("key %v is not below the separator %v", last, *s.high)
	case s.low != nil && s.high != nil && leaf.Len() < limits.Current.MergeKeys():
		return fmt.Errorf("leaf has only %d keys, and is not at an end", leaf.Len())
	case !s.isRoot() && head.Last == 0:
		return errors.New("leaf is too narrow to have a parent")
	case head.Owner == t.owner.Load() && !s.owned:
		return errors.New("leaf is writable under a shared parent")
	}
	return nil
}

// check verifies what a node can tell without its children.
func (n *node[K]) check(height int, isRoot bool) error {
	size, least := len(n.Children), limits.Current.MinChildren
	if isRoot {
		least = 2
	}
	switch {
	case size < least || size > limits.Current.MaxChildren:
		return fmt.Errorf("node has %d children, not %d to %d", size, least, limits.Current.MaxChildren)
	case len(n.Seps) != size-1+len(padding), keycode.IsText[K]() && len(n.texts) != size-1:
		return fmt.Errorf("node has the wrong number of separators for %d children", size)
	case height == 1 && len(n.Refs) != size, height > 1 && n.Refs != nil:
		return fmt.Errorf("node at height %d has %d leaf models for %d children", height, len(n.Refs), size)
	case !slices.Equal(n.Seps[size-1:], padding):
		return errors.New("padding after the separators is damaged")
	}
	for i := range size - 1 {
		if n.Seps[i] != n.sepCode(n.separator(i)) {
			return fmt.Errorf("separator %d has the wrong code", i)
		}
		if i > 0 && !cmp.Less(n.separator(i-1), n.separator(i)) {
			return fmt.Errorf("separator %d is out of order", i)
		}
	}
	return checkIndex(&n.Node)
}

func checkIndex(n *kernel.Node) error {
	fresh := kernel.Node{Seps: n.Seps}
	if setFences(&fresh, 0); fresh.Fine != n.Fine || fresh.Coarse != n.Coarse {
		return errors.New("fences are stale")
	}
	if n.Table == nil {
		return nil
	}
	if uint64(len(n.Table)) != n.Last+1 || n.Slope > math.MaxInt64 {
		return fmt.Errorf("model does not suit a table of %d cells", len(n.Table))
	}
	seps, below := separators(n), 0
	for cell, entry := range n.Table {
		for below < len(seps) && n.Cell(seps[below]) < cell {
			below++
		}
		if int(entry) != below {
			return fmt.Errorf("table cell %d names child %d, not %d", cell, entry, below)
		}
	}
	return nil
}

// Measure adds the tree's sizes, model errors and restructurings to totals.
func (t *Tree[K, V]) Measure(totals *census.Totals) {
	totals.Events = t.events
	if t.len > 0 {
		t.measureUnder(t.top().child, t.root.Height, totals)
	}
}

func (t *Tree[K, V]) measureUnder(at kernel.Child, height int, totals *census.Totals) {
	if height == 0 {
		asLeaf[K, V](at.Node).Measure(totals)
		return
	}
	n := asNode[K](at.Node)
	totals.InnerNodes++
	totals.InnerBytes += n.bytes()
	for _, child := range n.Children {
		t.measureUnder(child, height-1, totals)
	}
}
