package gapped

import (
	"cmp"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/order"
)

func sampleLeaf[K cmp.Ordered](t *testing.T, key func(int) K) *Leaf {
	keys, values := make([]K, 50), make([]*int, 50)
	for i := range keys {
		keys[i], values[i] = key(i), new(i)
	}
	layout := OrderedLayout[K, *int]()
	leaves := layout.Pack(nil, ColumnOf(keys), ColumnOf(values), false, 1)
	require.Len(t, leaves, 1)
	require.NoError(t, layout.Check(leaves[0]))
	return leaves[0]
}

func TestCheckFindsEachFault(t *testing.T) {
	type leaf = *Leaf
	gap := func(l leaf) (*group[*int], int) { slot := l.gapFrom(0); return groupOf[*int](l, slot), slot & 7 }
	for want, corrupt := range map[string]func(leaf){
		"model reaches":  func(l leaf) { l.header.Last++ },
		"too steep":      func(l leaf) { l.header.Slope = 1 << 63 },
		"no model":       func(l leaf) { l.header.Slope = 0 },
		"would fill":     func(l leaf) { l.header.MaxLen = 1000 },
		"past the end":   func(l leaf) { *l.header.Word(int(l.header.Slots)) |= 1 << 63 },
		"gap has norm":   func(l leaf) { g, lane := gap(l); g.norms[lane] = 7 },
		"holds a value":  func(l leaf) { g, lane := gap(l); g.payloads[lane] = new(7) },
		"out of order":   func(l leaf) { slot := l.Select(9); groupOf[*int](l, slot).norms[slot&7] = 0 },
		"length is 49":   func(l leaf) { l.header.Len-- },
		"entries span":   func(l leaf) { l.header.End++ },
		"not neighbours": func(l leaf) { l.header.RunBelow, l.header.RunAt = -1, l.header.Slots },
		"leaf is empty": func(l leaf) {
			for l.Len() > 0 {
				OrderedLayout[int, *int]().Delete(l, l.Select(0))
			}
		},
	} {
		l := sampleLeaf(t, func(i int) int { return 10 * i })
		corrupt(l)
		require.ErrorContains(t, OrderedLayout[int, *int]().Check(l), want)
	}
}

func TestCheckFindsEachFaultOfEncodedKeys(t *testing.T) {
	type leaf = *Leaf
	for want, corrupt := range map[string]func(leaf){
		"holds a value": func(l leaf) { *order.KeyAs[string](OrderedLayout[string, *int]().KeyAt(l, l.gapFrom(0))) = "stale" },
		"has norm":      func(l leaf) { slot := l.Select(3); groupOf[Entry[string, *int]](l, slot).norms[slot&7] ^= 1 },
		"lacks the":     func(l leaf) { l.prefix.High = 0 },
	} {
		l := sampleLeaf(t, func(i int) string { return fmt.Sprintf("key%03d", i) })
		corrupt(l)
		require.ErrorContains(t, OrderedLayout[string, *int]().Check(l), want)
	}
}

// A racing write can leave any position at all.
func TestNoPositionLeadsOutsideTheLeaf(t *testing.T) {
	for _, at := range []int{-100, -1, 73, 200, 30_000} {
		l := sampleLeaf(t, func(i int) int { return 10 * i })
		require.EqualValues(t, 72, l.header.Slots)
		require.PanicsWithValue(t, ConcurrentWrites, func() { OrderedLayout[int, *int]().Delete(l, at) })
		require.PanicsWithValue(t, ConcurrentWrites, func() { OrderedLayout[int, *int]().DeleteRange(l, 3, at) })
		require.PanicsWithValue(t, ConcurrentWrites, func() {
			OrderedLayout[int, *int]().TryInsert(&kernel.Position{Leaf: &l.header, Below: at - 1, At: at + 1})
		})
	}
}

// With the allocator's own header, that is two cache lines before the groups.
func TestHeaderSize(t *testing.T) { require.LessOrEqual(t, leafBytes, 120) }
