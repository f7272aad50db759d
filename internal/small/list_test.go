package small

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/internal/gapped"
)

func TestAListAgreesWithASortedSlice(t *testing.T) {
	f := gapped.OrderedLayout[string, int]()
	random := rand.New(rand.NewPCG(1, 2))
	var (
		l    List
		want []string
	)
	for range 3000 {
		key := fmt.Sprint(random.IntN(30))
		rank, present := slices.BinarySearch(want, key)
		if l.Len() > 0 {
			entry, got := Seek[string, int](&l, f, key)
			require.Equal(t, rank, got)
			require.Equal(t, present, entry != nil)
		}
		if present {
			end := min(rank+1+random.IntN(3), len(want))
			l.DeleteRange(f, rank, end)
			want = slices.Delete(want, rank, end)
		} else if !l.IsFull(f) {
			Insert(&l, f, rank, key, 0)
			want = slices.Insert(want, rank, key)
		}
		require.Equal(t, len(want), l.Len())
		require.NoError(t, l.Check(f))
	}
	l.DeleteRange(f, 0, l.Len())
	require.Zero(t, l.Bytes(f))
}

func TestCheckFindsKeysOutOfOrder(t *testing.T) {
	f := gapped.OrderedLayout[string, int]()
	var l List
	Insert(&l, f, 0, "a", 0)
	Insert(&l, f, 0, "b", 0)
	require.ErrorContains(t, l.Check(f), "out of order")
}
