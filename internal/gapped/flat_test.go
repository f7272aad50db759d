package gapped

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/order"
)

func TestWhereAFlatLeafSplits(t *testing.T) {
	const n, minKeys = 65, 16
	for _, c := range []struct {
		name   string
		rank   int
		trend  trend
		lo, hi int
	}{
		{"scattered inserts leave a choice around the middle", 3, scattered, 21, 44},
		{"a rising run at the end leaves six full groups behind", 64, rising, 48, 48},
		{"a rising run is parted from the keys above it", 30, rising, 31, 31},
		{"a rising run keeps keys above it that are too few for a leaf", 60, rising, 48, 48},
		{"a young rising run takes enough keys for a leaf", 4, rising, 16, 16},
		{"a falling run at the front leaves six full groups behind", 0, falling, 17, 17},
		{"a falling run keeps one key below it", 30, falling, 29, 29},
		{"a young falling run takes enough keys for a leaf", 60, falling, 49, 49},
	} {
		lo, hi := splitRange(n, c.rank, c.trend, minKeys)
		require.Equal(t, [2]int{c.lo, c.hi}, [2]int{lo, hi}, c.name)
	}
}

func TestHowMuchRoomARunEarns(t *testing.T) {
	for _, c := range []struct {
		name              string
		n, inserted, room int
	}{
		{"a young run", 100, 25, 0},
		{"a run whose leaf is too large to carry", 600, 150, 200},
		{"a short run in a large leaf", 6000, 150, 0},
		{"a run that has filled the room it had", 232, 200, 225},
		{"a very long run", 9000, 8900, 4 * maxCarried},
	} {
		require.Equal(t, c.room, earnedRoom(c.n, c.inserted), c.name)
	}
}

func TestWhichKeysAreWorthAModel(t *testing.T) {
	const step = 1 << 40
	for _, c := range []struct {
		name   string
		norm   func(i int64) int64
		smooth bool
	}{
		{"evenly spaced", func(i int64) int64 { return i * step }, true},
		{"in small clumps", func(i int64) int64 { return i&^3*step + i&3<<20 }, true},
		{"in two clusters", func(i int64) int64 { return i*step + i/32*100*step }, false},
		{"on a curve", func(i int64) int64 { return i * i * step }, false},
		{"in tied pairs", func(i int64) int64 { return i &^ 1 * step }, false},
		{"too close together for a slope", func(i int64) int64 { return i << 10 }, false},
	} {
		norms := make([]int64, 65)
		for i := range norms {
			norms[i] = c.norm(int64(i))
		}
		require.Equal(t, c.smooth, isSmooth(norms), c.name)
	}
}

func flatLeafOf(t *testing.T, keys ...string) (*Layout, *Leaf) {
	layout, err := LayoutOf[string, int](nil)
	require.NoError(t, err)
	leaves := layout.Pack(nil, ColumnOf(keys), ColumnOf(make([]int, len(keys))), false, 1)
	require.Len(t, leaves, 1)
	require.True(t, leaves[0].isFlat())
	return layout, leaves[0]
}

func TestEntriesOfAFlatLeafNeverMove(t *testing.T) {
	layout, l := flatLeafOf(t, "\x00", "\xff")
	random := rand.New(rand.NewPCG(1, 2))
	addresses := map[string]Payload{}
	for range 2000 {
		key := fmt.Sprint(random.IntN(22))
		var pos kernel.Position
		p := layout.Seek(l, order.KeyOf(&key), &pos)
		require.True(t, p == addresses[key])
		if p == nil {
			addresses[key] = layout.TryInsert(&pos)
			StoreEntry(layout, addresses[key], key, 0)
		} else {
			layout.Delete(l, pos.At)
			delete(addresses, key)
		}
		require.NoError(t, layout.Check(l))
	}
}

func TestCheckFindsEachFaultOfAFlatLeaf(t *testing.T) {
	for want, corrupt := range map[string]func(l *Leaf){
		"each cell once": func(l *Leaf) { l.order()[5] = l.order()[6] },
		"out of order":   func(l *Leaf) { slices.Reverse(l.order()[:2]) },
		"a gap between":  func(l *Leaf) { l.words[0] &^= 2 },
	} {
		layout, l := flatLeafOf(t, "a", "b", "c")
		corrupt(l)
		require.ErrorContains(t, layout.Check(l), want)
	}
}
