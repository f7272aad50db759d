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

// uniform returns a map of n random keys, shifted right and then raised by offset.
func uniform(b *testing.B, n int, seed, offset uint64) *numbers {
	keys := keysets.Uniform(n, rand.New(rand.NewPCG(seed, 2)))
	for i := range keys {
		keys[i] = keys[i]>>2 + offset
	}
	m, err := bulk.Build(keys, make([]int, n))
	require.NoError(b, err)
	return m
}

// withTenChanges returns a clone of m in which 10 values differ.
func withTenChanges(m *numbers) *numbers {
	clone := m.Clone()
	for i := range 10 {
		key, value := m.Nth(m.Len() / 20 * (2*i + 1))
		clone.Set(key, value+1)
	}
	return clone
}

var sink int

func BenchmarkDiff(b *testing.B) {
	old := uniform(b, benchKeys, 1, 0)
	now := withTenChanges(old)
	b.Run("impl=All", func(b *testing.B) {
		for b.Loop() {
			total := 0
			for _, value := range now.All() {
				total += value
			}
			sink = total
		}
	})
	b.Run("impl=Diff", func(b *testing.B) {
		for b.Loop() {
			for range bulk.Diff(old, now, func(a, b int) bool { return a == b }) {
				sink++
			}
		}
	})
}

func BenchmarkMerge(b *testing.B) {
	const n = benchKeys / 5
	large := uniform(b, n, 1, 0)
	for _, c := range []struct {
		name  string
		other *numbers
	}{
		{"interleaved", uniform(b, n, 2, 0)},
		{"small", uniform(b, 20, 2, 0)},
		{"barely", uniform(b, n, 2, 1<<62-1<<48)},
		{"clone", withTenChanges(large)},
	} {
		b.Run("maps="+c.name+"/impl=Set", func(b *testing.B) {
			for b.Loop() {
				large.Clone().SetAll(c.other.All())
			}
		})
		for _, name := range []string{"Union", "Intersection", "Difference"} {
			b.Run("maps="+c.name+"/impl="+name, func(b *testing.B) {
				for b.Loop() {
					operations[name](large, c.other)
				}
			})
		}
	}
}
