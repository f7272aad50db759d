// Package maptest has what the tests of the map share. They lie in several packages,
// so that each compiles only the types of map that it uses.
//
// Start at [Oracle], the reference that maps are compared with, and at [CheckKeys].
// [EachSize], [EachKernel] and [EachOrder] repeat a test under each configuration.
package maptest

import (
	"iter"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keysets"
	"github.com/alexmap/alexmap/internal/limits"
)

// AllSizes names the node sizes that tests run with.
var AllSizes = map[string]limits.Sizes{"standard": limits.Standard, "small": limits.Small, "tiny": limits.Tiny}

// EachSize runs test with every node size.
func EachSize(t *testing.T, test func(t *testing.T)) {
	for name, sizes := range AllSizes {
		t.Run("nodes="+name, func(t *testing.T) {
			defer limits.Use(sizes)()
			test(t)
		})
	}
}

// EachKernel runs test with every kernel that this CPU has.
func EachKernel(t *testing.T, test func(t *testing.T)) {
	for _, name := range kernel.Available() {
		t.Run("kernel="+name, func(t *testing.T) {
			defer kernel.Use(name)()
			test(t)
		})
	}
}

// EachOrder runs test on every generated key set, the shapes shuffled.
func EachOrder(t *testing.T, n int, test func(t *testing.T, keys []uint64)) {
	for i, set := range slices.Concat(keysets.Shapes, keysets.Hard) {
		t.Run(set.Name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 1))
			keys := set.Keys(n, random)
			if i < len(keysets.Shapes) {
				random.Shuffle(n, func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
			}
			test(t, keys)
		})
	}
}

// Size returns full, or short under -short, which is how CI runs the tests under
// the race detector and under qemu.
func Size(full, short int) int {
	if testing.Short() {
		return short
	}
	return full
}

// RequireCompact holds a map to the promised height and, from the size at which
// that is promised, to the given bytes a key.
func RequireCompact(t *testing.T, s alex.Stats, bytesPerKey int) {
	t.Helper()
	leaves := float64(s.Len/limits.Current.MergeKeys() + 2)
	require.LessOrEqual(t, float64(s.Height), 2+math.Log(leaves/2)/math.Log(float64(limits.Current.MinChildren)))
	if s.Len > 10_000 && limits.Current == limits.Standard {
		require.LessOrEqual(t, s.Bytes, bytesPerKey*s.Len, "%+v", s)
	}
}

// PromisedBytes returns the most bytes a key, with 8-byte values, of a large map
// that has had no deletes.
func PromisedBytes[K any]() int {
	if t := reflect.TypeFor[K](); t.Kind() > reflect.Float64 {
		// A slot has a normalized key, the key and the value, and leaves are two thirds full.
		return 8 + 3*(max(int(t.Size()), 16)+16)/2
	}
	return 40
}

// Zip yields each key with the value at the same index.
func Zip[K any, V comparable](keys []K, values []V) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		for i := 0; i < len(keys) && yield(keys[i], values[i]); i++ {
		}
	}
}

// Sequence returns n consecutive keys.
func Sequence[K Integer](first K, n int) []K {
	keys := make([]K, n)
	for i := range keys {
		keys[i] = first + K(i)
	}
	return keys
}

// Integer is any integer type.
type Integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}
