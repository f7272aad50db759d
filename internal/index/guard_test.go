package index

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/internal/gapped"
)

// A racing writer may overwrite the mark that the other left as it broke the index.
func TestABrokenIndexRefusesWritesWithoutItsMark(t *testing.T) {
	var x Index[int, int]
	Set(&x, 1, 1)
	require.Panics(t, x.core.poison)
	for _, write := range []func(){func() { Set(&x, 2, 2) }, func() { Delete(&x, 1) }} {
		x.core.writer = idle
		require.PanicsWithValue(t, gapped.ConcurrentWrites, write)
	}
}
