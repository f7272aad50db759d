package inner_test

import (
	"encoding/binary"
	"flag"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/inner"
	"github.com/alexmap/alexmap/internal/keysets"
)

var keyFile = flag.String("keys", "", "also search the sorted uint64 keys of this SOSD file")

var sink int

func BenchmarkSearch(b *testing.B) {
	for _, set := range keysets.Shapes {
		for _, n := range []int{1000, 4000, 100_000, 10_000_000} {
			b.Run(fmt.Sprintf("keys=%s/n=%d", set.Name, n), func(b *testing.B) { benchmarkSearch(b, set.Keys(n, newRand())) })
		}
	}
	if *keyFile != "" {
		data, err := os.ReadFile(*keyFile)
		require.NoError(b, err)
		keys := tabulate(len(data)/8-1, func(i int) uint64 { return binary.LittleEndian.Uint64(data[8+8*i:]) })
		b.Run(fmt.Sprintf("keys=file/n=%d", len(keys)), func(b *testing.B) { benchmarkSearch(b, keys) })
	}
}

func benchmarkSearch(b *testing.B, keys []uint64) {
	const count, batch = 1 << 21, 1 << 10
	rng := newRand()
	probes := tabulate(count, func(int) uint64 { return keys[rng.IntN(len(keys))] })
	x, err := inner.NewIndex(keys)
	require.NoError(b, err)
	next := 0 // goes on from run to run, so that no run finds its keys in the cache
	b.Run("impl=BinarySearch", func(b *testing.B) {
		for end := next + b.N; next < end; next++ {
			sink, _ = slices.BinarySearch(keys, probes[next%count])
		}
	})
	b.Run("impl=Search", func(b *testing.B) {
		for end := next + b.N; next < end; next++ {
			sink, _ = x.Search(probes[next%count])
		}
		b.ReportMetric(float64(x.Bytes())/float64(len(keys)), "B/key")
	})
	b.Run("impl=SearchBatch", func(b *testing.B) {
		positions := make([]int, batch)
		for end := next + b.N; next < end; next += batch {
			x.SearchBatch(probes[next%(count-batch):][:batch], positions)
		}
	})
}
