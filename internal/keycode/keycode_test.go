package keycode

import (
	"cmp"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func checkNumbers[K cmp.Ordered](t *testing.T, ascending ...K) {
	t.Helper()
	require.False(t, IsText[K]())
	for i, key := range ascending {
		require.Zero(t, cmp.Compare(key, Number[K](Of(key))), "%T %v", key, key)
		if i > 0 {
			require.Less(t, Of(ascending[i-1]), Of(key), "%T %v", key, key)
		}
	}
}

func TestNumbersKeepTheirOrder(t *testing.T) {
	checkNumbers[int8](t, math.MinInt8, -1, 0, 1, math.MaxInt8)
	checkNumbers[int16](t, math.MinInt16, -1, 0, 1, math.MaxInt16)
	checkNumbers[int32](t, math.MinInt32, -1, 0, 1, math.MaxInt32)
	checkNumbers[int64](t, math.MinInt64, -1, 0, 1, math.MaxInt64)
	checkNumbers(t, math.MinInt, -1, 0, 1, math.MaxInt)
	checkNumbers[uint8](t, 0, 1, 127, 128, math.MaxUint8)
	checkNumbers[uint16](t, 0, 1, 1<<15, math.MaxUint16)
	checkNumbers[uint32](t, 0, 1, 1<<31, math.MaxUint32)
	checkNumbers[uint64](t, 0, 1, 1<<63-1, 1<<63, math.MaxUint64)
	checkNumbers[uint](t, 0, 1, math.MaxUint)
	checkNumbers(t, 0, 1, ^uintptr(0))
	nan, inf := math.NaN(), math.Inf(1)
	checkNumbers(t, nan, -inf, -math.MaxFloat64, -1, -5e-324, 0, 5e-324, 1, math.MaxFloat64, inf)
	checkNumbers(t, float32(nan), float32(-inf), -math.MaxFloat32, -1e-45, 0, 1e-45, math.MaxFloat32, float32(inf))
}

func TestEqualFloatsShareACode(t *testing.T) {
	require.Equal(t, Of(0.0), Of(math.Copysign(0, -1)))
	require.Equal(t, Of(float32(0)), Of(float32(math.Copysign(0, -1))))
	for _, bits := range []uint64{0x7FF0000000000001, 0xFFF8000000000000, math.MaxUint64} {
		require.Equal(t, math.Float64bits(math.NaN()), math.Float64bits(Number[float64](Of(math.Float64frombits(bits)))))
	}
}

func TestTextCodesNeverDescend(t *testing.T) {
	require.True(t, IsText[string]())
	ff := strings.Repeat("\xff", 9)
	ascending := []string{"", "\x00", "a", "ab", "ab\x00", "abc", "abcd", "abcde", "abcdefg", "abcdefgh", "abcdefghi", "abcdefghijk", "ab" + ff, "ac", ff}
	for _, prefix := range ascending {
		for i := 1; i < len(ascending); i++ {
			require.LessOrEqual(t, OfText(ascending[i-1], prefix), OfText(ascending[i], prefix), "%q under %q", ascending[i], prefix)
		}
	}
}

func TestTextCodeIsTheNextEightBytes(t *testing.T) {
	const text = "abcdefghijklmnop"
	for end := range len(text) {
		for skip := range end + 1 {
			want := bigEndian64(text[skip:end] + strings.Repeat("\x00", 8))
			require.Equal(t, max(int64(want)^math.MinInt64, lowestText), OfText(text[:end], text[:skip]))
		}
	}
	require.Equal(t, "abcdefghij", CommonPrefix(text, "abcdefghijX"))
}
