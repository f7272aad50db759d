package alex_test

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
)

// Inputs that have crashed, corrupted or exhausted other libraries. Orders of
// insertion are in guarantees_test.go.

// checkKeys builds maps of keys, by inserts in the given order and in bulk, and
// compares both with a sorted slice at the keys and the probes.
func checkKeys[K any](t *testing.T, keys []K, probes ...K) {
	t.Helper()
	sorted := slices.Clone(keys)
	slices.SortFunc(sorted, compareKeys)
	sorted = slices.CompactFunc(sorted, func(a, b K) bool { return compareKeys(a, b) == 0 })
	want := make(oracle[K, int], len(sorted))
	for i, key := range sorted {
		sorted[i] = canonical(key)
		want[i].key = sorted[i]
	}
	built, err := alex.FromSorted(sorted, make([]int, len(sorted)))
	require.NoError(t, err)
	inserted := new(alex.Map[K, int])
	require.Equal(t, len(want), inserted.SetBatch(keys, make([]int, len(keys))))
	for _, m := range []*alex.Map[K, int]{built, inserted} {
		require.NoError(t, m.Check())
		sameEntries(t, want, m.All())
		require.True(t, m.ContainsAll(slices.Values(keys)))
		require.Equal(t, len(keys), m.GetBatch(keys, make([]int, len(keys)), nil))
		requireCompact(t, m.Stats(), promisedBytes[K]())
		for _, probe := range probes {
			at, _ := want.search(probe)
			after := want.after(probe)
			sameEntry(t, want, at)(m.Ceil(probe))
			sameEntry(t, want, after-1)(m.Floor(probe))
			sameEntry(t, want, after)(m.Above(probe).Min())
			sameEntry(t, want, at-1)(m.Below(probe).Max())
			require.Equal(t, []int{at, after, len(want) - at, len(want) - after},
				[]int{m.Below(probe).Len(), m.To(probe).Len(), m.From(probe).Len(), m.Above(probe).Len()})
		}
	}
}

func checkExtremes[K integer](t *testing.T) {
	highest := ^K(0)
	if highest < 0 {
		for highest = 1; highest<<1 > 0; {
			highest = highest<<1 | 1
		}
	}
	edges := []K{^highest, 0, highest}
	for _, key := range edges {
		checkKeys(t, []K{key}, edges...)
	}
	checkKeys(t, edges, edges...)
	var near []K
	for i := K(0); i < 127; i++ {
		near = append(near, ^highest+i, highest-i, i, -i)
	}
	checkKeys(t, near, edges...)
}

func TestExtremeIntegers(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		eachSize(t, func(t *testing.T) {
			checkExtremes[int8](t)
			checkExtremes[int16](t)
			checkExtremes[int32](t)
			checkExtremes[time.Duration](t)
			checkExtremes[uint16](t)
			checkExtremes[uint32](t)
			checkExtremes[uint64](t)
			checkExtremes[uintptr](t)
			every := sequence[int8](-128, 256)
			checkKeys(t, every, every...)
		})
	})
}

func sequence[K integer](first K, n int) []K {
	keys := make([]K, n)
	for i := range keys {
		keys[i] = first + K(i)
	}
	return keys
}

func TestKeysThatNoLineFits(t *testing.T) {
	checkKeys(t, sequence[uint64](1<<63, 100_000), 1<<63-1, 1<<63+99_999)
	checkKeys(t, append(sequence[time.Duration](5, 1_000_000), math.MaxInt64, math.MinInt64), 0, math.MaxInt64-1)
	var powers []uint64
	for power := range 64 {
		powers = append(powers, sequence[uint64](1<<power, 1000)...)
	}
	eachKernel(t, func(t *testing.T) { checkKeys(t, powers, 0, 1<<40-1, 1<<40+1000) })
}

func TestBulkLoadBoundaries(t *testing.T) {
	keys := sequence[uint64](0, 2_000_000)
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
			checkKeys(t, keys, keys[0]+1, keys[1]-1)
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
	eachKernel(t, func(t *testing.T) {
		checkKeys(t, special, special...)
		checkKeys(t, keys, special...)
		checkKeys(t, narrow, narrow...)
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
	eachKernel(t, func(t *testing.T) {
		eachSize(t, func(t *testing.T) {
			checkKeys(t, keys, "", "\x00", "aaaaaaaa\x00", strings.Repeat("a", 3999), strings.Repeat("\xff", 5000))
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
	eachSize(t, func(t *testing.T) { checkKeys(t, keys, probes...) })
}

func TestWideHole(t *testing.T) {
	const n, from, to = 60_000, 1000, 55_000
	for name, dig := range map[string]func(*alex.Map[uint64, uint64]){
		"one by one": func(m *alex.Map[uint64, uint64]) { m.DeleteAll(m.From(from).Below(to).Keys()) },
		"at once":    func(m *alex.Map[uint64, uint64]) { m.From(from).Below(to).Clear() },
	} {
		t.Run(name, func(t *testing.T) {
			eachSize(t, func(t *testing.T) {
				keys := sequence[uint64](0, n)
				m, err := alex.FromSorted(keys, keys)
				require.NoError(t, err)
				dig(m)
				require.NoError(t, m.Check())
				sides := oracle[uint64, uint64]{{from - 1, from - 1}, {to, to}}
				for probe := uint64(from); probe < to; probe += 97 {
					sameEntry(t, sides, 0)(m.Floor(probe))
					sameEntry(t, sides, 1)(m.Ceil(probe))
					c := m.Cursor()
					require.True(t, c.Seek(probe) && c.Key() == to && c.Prev() && c.Key() == from-1)
				}
				sameEntries(t, sides, m.From(from-1).To(to).All())
				sameEntries(t, oracle[uint64, uint64]{sides[1], sides[0]}, m.From(from-1).To(to).Backward())
			})
		})
	}
}

func TestCursorAtEveryPlace(t *testing.T) {
	eachSize(t, func(t *testing.T) {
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

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}
