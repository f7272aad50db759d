//go:build !race

package encoding_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
)

// The race detector's builds allocate more, so this file is left out of them.

// extraBytes returns how much work allocates beyond what is still live after it.
func extraBytes(work func()) int64 {
	var before, after runtime.MemStats
	runtime.GC()
	runtime.GC() // empties the pools
	runtime.ReadMemStats(&before)
	work()
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&after)
	return int64(after.TotalAlloc-before.TotalAlloc) - int64(after.HeapAlloc-before.HeapAlloc)
}

func checkStreaming[K, V any](t *testing.T, name string, n int, entryAt func(int) (K, V)) {
	t.Run(name, func(t *testing.T) {
		const budget = 32e6
		m := alex.Collect(func(yield func(K, V) bool) {
			for i := 0; i < n && yield(entryAt(i)); i++ {
			}
		})
		var path string
		saving := extraBytes(func() { path = savedAt(t, m) })
		m.Clear()
		loading := extraBytes(func() {
			var err error
			m, err = alex.Load[K, V](path)
			require.NoError(t, err)
		})
		t.Logf("Save takes %.1f MB extra, and Load %.1f MB", float64(saving)/1e6, float64(loading)/1e6)
		require.Less(t, float64(saving), budget)
		require.Less(t, float64(loading), budget)
		require.Equal(t, n, m.Len())
		require.NoError(t, m.Check())
	})
}

func zeroAt[V any](i int) (key int, value V) { return i, value }

func TestSaveAndLoadNeedLittleMemory(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8)) // as many batches as a load ever has
	checkStreaming(t, "vectors", 10_000, zeroAt[[1536]float32])
	if testing.Short() {
		return
	}
	checkStreaming(t, "500 kB values", 70, zeroAt[[500_000]byte])
	for _, n := range []int{90, 180, 500} { // a leaf takes 88
		checkStreaming(t, "100 kB values", n, zeroAt[[100_000]byte])
	}
	checkStreaming(t, "large keys", 2000, func(i int) (key [20_000]byte, _ int) { key[0], key[1] = byte(i>>8), byte(i); return key, i })
	checkStreaming(t, "256-byte values", 200_000, zeroAt[[256]byte])
	checkStreaming(t, "struct keys", 500_000, func(i int) ([2]int, int) { return [2]int{i / 50, i}, i })
	checkStreaming(t, "byte slice keys", 100_000, func(i int) ([]byte, int) { return fmt.Appendf(nil, "%08d%500d", i, i), i })
	long := strings.Repeat("x", 500_000)
	checkStreaming(t, "ever longer values", 150, func(i int) (int, string) { return i, long[:300_000+1000*i] })
	checkStreaming(t, "long keys that differ first", 150, func(i int) (string, int) { return fmt.Sprintf("%03d%s", i, long[:300_000]), i })
	checkStreaming(t, "long keys that differ last", 150, func(i int) (string, int) { return fmt.Sprintf("%s%03d", long[:300_000], i), i })
}
