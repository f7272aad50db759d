package hard_test

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/tests/maptest"
)

// Inputs that have crashed, corrupted or exhausted other libraries. Orders of
// insertion are in guarantees_test.go.

func checkExtremes[K maptest.Integer](t *testing.T) {
	highest := ^K(0)
	if highest < 0 {
		for highest = 1; highest<<1 > 0; {
			highest = highest<<1 | 1
		}
	}
	edges := []K{^highest, 0, highest}
	for _, key := range edges {
		maptest.CheckKeys(t, []K{key}, edges...)
	}
	maptest.CheckKeys(t, edges, edges...)
	var near []K
	for i := K(0); i < 127; i++ {
		near = append(near, ^highest+i, highest-i, i, -i)
	}
	maptest.CheckKeys(t, near, edges...)
}

func TestExtremeIntegers(t *testing.T) {
	maptest.EachKernel(t, func(t *testing.T) {
		maptest.EachSize(t, func(t *testing.T) {
			checkExtremes[int8](t)
			checkExtremes[int16](t)
			checkExtremes[int32](t)
			checkExtremes[time.Duration](t)
			checkExtremes[uint16](t)
			checkExtremes[uint32](t)
			checkExtremes[uint64](t)
			checkExtremes[uintptr](t)
			every := maptest.Sequence[int8](-128, 256)
			maptest.CheckKeys(t, every, every...)
		})
	})
}

func TestKeysThatNoLineFits(t *testing.T) {
	maptest.CheckKeys(t, maptest.Sequence[uint64](1<<63, 100_000), 1<<63-1, 1<<63+99_999)
	maptest.CheckKeys(t, append(maptest.Sequence[time.Duration](5, maptest.Size(1_000_000, 100_000)), math.MaxInt64, math.MinInt64), 0, math.MaxInt64-1)
	var powers []uint64
	for power := range 64 {
		powers = append(powers, maptest.Sequence[uint64](1<<power, 1000)...)
	}
	maptest.EachKernel(t, func(t *testing.T) { maptest.CheckKeys(t, powers, 0, 1<<40-1, 1<<40+1000) })
}

func TestBulkLoadBoundaries(t *testing.T) {
	keys := maptest.Sequence[uint64](0, 2_000_000)
	m, err := alex.FromSorted(keys, keys)
	require.NoError(t, err)
	require.NoError(t, m.Check())
	require.Equal(t, -1, slices.IndexFunc(keys, func(key uint64) bool { value, ok := m.Get(key); return !ok || value != key }))

	for loaded := range 3 {
		m, err := alex.FromSorted(keys[500:][:loaded], keys[500:][:loaded])
		require.NoError(t, err)
		for i := range uint64(500) {
			m.Set(499-i, 499-i)
			m.Set(500+uint64(loaded)+i, 500+uint64(loaded)+i)
		}
		require.NoError(t, m.Check())
		require.Equal(t, keys[:1000+loaded], slices.Collect(m.Keys()))
	}
}

// TestRealKeysShuffled reads the SOSD files in the folder that ALEX_KEYS names.
func TestRealKeysShuffled(t *testing.T) {
	dir := os.Getenv("ALEX_KEYS")
	if dir == "" {
		t.Skip("ALEX_KEYS names no folder of key files")
	}
	paths, err := filepath.Glob(filepath.Join(dir, "*_uint64"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			data, err := os.ReadFile(path)
			require.NoError(t, err)
			keys := make([]uint64, len(data)/8-1)
			_, err = binary.Decode(data[8:], binary.LittleEndian, keys)
			require.NoError(t, err)
			rand.New(rand.NewPCG(1, 1)).Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
			maptest.CheckKeys(t, keys, keys[0]+1, keys[1]-1)
		})
	}
}

func TestFloats(t *testing.T) {
	special := []float64{
		0, math.Copysign(0, -1), math.Inf(1), math.Inf(-1), math.NaN(), -math.NaN(), math.Float64frombits(0x7FF0000000000123),
		math.SmallestNonzeroFloat64, -math.SmallestNonzeroFloat64, math.MaxFloat64, -math.MaxFloat64,
	}
	keys := slices.Clone(special)
	for _, key := range []float64{math.MaxFloat64, 1, 5000 * math.SmallestNonzeroFloat64, -1e300} {
		for range 10_000 {
			keys, key = append(keys, key), math.Nextafter(key, math.Inf(-1))
		}
	}
	var narrow []float32
	for _, key := range special {
		narrow = append(narrow, float32(key), math.SmallestNonzeroFloat32, -math.MaxFloat32)
	}
	maptest.EachKernel(t, func(t *testing.T) {
		maptest.CheckKeys(t, special, special...)
		maptest.CheckKeys(t, keys, special...)
		maptest.CheckKeys(t, narrow, narrow...)
	})
}

func TestStrings(t *testing.T) {
	var keys []string
	for _, shared := range []int{0, 7, 8, 64, 4000} {
		for _, filler := range []string{"\x00", "a", "\xff"} {
			prefix := strings.Repeat(filler, shared)
			for i := range 120 {
				keys = append(keys, prefix+strings.Repeat(filler, i%20), prefix+string([]byte{byte(i * 7)}), prefix+"k\x00\x00"[:i%4]+string(rune(i)))
			}
		}
	}
	maptest.EachKernel(t, func(t *testing.T) {
		maptest.EachSize(t, func(t *testing.T) {
			maptest.CheckKeys(t, keys, "", "\x00", "aaaaaaaa\x00", strings.Repeat("a", 3999), strings.Repeat("\xff", 5000))
		})
	})
}

func TestStringsThatAgreeForOver64Kilobytes(t *testing.T) {
	keys := []string{"", "z"}
	var probes []string
	for shared := 65_528; shared < 65_540; shared++ {
		for _, end := range []string{"", "\x00", "b", "y", "yy"} {
			keys = append(keys, strings.Repeat("m", shared)+end)
			probes = append(probes, strings.Repeat("m", shared)+end+"c")
		}
	}
	maptest.EachSize(t, func(t *testing.T) { maptest.CheckKeys(t, keys, probes...) })
}

func TestWideHole(t *testing.T) {
	const n, from, to = 60_000, 1000, 55_000
	for name, dig := range map[string]func(*alex.Map[uint64, uint64]){
		"one by one": func(m *alex.Map[uint64, uint64]) { m.DeleteAll(m.From(from).Below(to).Keys()) },
		"at once":    func(m *alex.Map[uint64, uint64]) { m.From(from).Below(to).Clear() },
	} {
		t.Run(name, func(t *testing.T) {
			maptest.EachSize(t, func(t *testing.T) {
				keys := maptest.Sequence[uint64](0, n)
				m, err := alex.FromSorted(keys, keys)
				require.NoError(t, err)
				dig(m)
				require.NoError(t, m.Check())
				sides := maptest.Oracle[uint64, uint64]{{Key: from - 1, Value: from - 1}, {Key: to, Value: to}}
				for probe := uint64(from); probe < to; probe += 97 {
					maptest.SameEntry(t, sides, 0)(m.Floor(probe))
					maptest.SameEntry(t, sides, 1)(m.Ceil(probe))
					c := m.Cursor()
					require.True(t, c.Seek(probe) && c.Key() == to && c.Prev() && c.Key() == from-1)
				}
				maptest.SameEntries(t, sides, m.From(from-1).To(to).All())
				maptest.SameEntries(t, maptest.Oracle[uint64, uint64]{sides[1], sides[0]}, m.From(from-1).To(to).Backward())
			})
		})
	}
}

func TestCursorAtEveryPlace(t *testing.T) {
	maptest.EachSize(t, func(t *testing.T) {
		const n = 400 // odd keys, so that every even one falls between two
		var m alex.Map[uint64, uint64]
		for i := range uint64(n) {
			m.Set(2*i+1, i)
		}
		c := m.Cursor()
		require.False(t, c.Prev())
		for i := range uint64(n) {
			require.True(t, c.Seek(2*i) && c.Value() == i)
			require.Equal(t, i > 0, c.Prev())
			require.True(t, c.Next() && c.Value() == i)
		}
		require.False(t, c.Seek(2*n) || c.Next())
		require.Zero(t, c.Key())
		require.True(t, c.Prev() && c.Key() == 2*n-1)
	})
}
