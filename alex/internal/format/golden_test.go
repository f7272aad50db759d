package format

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The files in testdata stand for those that users have saved. Never
// regenerate them: every later release must read them as they are.

func golden(t testing.TB, name string) []byte { return goldenOf(t, "v1", name) }

func goldenOf(t testing.TB, version, name string) []byte {
	data, err := os.ReadFile(filepath.Join("testdata", version, name+".alex"))
	require.NoError(t, err)
	return data
}

func checkGolden[K any, V comparable](t *testing.T, name string, keys []K, values []V) {
	t.Run(name, func(t *testing.T) {
		requireFile(t, golden(t, name), keys, values, keys)
	})
}

func TestGoldenFiles(t *testing.T) {
	checkGolden[uint64, uint64](t, "empty", nil, nil)
	checkGolden(t, "example", []uint16{1, 2}, []string{"a", "bc"})
	checkGolden(t, "numbers", generate(2200, func(i int) uint64 { return uint64(i * i) }), positions(2200))
	checkGolden(t, "segments", generate(140, func(i int) int64 { return int64(i/60-1)<<50 + int64(i) }), positions(140))
	checkGolden(t, "string-segments", generate(30, func(i int) string { return fmt.Sprintf("k%03d.", 11*i) }), positions(30))
	checkGolden(t, "records", generate(60, func(i int) int { return i - 30 }), generate(60, sampleRecord))
	checkGolden(t, "float32", []float32{float32(math.NaN()), -1, 0, 2.5}, make([]struct{}, 4))
	checkGolden(t, "float64", []float64{math.NaN(), math.Inf(-1), -1, 0, 2.5}, []decimal{0, 1, 20, 100, 254})
	checkGolden(t, "strings",
		generate(200, func(i int) string { return fmt.Sprintf("user/%04d/name", 7*i) }),
		generate(200, func(i int) string { return strings.Repeat("v", i%50) }))

	checkGolden(t, "key-bytes", [][]byte{nil, {0}, {0, 1}, {0xFF}}, positions(4))
	checkGolden(t, "key-arrays", generate(200, func(i int) [16]byte { return [16]byte{0: byte(i), 15: byte(-i)} }), positions(200))
	checkGolden(t, "key-times", sampleTimes, positions(len(sampleTimes)))
	checkGolden(t, "key-events", sortedSet(generate(150, sampleEvent)), positions(150))
	checkGolden(t, "key-routes", sortedSet(generate(60, sampleRoute)), positions(60))
	checkGolden(t, "key-trees", []tree{{}, {Kids: []tree{{}}}, {Kids: []tree{{Kids: []tree{{Label: 9}}}, {}}}, {Label: 1}}, positions(4))
}

// The writer's choices have not changed, so neither have its bytes.
func TestWriterReproducesGoldenFiles(t *testing.T) {
	requireRewritten[uint64, uint64](t, "empty", "numbers")
	requireRewritten[uint16, string](t, "example")
	requireRewritten[int, record](t, "records")
	requireRewritten[float64, decimal](t, "float64")
	requireRewritten[string, string](t, "strings")
	requireRewritten[event, uint64](t, "key-events")
}

func requireRewritten[K, V any](t *testing.T, names ...string) {
	for _, name := range names {
		keys, values, err := readAll[K, V](bytes.NewReader(golden(t, name)))
		require.NoError(t, err)
		requireSameEntries(t, golden(t, name), encode(t, keys, values))
	}
}

// requireSameEntries compares a file of version 1 or 2 with one of the same entries. They
// must be identical, unless the second records field names. Then the tags and the payloads
// of the blocks must be.
func requireSameEntries(t *testing.T, old, current []byte) {
	t.Helper()
	if little.Uint32(current[versionAt:]) < 3 {
		require.Equal(t, old, current)
		return
	}
	require.True(t, strings.HasPrefix(tagsOf(current), tagsOf(old)+" {"))
	payloads := func(data []byte) (all [][]byte) {
		for _, block := range framesOfKind(data, blockFrame) {
			all = append(all, block[:len(block)-checksumSize])
		}
		return all
	}
	require.Equal(t, payloads(old), payloads(current))
}

func tagsOf(data []byte) string { return string(data[headerSize:][:little.Uint32(data[tagsSizeAt:])]) }

// checkGoldenEntries reads a golden file, and returns it beside today's file of its entries.
func checkGoldenEntries[K, V any](t *testing.T, version, name string, keys []K, values []V) (stored, current []byte) {
	t.Helper()
	stored = goldenOf(t, version, name)
	gotKeys, gotValues, err := readAll[K, V](bytes.NewReader(stored))
	require.NoError(t, err)
	require.Equal(t, keys, gotKeys)
	require.Equal(t, values, gotValues)
	f, _ := mustOpen[K, V](t, stored)
	require.NoError(t, f.Verify())
	for i, key := range keys {
		value, _, err := f.Get(key)
		require.NoError(t, err)
		require.Equal(t, values[i], value)
	}
	return stored, encode(t, keys, values)
}

func TestGoldenFilesOfStructs(t *testing.T) {
	accounts := generate(20, sampleAccount)
	keys, purchases := generate(40, sampleOrderKey), generate(40, samplePurchase)

	stored, current := checkGoldenEntries(t, "v1", "accounts", accounts, accounts)
	requireSameEntries(t, stored, current)
	stored, current = checkGoldenEntries(t, "v2", "purchases", keys, purchases)
	requireSameEntries(t, stored, current)

	stored, current = checkGoldenEntries(t, "v3", "accounts", accounts, accounts)
	require.Equal(t, stored, current)
	stored, current = checkGoldenEntries(t, "v3", "purchases", keys, purchases)
	require.Equal(t, stored, current)
	stored, current = checkGoldenEntries(t, "v3", "people", positions(12), generate(12, samplePerson))
	require.Equal(t, stored, current)
}

func TestGoldenByteSlices(t *testing.T) {
	want := [][]byte{nil, {}, {1, 2}}
	f, _ := mustOpen[int8, []byte](t, golden(t, "bytes"))
	require.NoError(t, f.Verify())
	for i := range want {
		got, _, err := f.Get(int8(i - 1))
		require.NoError(t, err)
		require.Equal(t, want[i], got)
	}
}
