package format

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// bulky values get a block each, so that a few keys make a deep index.
type bulky [blockBytes / 2]byte

func bulkyValues(n int) []bulky {
	return generate(n, func(i int) bulky { return bulky{byte(i), byte(i >> 8)} })
}

// checkKeys stores all the candidates, then every other one, and probes for all.
func checkKeys[K any](t *testing.T, candidates []K) {
	t.Helper()
	all := sortedSet(candidates)
	odd := generate(len(all)/2, func(i int) K { return all[2*i+1] })
	for _, keys := range [][]K{all, odd} {
		values := positions(len(keys))
		requireFile(t, encode(t, keys, values), keys, values, all)
	}
	values := bulkyValues(len(odd))
	requireFile(t, encode(t, odd, values), odd, values, all)
}

func checkIntegers[K ~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr](t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	keys := generate(300, func(int) K { return K(r.Uint64()) })
	for bit := range 64 {
		keys = append(keys, K(1)<<bit, K(1)<<bit-1, -(K(1) << bit))
	}
	checkKeys(t, keys)
}

func checkFloats[K ~float32 | ~float64](t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	keys := generate(400, func(int) K { return K(math.Ldexp(r.NormFloat64(), r.IntN(300)-150)) })
	checkKeys(t, append(keys, K(math.NaN()), K(math.Inf(-1)), K(math.Inf(1)), 0, math.SmallestNonzeroFloat32))

	// Any NaN and either zero find the one stored, however that was spelled.
	oddNaN, minusZero := K(math.Float64frombits(0xFFFC000000000000)), K(math.Copysign(0, -1))
	data := encode(t, []K{oddNaN, -1, minusZero}, positions(3))
	require.Equal(t, encode(t, []K{K(math.NaN()), -1, 0}, positions(3)), data)
	requireFile(t, data, []K{oddNaN, -1, 0}, positions(3), []K{oddNaN, K(math.NaN()), minusZero, 0})
}

func TestNumericKeys(t *testing.T) {
	for name, test := range map[string]func(*testing.T){
		"int": checkIntegers[int], "int8": checkIntegers[int8], "int16": checkIntegers[int16],
		"int32": checkIntegers[int32], "int64": checkIntegers[int64], "Duration": checkIntegers[time.Duration],
		"uint": checkIntegers[uint], "uint8": checkIntegers[uint8], "uint16": checkIntegers[uint16],
		"uint32": checkIntegers[uint32], "uint64": checkIntegers[uint64], "uintptr": checkIntegers[uintptr],
		"float32": checkFloats[float32], "float64": checkFloats[float64],
	} {
		t.Run(name, test)
	}
}

func TestStringKeys(t *testing.T) {
	type name string
	r := rand.New(rand.NewPCG(3, 3))
	word := func(n int) string {
		return string(generate(r.IntN(n), func(int) byte { return "\x00ab\xff"[r.IntN(4)] }))
	}
	long := strings.Repeat("p", 700)
	for shape, key := range map[string]func(int) name{
		"short":         func(int) name { return name(word(9)) },
		"shared prefix": func(int) name { return name(long + word(9)) },
		"many prefixes": func(int) name { return name(word(3) + long + word(5)) },
		"long suffix":   func(int) name { return name(word(9) + long + long + long) },
		"nested":        func(i int) name { return name(strings.Repeat("a", i)) },
	} {
		t.Run(shape, func(t *testing.T) { checkKeys(t, append(generate(900, key), "", "\xff\xff")) })
	}
}

func TestLongStringKeysStayOutOfTheIndex(t *testing.T) {
	long := strings.Repeat("p", 3000)
	for _, pattern := range []string{long + "%04d", "%04d" + long} {
		keys := generate(512, func(i int) string { return fmt.Sprintf(pattern, i) })
		f, _ := mustOpen[string, uint64](t, encode(t, keys, positions(len(keys))))
		require.LessOrEqual(t, f.footer.keys.count, 5)
		for segment := range f.footer.keys.count {
			require.Less(t, f.descriptor(segment).pagesSize, uint64(8192))
		}
	}
}

func TestSmallSizes(t *testing.T) {
	for _, n := range []int{0, 1, 2, 15, 16, 17, 32, 33, 127, 128, 129, 256} {
		keys := generate(n, func(i int) uint64 { return uint64(2*i + 1) })
		requireFile(t, encode(t, keys, positions(n)), keys, positions(n), positions(2*n+2))
		requireFile(t, encode(t, keys, bulkyValues(n)), keys, bulkyValues(n), positions(2*n+2))
	}
	requireFile[string, bool](t, encode[string, bool](t, nil, nil), nil, nil, []string{"", "a"})
}

func TestLookupsAreBoundedOnAnyDistribution(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	var walk uint64
	for shape, key := range map[string]func(int) uint64{
		"dense":     func(i int) uint64 { return uint64(i) },
		"uniform":   func(int) uint64 { return r.Uint64() },
		"geometric": func(int) uint64 { return r.Uint64() >> r.IntN(56) },
		"clustered": func(i int) uint64 { return uint64(i/41)<<50 + uint64(3*i) },
		"bursts":    func(int) uint64 { walk += 1 << (r.IntN(100) / 99 * r.IntN(50)); return walk },
	} {
		t.Run(shape, func(t *testing.T) {
			keys := sortedSet(generate(maxSegmentBlocks+100, key))
			values := bulkyValues(len(keys))
			data := encode(t, keys, values)
			below := generate(len(keys), func(i int) uint64 { return keys[i] - 1 })
			requireFile(t, data, keys, values, below)

			f, source := mustOpen[uint64, bulky](t, data)
			require.LessOrEqual(t, f.footer.keys.count, len(keys)/minNumericBlocks+1)
			for _, key := range keys {
				source.reads, source.bytes = 0, 0
				_, found, err := f.Get(key)
				if !found || source.reads > 2 || source.bytes > 4*fullPageSize+blockBytes+frameOverhead {
					t.Fatalf("Get(%d) = %v, %v, in %d reads of %d bytes", key, found, err, source.reads, source.bytes)
				}
			}
		})
	}
}

func TestFileSize(t *testing.T) {
	const n = 200_000
	r := rand.New(rand.NewPCG(5, 5))
	keys := sortedSet(generate(n, func(int) uint64 { return r.Uint64() >> r.IntN(30) }))
	require.LessOrEqual(t, float64(len(encode(t, keys, keys)))/float64(len(keys)), 16.5)
}

func TestChunkingDoesNotChangeTheBytes(t *testing.T) {
	keys := positions(3000)
	for _, size := range []int{1, 127, 3000} {
		var file bytes.Buffer
		_, err := writeChunks(&file, inChunks(keys, keys, size))
		require.NoError(t, err)
		require.Equal(t, encode(t, keys, keys), file.Bytes())
	}
}

func TestWriteRefusesUnsortedKeys(t *testing.T) {
	for _, at := range []int{1, 128, 299} {
		keys := positions(300)
		keys[at] = keys[at-1]
		_, err := writeChunks(io.Discard, inChunks(keys, keys, 50))
		require.ErrorIs(t, err, errUnsorted)
	}
}

func TestMorePagesThanTheCacheHolds(t *testing.T) {
	keys := positions(2 * (maxCachedPages + 50))
	f, source := mustOpen[uint64, uint64](t, handCut(t, keys, keys, 1))
	requireAnswers(t, f, keys, keys, keys)
	for key, reads := range map[uint64]int{0: 1, 2 * maxCachedPages: 2} {
		source.reads = 0
		_, _, err := f.Get(key)
		require.NoError(t, err)
		require.Equal(t, reads, source.reads)
	}
}
