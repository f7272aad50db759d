package hard_test

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
)

// Copying a Map or assigning to one is a mistake, but a safe one: no cursor or loop
// may read memory that has been freed.

func numbered(n int) *alex.Map[string, *int] {
	m := new(alex.Map[string, *int])
	for i := range n {
		m.Set(fmt.Sprintf("%05d", i), new(i))
	}
	return m
}

// reuseFreedMemory has the collector free what it can, and fills that with other bytes.
func reuseFreedMemory() (junk [][]string) {
	runtime.GC()
	for i := range 2000 {
		junk = append(junk, slices.Repeat([]string{"junk"}, 1+i%200))
	}
	return junk
}

func TestCursorOutlivesTheLeavesOfItsMap(t *testing.T) {
	for _, n := range []int{5, 500, 1500} {
		for name, replace := range map[string]func(m *alex.Map[string, *int]){
			"assigned": func(m *alex.Map[string, *int]) { *m = *numbered(n) },
			"copied": func(m *alex.Map[string, *int]) {
				twin := *m
				for i := range 20 * n {
					twin.Set(fmt.Sprintf("00001/%d", i), new(2))
				}
			},
		} {
			m := numbered(n)
			c := m.Cursor()
			require.True(t, c.Seek("00001"))
			replace(m)
			junk := reuseFreedMemory()
			require.True(t, c.Next(), name)
			require.True(t, c.Key() == "00002" || strings.HasPrefix(c.Key(), "00001/"), name)
			require.Equal(t, 2, *c.Value(), name)
			runtime.KeepAlive(junk)
		}
	}
}

func TestLoopOutlivesTheLeavesOfItsMap(t *testing.T) {
	for _, n := range []int{5, 500, 1500} {
		m, seen := numbered(n), 0
		var junk [][]string
		for key, value := range m.All() {
			require.Equal(t, fmt.Sprintf("%05d", seen), key)
			require.Equal(t, seen, *value)
			seen++
			if seen == 1 {
				*m = *numbered(n)
				junk = reuseFreedMemory()
			}
		}
		require.Equal(t, n, seen)
		runtime.KeepAlive(junk)
	}
}
