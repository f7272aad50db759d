package alex_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/tests/maptest"
)

func TestEqualIgnoresLayout(t *testing.T) {
	maptest.EachSize(t, func(t *testing.T) {
		const n = 1000
		var up, down alex.Map[int, []int]
		for i := range n {
			up.Set(2*i, []int{i})
			down.Set(2*(n-1-i), []int{n - 1 - i})
		}
		require.True(t, up.Equal(&down))
		for _, key := range []int{0, n, 2*n - 2} {
			other := down.Clone()
			value, _ := other.Set(key, nil)
			require.False(t, up.Equal(other), "another value")
			other.Delete(key)
			require.False(t, up.Equal(other) || other.Equal(&up), "a key fewer")
			other.Set(key+1, value)
			require.False(t, up.Equal(other), "another key")
		}
	})
}

func TestEqualAtTheEdges(t *testing.T) {
	var absent *alex.Map[int, int]
	require.True(t, absent.Equal(nil) && absent.Equal(numbered[int]()) && numbered[int]().Equal(nil))
	require.False(t, absent.Equal(numbered(1)) || numbered(1).Equal(nil))
	require.True(t, numbered(math.NaN(), 0).Equal(numbered(math.NaN(), math.Copysign(0, -1))))

	var unequal alex.Map[int, float64]
	unequal.Set(1, math.NaN())
	require.False(t, unequal.Equal(unequal.Clone()), "as with built-in maps under DeepEqual")
}

// numbered returns a map of the keys, with their indexes as values.
func numbered[K any](keys ...K) *alex.Map[K, int] {
	m := new(alex.Map[K, int])
	for i, key := range keys {
		m.Set(key, i)
	}
	return m
}
