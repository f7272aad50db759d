package gapped

import (
	"cmp"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

func sampleLeaf[K cmp.Ordered](t *testing.T, key func(int) K) *Leaf[K, int] {
	keys, values := make([]K, 50), make([]int, 50)
	for i := range keys {
		keys[i], values[i] = key(i), i+1
	}
	leaves := Pack(nil, keys, values, 1)
	require.Len(t, leaves, 1)
	require.NoError(t, leaves[0].Check())
	return leaves[0]
}

func TestCheckFindsEachFault(t *testing.T) {
	type leaf = *Leaf[int, int]
	gap := func(l leaf) (*group[int], int) { slot := l.gapFrom(0); return l.group(slot), slot & 7 }
	for want, corrupt := range map[string]func(leaf){
		"model reaches":  func(l leaf) { l.head.Last++ },
		"too steep":      func(l leaf) { l.head.Slope = 1 << 63 },
		"would fill":     func(l leaf) { l.full = 1000 },
		"past the end":   func(l leaf) { *l.head.Word(int(l.head.Slots)) |= 1 << 63 },
		"gap has code":   func(l leaf) { g, lane := gap(l); g.codes[lane] = 7 },
		"holds a value":  func(l leaf) { g, lane := gap(l); g.values[lane] = 7 },
		"out of order":   func(l leaf) { slot := l.Select(9); l.group(slot).codes[slot&7] = 0 },
		"length is 49":   func(l leaf) { l.head.Len-- },
		"entries span":   func(l leaf) { l.head.End++ },
		"not neighbours": func(l leaf) { l.head.RunBelow, l.head.RunAt = -1, l.head.Slots },
		"leaf is empty": func(l leaf) {
			for l.Len() > 0 {
				l.Remove(l.Select(0))
			}
		},
	} {
		l := sampleLeaf(t, func(i int) int { return 10 * i })
		corrupt(l)
		require.ErrorContains(t, l.Check(), want)
	}
}

func TestCheckFindsEachFaultOfStrings(t *testing.T) {
	for want, corrupt := range map[string]func(*Leaf[string, int]){
		"holds a string": func(l *Leaf[string, int]) { l.texts.keys[l.gapFrom(0)] = newText("stale") },
		"stale link":     func(l *Leaf[string, int]) { l.texts.keys[l.Select(3)].setLink(tooDeep) },
		"has code":       func(l *Leaf[string, int]) { l.texts.prefix = "k" },
	} {
		l := sampleLeaf(t, func(i int) string { return fmt.Sprintf("key%03d", i) })
		corrupt(l)
		require.ErrorContains(t, l.Check(), want)
	}
}
