package inner

import (
	"github.com/alexmap/alexmap/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
)

// The methods in this file need a tree that is not empty. Those that take a
// spot set its Leaf, Parent and Route.

const routeMask = 1<<kernel.RouteBits - 1

// Descend returns the leaf that covers key.
func (t *Tree[K, V]) Descend(key K, spot *kernel.Spot) *gapped.Leaf[K, V] {
	if keycode.IsText[K]() {
		prefetchText(keycode.Text(key))
	}
	at, route := t.root.Top, uint64(0)
	for range t.root.Height {
		n := asNode[K](at)
		i := n.route(key)
		spot.Parent, at, route = &n.Node, n.Children[i].Node, route<<kernel.RouteBits|uint64(i)
	}
	if keycode.IsText[K]() && t.root.Height > 0 {
		// A string's code depends on the leaf's header; load the two together.
		t.prefetchHeader(at)
		kernel.PrefetchCodes(&t.root, &spot.Parent.Refs[route&routeMask])
	}
	spot.Leaf, spot.Route = asHead(at), route
	return asLeaf[K, V](at)
}

// Seek finds key's spot for a write, and may leave spot.Parent unset. It returns
// the key's code, and its value or nil.
func (t *Tree[K, V]) Seek(key K, spot *kernel.Spot) (code int64, value *V) {
	if keycode.IsText[K]() {
		return t.Descend(key, spot).Seek(key, spot)
	}
	code = keycode.Order[K](keycode.Bits(key))
	// Checking the route of a run takes a fraction of the time that finding one does.
	if t.run != 0 && t.root.Confirm(t.run-1, code, spot) {
		kernel.Probe(&t.root, code, spot)
	} else {
		kernel.Seek(&t.root, code, spot)
	}
	return code, leafAt[K, V](spot).Match(spot.At, code)
}

// Edge returns the first leaf or the last.
func (t *Tree[K, V]) Edge(last bool, spot *kernel.Spot) *gapped.Leaf[K, V] {
	spot.Route = 0
	outermost(kernel.Child{Node: t.root.Top}, t.root.Height, last, spot)
	return leafAt[K, V](spot)
}

// outermost descends to the first or last leaf of a subtree, extending spot.Route.
func outermost(at kernel.Child, height int, last bool, spot *kernel.Spot) {
	for range height {
		n, i := (*kernel.Node)(at.Node), 0
		if last {
			i = len(n.Children) - 1
		}
		spot.Parent, at, spot.Route = n, n.Children[i], spot.Route<<kernel.RouteBits|uint64(i)
	}
	spot.Leaf = asHead(at.Node)
}

// Beside moves spot to the next leaf, if step is 1, or the previous, if it is
// -1. It returns nil if there is none.
func (t *Tree[K, V]) Beside(step int, spot *kernel.Spot) *gapped.Leaf[K, V] {
	if t.root.Height == 0 {
		return nil
	}
	if i := int(spot.Route&routeMask) + step; uint(i) < uint(len(spot.Parent.Children)) {
		spot.Leaf, spot.Route = asHead(spot.Parent.Children[i].Node), spot.Route&^routeMask|uint64(i)
		return leafAt[K, V](spot)
	}
	// Nodes have no sibling pointers, so find the lowest ancestor that can turn.
	key, _ := leafAt[K, V](spot).Entry(int(spot.Leaf.First))
	var (
		turn       kernel.Child
		turnHeight int
	)
	at, route := t.root.Top, uint64(0)
	for height := t.root.Height - 1; height > 0; height-- {
		n := asNode[K](at)
		i := n.route(key)
		if uint(i+step) < uint(len(n.Children)) {
			turn, turnHeight, spot.Route = n.Children[i+step], height, route<<kernel.RouteBits|uint64(i+step)
		}
		at, route = n.Children[i].Node, route<<kernel.RouteBits|uint64(i)
	}
	if turn.Node == nil {
		return nil
	}
	outermost(turn, turnHeight, step < 0, spot)
	return leafAt[K, V](spot)
}

// Follow returns the leaf at the end of a route taken since the last write, or
// nil if the tree is too tall for a route to tell.
func (t *Tree[K, V]) Follow(route uint64) *gapped.Leaf[K, V] {
	if t.root.Height > kernel.MaxRouteHeight {
		return nil
	}
	at := t.root.Top
	for level := t.root.Height - 1; level >= 0; level-- {
		at = (*kernel.Node)(at).Children[kernel.ChildOn(route, level)].Node
	}
	return asLeaf[K, V](at)
}

const (
	// scanSlots is how far ahead of a scan Prefetch loads: about a hundred keys.
	scanSlots = 160
	// prefetchBytes caps that where values are large.
	prefetchBytes = 4096
)

// Prefetch starts to load what an ascending scan will read first: from key on,
// in the leaf at spot, and the next leaf if that one ends soon.
func (t *Tree[K, V]) Prefetch(key K, spot *kernel.Spot) {
	if t.root.Height == 0 {
		return
	}
	parent, slots, group := spot.Parent, scanSlots, 0
	i := int(spot.Route & routeMask)
	if !keycode.IsText[K]() {
		group = parent.Refs[i].Cell(keycode.Order[K](keycode.Bits(key)))
	}
	for ; slots > 0 && i < len(parent.Refs); i, group = i+1, 0 {
		ref := &parent.Refs[i]
		t.prefetchLeaf(parent.Children[i].Node, ref, group, slots)
		slots -= (int(ref.Last) + 2 - group) * kernel.GroupSlots
	}
}

// Rank returns the number of keys below key, and whether key is present.
func (t *Tree[K, V]) Rank(key K) (rank int, found bool) {
	at := t.top().child
	for range t.root.Height {
		n := asNode[K](at.Node)
		i := n.route(key)
		if 2*i < len(n.Children) {
			rank += keysIn(n.Children[:i])
		} else {
			rank += at.Count - keysIn(n.Children[i:])
		}
		at = n.Children[i]
	}
	var spot kernel.Spot
	leaf := asLeaf[K, V](at.Node)
	_, value := leaf.Seek(key, &spot)
	return rank + leaf.Rank(spot.At), value != nil
}

// Select returns the entry with the given rank.
func (t *Tree[K, V]) Select(rank int) (K, *V) {
	at := t.root.Top
	for range t.root.Height {
		children := asNode[K](at).Children
		var i int
		i, rank = childAt(children, rank)
		at = children[i].Node
	}
	leaf := asLeaf[K, V](at)
	return leaf.Entry(leaf.Select(rank))
}

// childAt returns the child that holds the key of the given rank, and the key's
// rank within it.
func childAt(children []kernel.Child, rank int) (i, within int) {
	for ; rank >= children[i].Count; i++ {
		rank -= children[i].Count
	}
	return i, rank
}
