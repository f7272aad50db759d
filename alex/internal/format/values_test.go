package format

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"net/url"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

type record struct {
	Flag  bool
	Count int
	Pairs [2]struct {
		Small int8
		Wide  float32
	}
	Hash  [3]byte
	Wave  complex128
	Empty struct{}
}

// decimal has a plain representation, which its marshalers must override.
type decimal uint8

func (d decimal) MarshalBinary() ([]byte, error) {
	if d == math.MaxUint8 {
		return nil, errors.ErrUnsupported
	}
	return []byte(strconv.Itoa(int(d))), nil
}

func (d *decimal) UnmarshalBinary(data []byte) error {
	n, err := strconv.ParseUint(string(data), 10, 8)
	if err != nil {
		return io.EOF // as a decoder built on a reader would
	}
	*d = decimal(n)
	return nil
}

// letters unmarshals through a value receiver.
type letters map[byte]bool

func (l letters) MarshalBinary() (data []byte, err error) {
	for letter := range l {
		data = append(data, letter)
	}
	return data, nil
}

func (l letters) UnmarshalBinary(data []byte) error {
	for _, letter := range data {
		l[letter] = true
	}
	return nil
}

// keeper breaks the rule that UnmarshalBinary must copy what it keeps.
type keeper struct{ data []byte }

func (k *keeper) MarshalBinary() ([]byte, error)    { return k.data, nil }
func (k *keeper) UnmarshalBinary(data []byte) error { k.data = data; return nil }

// optional embeds a pointer, but has methods of its own that allow nil.
type optional struct{ *keeper }

func (o optional) MarshalBinary() ([]byte, error) {
	if o.keeper == nil {
		return nil, nil
	}
	return o.data, nil
}

func (o *optional) UnmarshalBinary(data []byte) error {
	if len(data) > 0 {
		o.keeper = &keeper{data}
	}
	return nil
}

// checkValues is for the encodings that version 1 has.
func checkValues[V any](t *testing.T, tag string, samples ...V) { checkVersion(t, 1, tag, samples) }

func checkVersion[V any](t *testing.T, version uint32, tag string, samples []V) {
	t.Run(reflect.TypeFor[V]().String(), func(t *testing.T) {
		values := generate(300, func(i int) V { return samples[i%len(samples)] })
		data := encode(t, positions(len(values)), values)
		_, loaded, err := readAll[uint64, V](bytes.NewReader(data))
		require.NoError(t, err)
		require.Equal(t, values, loaded)

		f, _ := mustOpen[uint64, V](t, data)
		keyTag, valueTag, _ := splitTags(f.header.tags)
		require.Equal(t, "uint64", keyTag)
		require.Equal(t, tag, valueTag)
		if strings.Contains(strings.ReplaceAll(tag, "{}", ""), "{") {
			version = 3 // a struct has a field to name
		}
		require.Equal(t, version, little.Uint32(data[versionAt:]))
		require.NoError(t, f.Verify())
		require.Equal(t, values, generate(len(values), func(i int) V {
			value, _, err := f.Get(uint64(i))
			require.NoError(t, err)
			return value
		}))
	})
}

func sampleRecord(i int) record {
	r := record{Flag: i%2 == 1, Count: -i, Hash: [3]byte{1, 2, byte(i)}, Wave: complex(float64(i), -0.5)}
	r.Pairs[1].Small, r.Pairs[0].Wide = int8(-i), float32(i)/4
	return r
}

func TestValueTypes(t *testing.T) {
	type octet byte
	type text string
	checkValues(t, "bool", true, false)
	checkValues(t, "int64", math.MinInt, -1, math.MaxInt)
	checkValues[uint](t, "uint64", 0, math.MaxUint)
	checkValues[uintptr](t, "uint64", 7)
	checkValues[int16](t, "int16", -2, 300)
	checkValues(t, "float64", math.Inf(-1), 0.1)
	checkValues[complex64](t, "complex64", 1+2i)
	checkValues(t, "{}", struct{}{})
	checkValues(t, "[0]int64", [0]int{})
	checkValues(t, "[2][2]bool", [2][2]bool{{true}, {false, true}})
	checkValues(t, "{bool,int64,[2]{int8,float32},[3]uint8,complex128,{}}", generate(5, sampleRecord)...)
	checkValues[text](t, "string", "", "\x00\xff", text(strings.Repeat("v", 5000)))
	checkValues(t, "bytes", nil, []byte{}, []byte("value"))
	checkValues(t, "bytes", []octet{1, 2})
	checkValues[decimal](t, "binary", 0, 200)
	checkValues(t, "binary", time.Unix(1e9, 5).UTC(), time.Time{})
	checkValues(t, "binary", &url.URL{Path: "a"}, &url.URL{Path: "b"})
	checkValues(t, "binary", letters{'a': true}, letters{'b': true})
	checkValues(t, "binary", keeper{[]byte("one")}, keeper{[]byte("three")})
}

func TestEmbeddedMarshalers(t *testing.T) {
	type link struct{ *url.URL }
	type deep struct{ *link }
	type set struct{ letters }
	type nested struct{ set }
	checkValues(t, "binary", struct{ time.Time }{time.Unix(1e9, 5).UTC()})
	checkValues(t, "binary", link{&url.URL{Path: "a"}}, link{&url.URL{Path: "b"}})
	checkValues(t, "binary", &deep{&link{&url.URL{Path: "a"}}}, &deep{&link{&url.URL{Path: "b"}}})
	checkValues(t, "binary", nested{set{letters{'a': true}}}, nested{set{letters{'b': true}}})
	checkValues(t, "binary", &letters{'a': true}, &letters{'b': true})
	checkValues(t, "binary", optional{}, optional{&keeper{[]byte("one")}})
	checkRefused[struct{ marshalerPair }](t, "embeds the interface")
}

func TestHugeValueHasItsOwnBlock(t *testing.T) {
	keys, values := positions(3), []string{"a", strings.Repeat("v", 3*maxPooledBuffer), "c"}
	data := encode(t, keys, values)
	requireFile(t, data, keys, values, keys)
	require.Len(t, framesOfKind(data, blockFrame), 3)
}

func checkRefused[V any](t *testing.T, reason string) {
	t.Helper()
	var file bytes.Buffer
	_, writeErr := writeChunks(&file, inChunks[int, V](nil, nil, 1))
	require.Zero(t, file.Len())
	_, openErr := openBytes[int, V](nil)
	for _, err := range []error{writeErr, openErr, loadError[int, V](nil)} {
		require.ErrorIs(t, err, ErrType)
		require.ErrorContains(t, err, reason)
		require.ErrorContains(t, err, "implement encoding.BinaryMarshaler and encoding.BinaryUnmarshaler")
	}
}

func TestRefusedTypes(t *testing.T) {
	type inner struct{ Open, secret int } //nolint:unused // only reflection sees it
	type level int
	checkRefused[func()](t, "func() is a function")
	checkRefused[any](t, "interface")
	checkRefused[marshalerPair](t, "interface")
	checkRefused[[]chan int](t, "element [i] (chan int) is a channel")
	checkRefused[inner](t, "field secret (int) is unexported")
	checkRefused[struct{ level }](t, "field level")
	checkRefused[struct{ List []*inner }](t, "field List[i].secret")
	checkRefused[struct{ Set map[inner]bool }](t, "field Set[key].secret")
	checkRefused[struct{ Extra map[string]any }](t, "field Extra[k]")
	checkRefused[struct{ Zone *time.Location }](t, "field Zone.name")
	checkRefused[struct{ Lock sync.Mutex }](t, "field Lock.")
	checkRefused[struct {
		big.Int
		secret int
	}](t, "field secret")
}

func requireMismatch[K int32 | int64 | uint64 | float64 | string, V any](t *testing.T, data []byte) {
	t.Helper()
	_, openErr := openBytes[K, V](data)
	for _, err := range []error{openErr, loadError[K, V](data)} {
		require.ErrorIs(t, err, ErrType)
		require.ErrorContains(t, err, `"int64" keys and "{uint8,float32}" values`)
		require.ErrorContains(t, err, reflect.TypeFor[V]().String())
	}
}

func TestTagsRecordKindsAndWidths(t *testing.T) {
	type saved struct {
		A uint8
		B float32
	}
	type renamed struct {
		X byte
		Y float32
	}
	type reordered struct {
		X float32
		Y uint8
	}
	data := encode(t, []int{5}, []saved{{1, 2}})
	requireFile(t, data, []time.Duration{5}, []renamed{{1, 2}}, nil)
	requireMismatch[int64, reordered](t, data)
	requireMismatch[int64, [5]byte](t, data)
	requireMismatch[int32, saved](t, data)
	requireMismatch[uint64, saved](t, data)
	requireMismatch[float64, saved](t, data)
	requireMismatch[string, saved](t, data)
}

func TestMarshalerFailures(t *testing.T) {
	_, err := writeChunks(io.Discard, inChunks([]int{1}, []decimal{math.MaxUint8}, 1))
	require.ErrorIs(t, err, errors.ErrUnsupported)
	_, err = writeChunks(io.Discard, inChunks([]int{1}, []*url.URL{nil}, 1))
	require.ErrorContains(t, err, "nil *url.URL")
	type link struct{ *url.URL }
	_, err = writeChunks(io.Discard, inChunks([]int{1}, []struct{ link }{{}}, 1))
	require.ErrorContains(t, err, "embeds a nil pointer")

	data := encode(t, []int{1}, []time.Time{{}})
	f, _ := mustOpen[int, decimal](t, data)
	_, _, getErr := f.Get(1)
	for _, err := range []error{getErr, f.Verify(), loadError[int, decimal](data)} {
		require.ErrorIs(t, err, ErrType)
		require.ErrorIs(t, err, io.EOF)
	}
}

func TestOverflowOfNarrowInts(t *testing.T) {
	// These are the layouts of int and uint on a 32-bit machine.
	signed, unsigned := numberLayout("int", kindSigned, 4, 8, true), numberLayout("uint", kindUnsigned, 4, 8, true)
	for _, n := range []int64{0, -1, math.MinInt32, math.MinInt32 - 1, math.MaxInt32, math.MaxInt32 + 1, math.MaxUint32, 1 << 32} {
		file := little.AppendUint64(nil, uint64(n))
		require.Equal(t, n != int64(int32(n)), errors.Is(signed.decode(make([]byte, 4), file, 1), ErrType), n)
		require.Equal(t, n != int64(uint32(n)), errors.Is(unsigned.decode(make([]byte, 4), file, 1), ErrType), n)
	}
	data := encode(t, []int64{1 << 40}, []uint64{1 << 40})
	for _, err := range []error{loadError[int, uint64](data), loadError[int64, uintptr](data)} {
		require.Equal(t, strconv.IntSize == 32, errors.Is(err, ErrType))
	}
}

func checkTwins[T any](t *testing.T) {
	const count = 50
	portable, err := layoutOf(reflect.TypeFor[T](), false)
	require.NoError(t, err)
	fast, err := layoutOf(reflect.TypeFor[T](), littleEndian)
	require.NoError(t, err)

	r := rand.New(rand.NewPCG(6, 6))
	file := generate(count*portable.width, func(int) byte { return byte(r.Uint32()) })
	var memories [][]byte
	for _, l := range []*layout{portable, fast} {
		memory, again := newArray(reflect.TypeFor[T](), count).bytes(), make([]byte, len(file))
		require.NoError(t, l.decode(memory, file, count))
		l.encode(again, memory, count)
		require.Equal(t, file, again)
		memories = append(memories, memory)
	}
	require.Equal(t, memories[0], memories[1])
}

func TestBulkCopyMatchesPortablePath(t *testing.T) {
	checkTwins[uint64](t)
	checkTwins[int8](t)
	checkTwins[[3]int16](t)
	checkTwins[float32](t)
	checkTwins[complex128](t)
	checkTwins[struct{ A, B uint32 }](t)
	checkTwins[[2]struct {
		A uint8
		B [2]float64
		C int16
	}](t)
}
