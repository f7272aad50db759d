package inner

import (
	"slices"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/order"
)

// Under a comparison function a node bisects its separators. Each is the very
// key that comes first on its right: a key that has been deleted may be changed
// by its owner, and must not be compared again.

// keyColumn holds such separators. Its only implementation is *column.
type keyColumn interface {
	at(i int) order.Key
	set(i int, key order.Key)
	resize(at, old, count int) keyColumn
	clone(from, to int) keyColumn
	bytes() int
}

// column is empty if it is a nil pointer.
type column[K any] []K

func (c *column[K]) at(i int) order.Key { return order.Key(&(*c)[i]) }

func (c *column[K]) set(i int, key order.Key) { (*c)[i] = *(*K)(key) }

func (c *column[K]) resize(at, old, count int) keyColumn {
	if c == nil {
		c = new(column[K])
	}
	*c = resize(*c, at, old, count)
	return c
}

func (c *column[K]) clone(from, to int) keyColumn {
	if c == nil {
		return c
	}
	return new(slices.Clone((*c)[from:to]))
}

func (c *column[K]) bytes() int { return cap(*c) * sizeOf[K]() }

func seekCompared[K, V any](t *Tree, key K, spot *kernel.Spot) *V {
	compare := gapped.OrderOf[K, V](t.form).Func()
	at, route := t.root.Top, uint64(0)
	for range t.root.Height {
		n := asNode(at)
		keys := *n.keys.(*column[K])
		lo, hi := 0, len(keys)
		for lo < hi {
			if mid := int(uint(lo+hi) >> 1); compare(keys[mid], key) <= 0 {
				lo = mid + 1
			} else {
				hi = mid
			}
		}
		at, route = n.Children[lo].Node, route<<t.root.TurnBits|uint64(lo)
		if n.lowest {
			t.prefetchLeaf(&n.Node, lo, 0, kernel.FlatGroups*kernel.GroupSlots)
		}
	}
	spot.Leaf, spot.Route = asHead(at), route
	return gapped.SeekCompared[K, V](compare, key, spot)
}
