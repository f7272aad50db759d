package hard_test

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
)

// Two clones have one version and one capacity, but a []byte key in its natural order
// is a word shorter than one under a function.
func TestCursorOnSmallMapAssignedAnotherLayout(t *testing.T) {
	const n = 8
	natural, compared := new(alex.Map[[]byte, int]), alex.NewMap[[]byte, int](bytes.Compare)
	for i := range n {
		natural.Set([]byte{byte(i)}, i)
		compared.Set([]byte{byte(i)}, i)
	}
	for _, maps := range [][2]*alex.Map[[]byte, int]{{natural, compared}, {compared, natural}} {
		m := maps[0].Clone()
		c := m.Cursor()
		require.True(t, c.Next())
		*m = *maps[1].Clone()
		for i := 1; i < n; i++ {
			require.True(t, c.Next())
			require.Equal(t, i, c.Value())
			require.Equal(t, []byte{byte(i)}, c.Key())
		}
		require.False(t, c.Next())
	}
}

func TestCursorOnSmallMapAssignedFewerKeys(t *testing.T) {
	var m, fewer alex.Map[int, int]
	for i := range 4 {
		m.Set(1+i, 1)
		fewer.Set(1+i%2, 1)
	}
	c := m.Cursor()
	require.True(t, c.Next())
	m = fewer
	require.True(t, c.Next())
	require.Equal(t, 2, c.Key())
	require.False(t, c.Next())
}
