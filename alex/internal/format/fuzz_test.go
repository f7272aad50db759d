package format

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// FuzzRead reads arbitrary bytes as several types. With repair, it first makes
// their checksums hold, as no mutation would by chance.
func FuzzRead(f *testing.F) {
	seeds := [][]byte{
		handCut(f, generate(40, func(i int) uint64 { return uint64(i * i) }), positions(40), 18),
		handCut(f, []string{"", "kaa", "kab", "kabc", "kb", "kba", "kbb", "z"}, make([]string, 8), 2),
		handCut(f, []int{-5, 0, 9}, generate(3, sampleRecord), 1),
		handCut(f, sortedSet(generate(9, sampleEvent)), make([]bool, 9), 2),
		handCut(f, sortedSet(generate(9, sampleRoute)), make([]bool, 9), 2),
		handCut(f, [][]byte{nil, {0}, {0, 0}, {1}, {0xFF}}, make([]bool, 5), 2),
		handCut(f, positions(3), []address{{}, {"here", 1}, {"there", -1}}, 1),
		handCut(f, [][2]byte{{}, {0, 1}, {1, 0}}, make([]bool, 3), 1),
	}
	for _, name := range []string{"empty", "example", "float32", "float64"} {
		seeds = append(seeds, golden(f, name))
	}
	for _, seed := range seeds {
		f.Add(seed, false)
		f.Add(seed, true)
	}
	f.Fuzz(func(t *testing.T, data []byte, repair bool) {
		if repair {
			data = reseal(slices.Clone(data))
		}
		fuzzAs[uint64, uint64](t, data, 0, 1, 300, 1300, 1<<63)
		fuzzAs[string, string](t, data, "", "k", "kab", "kb0", "\xff")
		fuzzAs[uint64, address](t, data, 0, 2)
		fuzzAs[int, record](t, data, -9, 0, 10)
		fuzzAs[uint16, string](t, data, 0, 2)
		fuzzAs[float32, struct{}](t, data, -2, 0, 3)
		fuzzAs[float64, decimal](t, data, -2, 0, 3)
		fuzzAs[event, bool](t, data, event{}, sampleEvent(4), sampleEvent(20))
		fuzzAs[route, bool](t, data, route{}, sampleRoute(4), sampleRoute(20))
		fuzzAs[[]byte, bool](t, data, nil, []byte{0, 1})
		fuzzAs[[2]byte, bool](t, data, [2]byte{}, [2]byte{0, 2})
	})
}

// handCut writes blocks of two entries and short segments. That makes seeds
// small yet deep, and shows that readers assume none of the writer's choices.
func handCut[K any, V comparable](t testing.TB, keys []K, values []V, segmentBlocks int) []byte {
	s, err := schemaFor[K, V]()
	require.NoError(t, err)
	var file bytes.Buffer
	w := s.NewWriter(&file)
	for keys, values := range inChunks(keys, values, 2) {
		require.NoError(t, w.encode(w.keys.borrow(keys, s.keyType), w.values.borrow(values, s.valueType)))
		require.NoError(t, w.closeBlock(w.count, len(w.keyBytes), len(w.valueBytes)))
		if len(w.index.fences) == segmentBlocks {
			w.closeSegment()
		}
	}
	require.NoError(t, w.Finish())
	requireFile(t, file.Bytes(), keys, values, keys)
	return file.Bytes()
}

// fuzzAs demands known errors from a bad file, and from a good one the same
// entries by stream and by query.
func fuzzAs[K any, V comparable](t *testing.T, data []byte, probes ...K) {
	known := func(err error) {
		if err != nil && !errors.Is(err, ErrCorrupt) && !errors.Is(err, ErrType) && !errors.Is(err, ErrVersion) {
			t.Fatalf("unknown error: %v", err)
		}
	}
	keys, values, loadErr := readAll[K, V](bytes.NewReader(data))
	known(loadErr)
	for i := 1; i < len(keys); i++ {
		if compare(keys[i-1], keys[i]) >= 0 {
			t.Fatalf("key %d is out of order", i)
		}
	}
	// Values that hold a NaN cannot be compared.
	if loadErr == nil && slices.Equal(values, slices.Clone(values)) {
		requireFile(t, data, keys, values, append(probes, keys...))
		return
	}

	f, err := openBytes[K, V](data)
	known(err)
	if err != nil {
		return
	}
	require.Equal(t, loadErr == nil, f.Verify() == nil)
	known(f.ScanAll(func(K, V) bool { return true }))
	for _, probe := range probes {
		_, _, err := f.Get(probe)
		known(err)
		_, _, _, err = f.Floor(probe)
		known(err)
		known(f.Scan(probe, func(K, V) bool { return true }))
		known(f.ScanBackward(probe, func(K, V) bool { return true }))
	}
}
