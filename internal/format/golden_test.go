package format

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The files in testdata/v1 stand for those that users have saved. Never
// regenerate them: every later release must read them as they are.

func golden(t testing.TB, name string) []byte {
	data, err := os.ReadFile(filepath.Join("testdata", "v1", name+".alex"))
	require.NoError(t, err)
	return data
}

func checkGolden[K cmp.Ordered, V comparable](t *testing.T, name string, keys []K, values []V) {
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
