package normkey

import (
	"cmp"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func checkNumbers[K cmp.Ordered](t *testing.T, keys ...K) {
	t.Helper()
	numbers := NumbersOf(reflect.TypeFor[K]().Kind())
	for _, a := range keys {
		norm := numbers.Normalize(Bits(a))
		require.Zero(t, cmp.Compare(a, FromBits[K](numbers.Denormalize(norm))))
		for _, b := range keys {
			require.Equal(t, cmp.Compare(a, b), cmp.Compare(norm, numbers.Normalize(Bits(b))), "%v and %v", a, b)
		}
	}
}

func TestNormalizedNumbersKeepTheirOrder(t *testing.T) {
	checkNumbers[int8](t, math.MinInt8, -1, 0, 1, math.MaxInt8)
	checkNumbers[uint16](t, 0, 1, 1<<15, math.MaxUint16)
	checkNumbers[int32](t, math.MinInt32, -1, 0, 1, math.MaxInt32)
	checkNumbers[int64](t, math.MinInt64, -1, 0, 1, math.MaxInt64)
	checkNumbers[uint64](t, 0, 1, 1<<63-1, 1<<63, math.MaxUint64)
	floats := []float64{math.NaN(), -math.NaN(), math.Inf(-1), -math.MaxFloat64, -1, -5e-324, math.Copysign(0, -1), 0, 5e-324, 1, math.Inf(1)}
	checkNumbers(t, floats...)
	var bytesAsString []float32
	for _, f := range floats {
		bytesAsString = append(bytesAsString, float32(f))
	}
	checkNumbers(t, append(bytesAsString, math.SmallestNonzeroFloat32, -math.MaxFloat32)...)
}

func TestFloatsComeBackCanonical(t *testing.T) {
	numbers := NumbersOf(reflect.Float64)
	require.Equal(t, Bits(math.NaN()), numbers.Denormalize(numbers.Normalize(Bits(-math.NaN()))))
	require.Zero(t, numbers.Denormalize(numbers.Normalize(Bits(math.Copysign(0, -1)))))
}

func randomText(random *rand.Rand) string {
	text := []byte(strings.Repeat("p", random.IntN(3)*9))
	for range random.IntN(20) {
		text = append(text, "\x00\x01p\xff"[random.IntN(4)])
	}
	return string(text)
}

func bitOf(text string, i int) uint64 {
	if i/8 >= len(text) {
		return 0
	}
	return uint64(text[i/8] >> (7 - i%8) & 1)
}

func TestEncodingsReadAsTheirBits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		a, b, offset := randomText(random), randomText(random), random.IntN(330)
		var want uint64
		for i := range 64 {
			want = want<<1 | bitOf(a, offset+i)
		}
		enc := EncodingOf(a)
		require.Equal(t, want, enc.BitsFrom(offset), "%q from %d", a, offset)

		shared := 0
		for shared < 8*max(len(a), len(b)) && bitOf(a, shared) == bitOf(b, shared) {
			shared++
		}
		require.Equal(t, shared, SharedBits(a, b), "%q and %q", a, b)
	}
}

func TestTagsDependOnEveryByte(t *testing.T) {
	for n := 1; n < 70; n++ {
		for at := range n {
			text, tags := make([]byte, n), map[int64]bool{}
			for b := range 64 {
				text[at] = byte(b)
				enc := EncodingOf(string(text))
				tags[enc.Tag()] = true
			}
			require.Greater(t, len(tags), 40, "byte %d of %d", at, n)
		}
	}
}
