package gapped

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestRankAndSelectAreInverses(t *testing.T) {
	layout := OrderedLayout[int, int]()
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 40, 120, 400, 9000} {
		keys := make([]int, n)
		for i := range keys {
			keys[i] = 1000 * i
		}
		l := layout.Pack(nil, ColumnOf(keys), ColumnOf(keys), false, 1)[0]
		for l.Len() > 0 {
			rank := 0
			for slot := l.header.Next(0); slot < int(l.header.End); slot = l.header.Next(slot + 1) {
				require.True(t, l.Select(rank) == slot && l.Rank(slot) == rank && l.Rank(slot+1) == rank+1)
				rank++
			}
			// Holes make the entries lie unevenly.
			from := random.IntN(l.Len())
			to := min(from+l.Len()/4, l.Len()-1)
			layout.DeleteRange(l, l.Select(from), l.Select(to)+1)
		}
	}
}
