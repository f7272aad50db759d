package format

import (
	"bytes"
	"encoding/binary"
	"errors"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// allocated returns the bytes that work allocates.
func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

var fuzzedTypes = []reflect.Type{
	reflect.TypeFor[person](), reflect.TypeFor[forest](), reflect.TypeFor[graph](), reflect.TypeFor[*chain](),
	reflect.TypeFor[[]visit](), reflect.TypeFor[map[float32][][3]bool](), reflect.TypeFor[record](),
}

// itemOf returns a value's tag, and its item without the cell around it.
func itemOf[V any](t testing.TB, value V) (tag string, item []byte) {
	s, err := schemaFor[int, V]()
	require.NoError(t, err)
	coder := s.NewCoder()
	Put(coder.Value, value)
	item, err = coder.AppendValue(nil)
	require.NoError(t, err)
	if s.values.width() == variableWidth {
		item, _, _ = CutCell(item)
	}
	return s.values.tag(), item
}

// requireSafe decodes any bytes, under any tag, as each type that the tag fits. It
// demands a known error, or a value that can be stored again, and in either case
// memory in proportion to the bytes.
func requireSafe(t *testing.T, tag string, item []byte) {
	for _, valueType := range fuzzedTypes {
		s, err := SchemaOf(reflect.TypeFor[int](), valueType)
		require.NoError(t, err)
		stored, err := s.Stored("int64 " + tag)
		if err != nil {
			require.ErrorIs(t, err, ErrType)
			continue
		}
		whole := item
		if stored.Shape().ValueWidth == variableWidth {
			whole = AppendCell(nil, item)
		}
		coder := stored.NewCoder()
		// One byte can stand for a struct, all of whose fields were added later.
		require.Less(t, allocated(func() { err = coder.DecodeValue(whole) }), uint64(1<<17+512*len(item)))
		if err != nil {
			require.True(t, errors.Is(err, ErrCorrupt) || errors.Is(err, ErrType), err)
			require.True(t, coder.value.at(0).IsZero())
			continue
		}
		coder = s.NewCoder()
		// A marshaler may accept what it would not write.
		if again, err := coder.Upgrade(nil, whole, stored); err == nil && valueType != fuzzedTypes[4] {
			require.NoError(t, coder.DecodeValue(again))
		}
	}
}

func FuzzValue(f *testing.F) {
	add := func(tag string, item []byte) { f.Add(tag, item) }
	for i := range 4 {
		add(itemOf(f, samplePerson(i)))
	}
	head, _ := chainOf(5)
	add(itemOf(f, head))
	add(itemOf(f, forest{nil, {{}, {nil}}}))
	add(itemOf(f, graph{"a": {"b": nil}, "c": {}}))
	add(itemOf(f, []visit{{Count: 1}}))
	add(itemOf(f, map[float32][][3]bool{1: {{true}}, 2: nil}))
	add(itemOf(f, sampleRecord(3)))
	add(itemOf(f, struct{ Name string }{"older"}))
	f.Fuzz(requireSafe)
}

func TestDamagedLengthsAllocateLittle(t *testing.T) {
	tag, item := itemOf(t, samplePerson(2))
	for at := range item {
		requireSafe(t, tag, item[:at])
		for _, length := range []uint64{0, 2, 100, 1 << 24, 1<<31 + 1, 1<<64 - 1} {
			requireSafe(t, tag, slices.Concat(item[:at], binary.AppendUvarint(nil, length), item[at+1:]))
		}
	}

	// Each of these slices claims nearly all the bytes, and no one claim is impossible.
	nested := slices.Concat(bytes.Repeat(binary.AppendUvarint(nil, 10_000), 5000), make([]byte, 10_000))
	s, err := schemaFor[int, forest]()
	require.NoError(t, err)
	coder := s.NewCoder()
	require.Less(t, allocated(func() { err = coder.DecodeValue(AppendCell(nil, nested)) }), uint64(100_000))
	require.ErrorIs(t, err, ErrCorrupt)
}

func TestItemsThatNoWriterMakes(t *testing.T) {
	for _, c := range []struct {
		tag, item string
		want      error
	}{
		{"{string}", "\x00", errNilText},
		{"{string}", "\x01\x00", errLeftOver},
		{"*int8", "\x02\x00", errMarker},
		{"[]{}", "\x03\x00\x01", errMarker},
		{"[]{}", "\x03\x00", errOverrun},
		{"[]int16", "\x03\x00\x00\x00", errOverrun},
		{"map[int8]{}", "\x03\x01\x01", errMapOrder},
		{"map[int8]{}", "\x03\x02\x01", errMapOrder},
	} {
		f, err := parseTag(c.tag)
		require.NoError(t, err)
		require.ErrorIs(t, f.check([]byte(c.item)), c.want, c.tag)
	}
}
