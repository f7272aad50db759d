package record

import (
	"math"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

func TestTheEncodingIsAsSpecified(t *testing.T) {
	for want, v := range map[string]Value{
		"\x00":                                 {},
		"\x01":                                 OfInteger(0),
		"\x02\xff":                             OfInteger(-1),
		"\x02\x80":                             OfInteger(-128),
		"\x03\x80\x00":                         OfInteger(128),
		"\x09\x00\x00\x00\x00\x00\x00\x00\x80": OfInteger(math.MinInt64),
		"\x0a\x00\x00\x00\x00\x00\x00\xf8\x3f": OfReal(1.5),
		"\x0c":                                 {Kind: Text},
		"\x11ab":                               {Kind: Blob, Bytes: "ab"},
		"\x80\x01" + strings.Repeat("x", 58):   {Kind: Text, Bytes: strings.Repeat("x", 58)},
	} {
		require.Equal(t, want, string(Append(nil, v)))
		decoded, err := Decode(nil, []byte(want))
		require.NoError(t, err)
		require.Equal(t, []Value{v}, decoded)
	}
}

func TestMalformedRecordsAreRefused(t *testing.T) {
	for _, record := range []string{
		"\x02", "\x0a1234567", "\x0b1234567890", "\x0e", "\x80", "\x81\x00", "\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01",
		"\x0a\x01\x00\x00\x00\x00\x00\xf8\x7f",
	} {
		_, err := Decode(nil, []byte(record))
		require.Error(t, err, "%q", record)
	}
}

func TestCodesSortAsFloatsDo(t *testing.T) {
	var codes []int64
	for _, f := range []float64{math.Inf(-1), -math.MaxFloat64, -1, -5e-324, 0, 5e-324, 1, math.Inf(1)} {
		codes = append(codes, OfReal(f).Normalized())
		require.Equal(t, OfReal(f), OfNormalized(Real, OfReal(f).Normalized()))
	}
	require.True(t, slices.IsSorted(codes))
	require.Equal(t, []int64{-1, 0, 1}, codes[3:6])
	require.Zero(t, OfReal(math.Copysign(0, -1)).Normalized())
}

func TestARowIsAtMostHalfACacheLine(t *testing.T) {
	require.LessOrEqual(t, unsafe.Sizeof(Row{}), uintptr(32))
}

// FuzzRow checks that whatever Decode accepts reads the same from a Row, in any order.
func FuzzRow(f *testing.F) {
	var record []byte
	for i := range 12 { // so that the head ends at many places
		for _, v := range []Value{OfInteger(-1 << (5 * i)), {}, {Kind: Text, Bytes: strings.Repeat("t", i*i)}, OfReal(0.1)} {
			record = Append(record, v)
			f.Add(slices.Concat(make([]byte, 2*i), record))
		}
	}
	f.Fuzz(func(t *testing.T, record []byte) {
		values, err := Decode(nil, record)
		if err != nil {
			return
		}
		values = append(values, Value{}, Value{})
		row := Pack(record)
		again, reader := Pack(row.AppendTo(nil)), Reader{}
		for i, v := range values {
			require.Equal(t, v, reader.Field(&row, i))
			require.Equal(t, v, again.Field(i))
		}
		for i, v := range slices.Backward(values) {
			require.Equal(t, v, reader.Field(&row, i))
		}
	})
}
