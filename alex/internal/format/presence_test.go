package format

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// requirePresence saves every other key, and asks for all of them twice: the second
// time the blocks have been checked.
func requirePresence[K any](t *testing.T, all []K) {
	t.Helper()
	all = sortedSet(all)
	stored := generate(len(all)/2, func(i int) K { return all[2*i+1] })
	f, _ := mustOpen[K, uint64](t, encode(t, stored, positions(len(stored))))
	c := f.Schema().NewCoder()
	points := generate(len(all), func(i int) Point {
		Put(c.Key, all[i])
		p := c.Point()
		return Point{Ordinal: p.Ordinal, Text: strings.Clone(p.Text)}
	})
	want := generate(len(all), func(i int) bool { return i%2 == 1 })
	for range 2 {
		got := make([]bool, len(all))
		require.NoError(t, f.HasEach(points, got))
		require.Equal(t, want, got)
	}
}

func TestHasEachTellsPresentKeysFromAbsentOnes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	requirePresence(t, generate(10_000, func(int) uint64 { return rng.Uint64() }))
	requirePresence(t, generate(10_000, func(int) uint64 { return rng.Uint64() >> rng.IntN(64) }))
	requirePresence(t, generate(10_000, func(i int) int16 { return int16(i - 5000) }))
	requirePresence(t, generate(10_000, func(int) float64 { return math.Tan(rng.NormFloat64()) }))
	requirePresence(t, generate(1000, func(i int) string { return string(rune('a' + i)) }))
	requirePresence(t, []uint64{1, 2, 3})
}

func TestHasEachReportsADamagedBlock(t *testing.T) {
	keys := positions(100)
	data := encode(t, keys, keys)
	f, _ := mustOpen[uint64, uint64](t, data)
	key, present := []Point{{Ordinal: 50}}, make([]bool, 1)
	block := framesOfKind(data, blockFrame)[0]

	block[frameHeadSize] ^= 1
	require.ErrorIs(t, f.HasEach(key, present), ErrCorrupt, "a block that has never been checked")
	block[frameHeadSize] ^= 1
	require.NoError(t, f.HasEach(key, present))
	block[frameHeadSize+8*50] ^= 0x80
	require.ErrorIs(t, f.HasEach(key, present), ErrCorrupt, "a key that has gone from a checked block")
}
