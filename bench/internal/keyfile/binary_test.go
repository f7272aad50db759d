package keyfile

import (
	"encoding/binary"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type word interface {
	uint64 | uint32 | int64 | int32 | float64 | float32
}

func rawBytes[W word](keys []W) string {
	data, err := binary.Append(nil, binary.LittleEndian, keys)
	if err != nil {
		panic(err)
	}
	return string(data)
}

func sosd[W word](count uint64, keys []W) string { return rawBytes([]uint64{count}) + rawBytes(keys) }

func sequence(first uint64, n int) []uint64 {
	keys := make([]uint64, n)
	for i := range keys {
		keys[i] = first + 3*uint64(i)
	}
	return keys
}

func TestBinary(t *testing.T) {
	asUint64 := Options{Type: "uint64"}
	const gzipMagicCount = 0x088b1f
	runCases(t, []readCase{
		{name: "uint64", file: "a_uint64", content: sosd(3, []uint64{math.MaxUint64, 0, 0}), uints: []uint64{0, math.MaxUint64}, note: "1 duplicate key"},
		{name: "uint32", file: "a_uint32.bin", content: sosd(3, []uint32{1, 2, math.MaxUint32}), uints: []uint64{1, 2, math.MaxUint32}},
		{name: "int64", file: "a_int64", content: sosd(2, []int64{4, math.MinInt64}), ints: []int64{math.MinInt64, 4}},
		{name: "int32", content: sosd(2, []int32{-7, 4}), opts: Options{Type: "int32"}, ints: []int64{-7, 4}},
		{name: "float32", file: "a_float32", content: sosd(2, []float32{-1.5, 4}), floats: []float64{-1.5, 4}},
		{name: "type over name", file: "a_uint64", content: sosd(1, []int64{-1}), opts: Options{Type: "int64"}, ints: []int64{-1}},
		{name: "count spells gzip", file: "a_uint64", content: sosd(gzipMagicCount, make([]uint64, gzipMagicCount)), uints: []uint64{0}},
		{name: "no count", content: rawBytes(sequence(1000, 50)), opts: asUint64, uints: sequence(1000, 50), note: "no count"},
		{name: "no count, SOSD name", file: "a_uint64", content: rawBytes(sequence(1000, 50)), opts: asUint64, uints: sequence(1000, 50)},
		{name: "no count, floats", content: rawBytes([]float64{2.5, -1}), opts: Options{Type: "float64"}, floats: []float64{-1, 2.5}},
		{name: "forced raw", content: rawBytes([]uint64{2, 5, 9}), opts: Options{Type: "raw-uint64"}, uints: []uint64{2, 5, 9}},
		{name: "text with SOSD name", file: "a_uint64", content: "1\n2\n3\n4\n", uints: []uint64{1, 2, 3, 4}},

		{name: "no type", content: sosd(1, []uint32{1}), err: []string{"-type uint32"}},
		{name: "no count, no type", content: rawBytes(sequence(1000, 50)), err: []string{"-type uint64"}},
		{name: "wrong width", file: "a_uint64", content: sosd(2, []uint32{1, 2}), err: []string{"32-bit", "uint32"}},
		{name: "huge count", file: "a_uint64", content: sosd(1<<61+2, []uint64{1, 2}), err: []string{"2305843009213693954", "room for 2"}},
		{name: "truncated", content: sosd(5000, sequence(1, 50)), opts: asUint64, err: []string{"5000 keys", "raw-uint64"}},
		{name: "truncated, large keys", content: sosd(5000, sequence(1<<50, 50)), opts: asUint64, err: []string{"5000 keys"}},
		{name: "part of a key", content: rawBytes(sequence(1000, 50)) + "\x00", opts: Options{Type: "raw-uint64"}, err: []string{"401 bytes"}},
		{name: "zero count", file: "a_uint64", content: sosd(0, []uint64{}), err: []string{"no keys"}},
		{name: "NaN", file: "a_float64", content: sosd(2, []float64{1, math.NaN()}), err: []string{"key 2 is NaN"}},
		{name: "column", file: "a_uint64", content: sosd(1, []uint64{1}), opts: Options{Column: "1"}, err: []string{"-column"}},
	})
}

func TestNegativeZeroBecomesZero(t *testing.T) {
	for _, content := range []string{sosd(2, []float64{math.Copysign(0, -1), 0}), "-0.0\n0\n"} {
		set, _, err := Read(writeFile(t, "keys", content), Options{Type: "float64"})
		require.NoError(t, err)
		require.Len(t, sortedOf[float64](set), 1)
		assert.Zero(t, math.Float64bits(sortedOf[float64](set)[0]))
	}
}

func TestAscendingBinaryIsNotCopied(t *testing.T) {
	const count = 1_000_003
	keys := sequence(7, count)
	path := writeFile(t, "a_uint64", sosd(count, keys))

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	set, _, err := Read(path, Options{})
	runtime.ReadMemStats(&after)

	require.NoError(t, err)
	assert.True(t, slices.Equal(keys, sortedOf[uint64](set)))
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(9*count))
}
