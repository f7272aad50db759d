package inner

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/alexmap/alexmap/internal/census"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// Check verifies every invariant of the tree. Its error names the path to the
// first fault.
func (t *Tree) Check() error {
	if t.root.Top == nil {
		if t.len != 0 {
			return fmt.Errorf("length is %d, but there is no root", t.len)
		}
		return nil
	}
	if err := t.checkUnder(t.rootBranch().child, t.root.Height, scope{owned: true}); err != nil {
		return fmt.Errorf("root: %w", err)
	}
	return nil
}

// scope is what its ancestors require of a subtree.
type scope struct {
	low, high *separator // keys are in [low, high); nil at the tree's ends
	owned     bool
}

func (s scope) isRoot() bool { return s.low == nil && s.high == nil }

func (t *Tree) checkUnder(at kernel.Child, height int, s scope) error {
	if height == 0 {
		return t.checkLeaf(at, s)
	}
	n := asNode(at.Node)
	if err := n.check(height, s.isRoot()); err != nil {
		return err
	}
	owned := n.owner == t.owner.Load()
	if owned && !s.owned {
		return errors.New("node is writable under a shared parent")
	}
	for i, child := range n.children(0, n.Fanout) {
		inner := scope{s.low, s.high, owned}
		if i > 0 {
			inner.low = new(n.separator(i - 1))
		}
		if i < n.Fanout-1 {
			inner.high = new(n.separator(i))
		}
		if err := t.checkUnder(child, height-1, inner); err != nil {
			return fmt.Errorf("child %d: %w", i, err)
		}
		if n.Refs != nil && n.Refs[i] != asHeader(child.Node).LeafRef {
			return fmt.Errorf("child %d: the parent's copy of its model is stale", i)
		}
	}
	if err := n.checkBlocks(); err != nil {
		return err
	}
	if sum := keysInBlocks(n.Blocks); sum != at.Count {
		return fmt.Errorf("counted as %d keys, but its children count %d", at.Count, sum)
	}
	return nil
}

func (t *Tree) checkLeaf(at kernel.Child, s scope) error {
	leaf, header := asLeaf(at.Node), asHeader(at.Node)
	if err := t.layout.Check(leaf); err != nil {
		return err
	}
	first, last := int(header.First), int(header.End)-1
	switch {
	case leaf.Len() != at.Count:
		return fmt.Errorf("counted as %d keys, but holds %d", at.Count, leaf.Len())
	case s.low != nil && t.compareTo(leaf, first, *s.low) < 0:
		return fmt.Errorf("key %s is below the separator before it", t.layout.Describe(leaf, first))
	case s.low != nil && t.layout.Kind() == order.Compared && t.compareTo(leaf, first, *s.low) > 0:
		return fmt.Errorf("the separator before key %s is a key that has gone", t.layout.Describe(leaf, first))
	case s.high != nil && t.compareTo(leaf, last, *s.high) >= 0:
		return fmt.Errorf("key %s is not below the separator after it", t.layout.Describe(leaf, last))
	case s.low != nil && s.high != nil && leaf.Len() < limits.Current.MergeKeys():
		return fmt.Errorf("leaf has only %d keys, and is not at an end", leaf.Len())
	case header.Owner == t.owner.Load() && !s.owned:
		return errors.New("leaf is writable under a shared parent")
	case header.Owner != t.owner.Load() && t.AllWritable():
		return errors.New("leaf is shared, in a tree that takes none to be")
	}
	return nil
}

// check verifies what a node can tell without its children.
func (n *node) check(height int, isRoot bool) error {
	size, least := n.Fanout, limits.Current.MinChildren
	if isRoot {
		least = 2
	}
	switch {
	case size < least || size > limits.Current.MaxChildren:
		return fmt.Errorf("node has %d children, not %d to %d", size, least, limits.Current.MaxChildren)
	case len(n.Seps) != size-1+len(padding), n.Encodings != nil && len(n.Encodings) != size-1:
		return fmt.Errorf("node has the wrong number of separators for %d children", size)
	case n.overLeaves != (height == 1), n.Refs != nil && len(n.Refs) != size, (n.Refs != nil) != (n.overLeaves && !n.copiedOften):
		return fmt.Errorf("node at height %d has %d leaf models for %d children", height, len(n.Refs), size)
	case !slices.Equal(n.Seps[size-1:], padding):
		return errors.New("padding after the separators is damaged")
	}
	for i, encoding := range n.Encodings {
		enc := normkey.EncodingOf(encoding)
		if norm, ok := n.Normalize(&enc); !ok || n.Seps[i] != norm-1 {
			return fmt.Errorf("separator %d has the wrong normalized form", i)
		}
	}
	for i := 1; i < size-1; i++ {
		if n.Seps[i] < n.Seps[i-1] || n.Seps[i] == n.Seps[i-1] && n.kind == order.Number {
			return fmt.Errorf("separator %d is out of order", i)
		}
	}
	if err := checkIndex(&n.Node); err != nil {
		return err
	}
	return n.checkTies()
}

func checkIndex(n *kernel.Node) error {
	fresh := kernel.Node{Seps: n.Seps}
	setFences(&fresh, 0)
	if *fresh.Fences != *n.Fences {
		return errors.New("fences are stale")
	}
	if n.Table == nil {
		return nil
	}
	if uint64(len(n.Table)) != n.Last+1 || n.Slope > math.MaxInt64 {
		return fmt.Errorf("model does not suit a table of %d buckets", len(n.Table))
	}
	seps, below := separators(n), 0
	for bucket, entry := range n.Table {
		for below < len(seps) && n.Bucket(seps[below]) < bucket {
			below++
		}
		if int(entry) != below {
			return fmt.Errorf("table bucket %d names child %d, not %d", bucket, entry, below)
		}
	}
	return nil
}

// Measure adds the tree's sizes, model errors and restructurings to totals.
func (t *Tree) Measure(totals *census.Totals) {
	totals.Add(t.events)
	if t.len > 0 {
		t.measureUnder(t.rootBranch().child, t.root.Height, totals)
	}
}

func (t *Tree) measureUnder(at kernel.Child, height int, totals *census.Totals) {
	if height == 0 {
		t.layout.Measure(asLeaf(at.Node), totals)
		return
	}
	n := asNode(at.Node)
	totals.InnerNodes++
	totals.InnerBytes += n.bytes()
	for _, child := range n.children(0, n.Fanout) {
		t.measureUnder(child, height-1, totals)
	}
}
