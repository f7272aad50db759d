package spans

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/internal/format"
)

func at(i int) format.Point { return format.Point{Ordinal: uint64(i)} }

func TestAgainstABitmap(t *testing.T) {
	const size = 120
	random := rand.New(rand.NewPCG(1, 1))
	var (
		set  Set
		bits [size + 2]bool
	)
	for range 1000 {
		before, spansBefore := set, slices.Collect(set.From(at(0)))
		lo := 1 + random.IntN(size)
		hi, on := min(lo+random.IntN(6), size), true
		if span := set.Ceil(at(lo)); span != nil && random.IntN(4) == 0 {
			set, lo, hi, on = set.Without(span), int(span.Lo.Ordinal), int(span.Hi.Ordinal), false
		} else {
			set = set.With(Span{at(lo), at(hi)})
		}
		for i := lo; i < hi; i++ {
			bits[i] = on
		}
		starts := 0
		for i := 1; i <= size; i++ {
			if set.Has(at(i)) != bits[i] || !bits[i] && set.Borders(at(i), false) != (bits[i-1] || bits[i+1]) {
				t.Fatalf("key %d in %v", i, slices.Collect(set.From(at(0))))
			}
			if bits[i] && !bits[i-1] {
				starts++
			}
		}
		require.Equal(t, starts*nodeBytes, set.Bytes(), "spans that touch are one")
		require.Equal(t, spansBefore, slices.Collect(before.From(at(0))), "the old set is as it was")
		require.Equal(t, spansBefore, slices.Collect(Of(spansBefore).From(at(0))))
	}
}

func (n *node) depth() int {
	if n == nil {
		return 0
	}
	return 1 + max(n.left.depth(), n.right.depth())
}

func TestAscendingSpansStayBalanced(t *testing.T) {
	var set Set
	for i := range 10_000 {
		set = set.With(Span{at(2 * i), at(2*i + 1)})
	}
	require.Less(t, set.root.depth(), 100)
}
