package bulk_test

import (
	"math/rand/v2"
	"reflect"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/bulk"
	"github.com/alexmap/alexmap/internal/keysets"
)

const benchKeys = 10_000_000

func BenchmarkBuild(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	keys, values := keysets.Uniform(benchKeys, rng), make([]int, benchKeys)
	rng.Shuffle(len(keys), reflect.Swapper(keys))
	for i := range values {
		values[i] = i
	}
	b.Run("impl=Set", func(b *testing.B) {
		for b.Loop() {
			collect(b)
			var m alex.Map[uint64, int]
			for i, key := range keys {
				m.Set(key, values[i])
			}
		}
	})
	b.Run("impl=Build", func(b *testing.B) {
		for b.Loop() {
			collect(b)
			_, err := bulk.Build(keys, values)
			require.NoError(b, err)
		}
	})
}

// collect frees the last round's map, off the clock.
func collect(b *testing.B) {
	b.StopTimer()
	runtime.GC()
	b.StartTimer()
}
