package ranges

import (
	"cmp"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/internal/gapped"
)

// checkBorders tries every run of keys, which ascend, as the borders.
func checkBorders[K any](t *testing.T, compare func(a, b K) int, keys ...K) {
	layout, err := gapped.LayoutOf[K, int](compare)
	require.NoError(t, err)
	require.Zero(t, Range(new(Borders), keys[0]))
	for from := range keys {
		for to := from + 1; to <= len(keys); to++ {
			b := bordersOf(layout, gapped.ColumnOf(keys[from:to]))
			for i, key := range keys {
				require.Equal(t, min(max(i+1, from), to)-from, Range(&b, key), "%#v among %#v", key, keys[from:to])
			}
		}
	}
}

func TestBorders(t *testing.T) {
	type pair struct {
		name string
		n    int8
	}
	long := strings.Repeat("b", 21)
	checkBorders(t, nil, math.NaN(), math.Inf(-1), -2, -1, 0, 1e-300, 1, 2, 3, math.Inf(1))
	checkBorders[uint64](t, nil, 0, 1, 1<<63, math.MaxUint64)
	checkBorders(t, nil, "", "\x00", "a", "a\x00", "ab", "b", long[:9], long, long+"\x00", long+long, long+"c", strings.Repeat("\xff", 9))
	checkBorders(t, nil, pair{"", -1}, pair{"", 0}, pair{long, -128}, pair{long, 5}, pair{long + "a", 0}, pair{"c", 0})
	checkBorders[uint64](t, func(a, b uint64) int { return cmp.Compare(b, a) }, 9, 5, 1)
}
