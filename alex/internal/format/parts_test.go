package format

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/big"
	"net/netip"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

type (
	address struct {
		City string
		Zip  int32
	}
	person struct {
		Name    string
		Tags    []string
		Photo   []byte
		Scores  map[string][]float32
		Home    *address
		Past    []address
		Born    time.Time
		Left    *time.Time
		Flags   [2]bool
		Aliases [2]string
		Seen    map[int16]struct{}
		Ticks   []struct{}
		Grade   decimal
		Wealth  *big.Int
		Boss    *person
	}
	payment struct {
		time.Time
		User   string
		Amount int64
	}
	visit struct {
		*url.URL
		Count int
	}
	chain struct {
		Next *chain
		Load []byte
	}
	forest []forest
	graph  map[string]graph
)

func day(i int) time.Time { return time.Date(2020, 1, 1+i, 0, 0, 0, 5, time.UTC) }

func samplePerson(i int) person {
	switch i % 4 {
	case 0:
		return person{}
	case 1:
		return person{
			Tags: []string{}, Photo: []byte{}, Scores: map[string][]float32{}, Home: &address{}, Past: []address{},
			Left: &time.Time{}, Seen: map[int16]struct{}{}, Ticks: []struct{}{},
		}
	}
	return person{
		Name: strings.Repeat("n", 40*i), Tags: []string{"a", "", "\x00\xff"}, Photo: []byte{byte(i)},
		Scores: map[string][]float32{"nil": nil, "none": {}, "": {0.5, -1}},
		Home:   &address{"here", -1}, Past: []address{{}, {"there", int32(i)}},
		Born: day(i), Left: new(day(-i)), Flags: [2]bool{true}, Aliases: [2]string{1: "b"},
		Seen: map[int16]struct{}{-1: {}, 1: {}, 256: {}}, Ticks: make([]struct{}, i),
		Grade: decimal(i), Wealth: new(big.Int).Lsh(big.NewInt(-3), uint(10*i)), Boss: new(samplePerson(i - 1)),
	}
}

func checkParts[V any](t *testing.T, tag string, samples ...V) { checkVersion(t, 2, tag, samples) }

func roundTrip[V any](t *testing.T, value V) V {
	t.Helper()
	return loadValues[V](t, encode(t, positions(1), []V{value}))[0]
}

func loadValues[V any](t *testing.T, data []byte) []V {
	t.Helper()
	_, values, err := readAll[uint64, V](bytes.NewReader(data))
	require.NoError(t, err)
	return values
}

func saveError[V any](value V) error {
	_, err := writeChunks(io.Discard, inChunks([]int{1}, []V{value}, 1))
	return err
}

func TestValuesOfManyParts(t *testing.T) {
	type stamp time.Time
	checkParts(t, "{string,[]string,bytes,map[string][]float32,*{string,int32},[]{string,int32},binary,*binary,"+
		"[2]bool,[2]string,map[int16]{},[]{},binary,*gob,*{string,#1,bytes,#2,#4,#5,binary,#6,[2]bool,[2]string,#7,#8,binary,#9,#10}}",
		generate(8, samplePerson)...)
	checkParts(t, "*int64", nil, new(0), new(-1))
	checkParts(t, "**bool", nil, new((*bool)(nil)), new(new(true)))
	checkParts(t, "[]int64", nil, []int{}, []int{math.MinInt, 1})
	checkParts(t, "[][2]bool", [][2]bool{{true}, {false, true}})
	checkParts(t, "[][0]string", make([][0]string, 3))
	checkParts(t, "[]#1", nil, forest{}, forest{nil, {{}}})
	checkParts(t, "map[string]#1", nil, graph{"a": {"b": nil}, "c": {}})
	checkParts(t, "map[{}]{}", map[struct{}]struct{}{{}: {}}, map[struct{}]struct{}{})
	checkParts(t, "map[binary]*binary", map[netip.Addr]*url.URL{{}: nil, netip.IPv6Loopback(): {Path: "a"}})
	checkParts(t, "[]binary", []letters{nil, {}, {'a': true}})
	checkParts(t, "[]binary", []keeper{{[]byte("one")}, {[]byte("three")}})
	checkParts(t, "[]binary", []stamp{stamp(day(1))})
	checkParts(t, "gob", *big.NewInt(-5))
	checkValues(t, "binary", stamp(day(1)))
	checkValues(t, "{int64}", struct {
		_ [0]func()
		A int
		_ string
	}{A: 1})
}

// signed embeds a marshaler, but has its own pair, which stores the rest.
type signed struct {
	time.Time
	by string
}

func (s signed) MarshalBinary() ([]byte, error) {
	data, err := s.Time.MarshalBinary()
	return append(data, s.by...), err
}

func (s *signed) UnmarshalBinary(data []byte) error {
	const timeSize = 15
	s.by = string(data[timeSize:])
	return s.Time.UnmarshalBinary(data[:timeSize])
}

// The methods of a generic type are reached through generated code, as inherited ones are.
type (
	genericOwn[T any]  struct{ signed }
	genericPart[T any] struct {
		keeper
		Rest T
	}
	genericWhole[T any] struct {
		time.Time
		kept []byte
	}
)

func (g *genericWhole[T]) MarshalBinary() ([]byte, error)    { return g.kept, nil }
func (g *genericWhole[T]) UnmarshalBinary(data []byte) error { g.kept = data; return nil }

// halfOwn has its own MarshalBinary, but nothing that would read more than the time.
type halfOwn struct {
	time.Time
	Note string
}

func (h halfOwn) MarshalBinary() ([]byte, error) { return h.Time.MarshalBinary() }

func TestFieldsBesideAnEmbeddedMarshaler(t *testing.T) {
	type numbered struct {
		N int
		decimal
	}
	type both struct {
		time.Time
		*url.URL
	}
	paid := payment{day(1), "user", -7}
	checkParts(t, "{binary,string,int64}", paid, payment{})
	checkParts(t, "*{binary,string,int64}", &paid, nil)
	checkParts(t, "{{binary,string,int64}}", struct{ payment }{paid})
	checkParts(t, "{*{binary,string,int64}}", struct{ *payment }{&paid}, struct{ *payment }{})
	checkParts(t, "[]{binary,string,int64}", []payment{paid})
	checkParts(t, "{*binary,int64}", visit{&url.URL{Path: "a"}, 1}, visit{nil, 2})
	checkParts(t, "{int64,binary}", numbered{1, 2})
	checkParts(t, "{binary,*binary}", both{day(1), &url.URL{Path: "a"}})
	checkParts(t, "{binary,string}", halfOwn{day(1), "note"})
	checkParts(t, "{binary,int8}", genericPart[int8]{keeper{[]byte("kept")}, 1})
	checkParts(t, "{{string,int32},bool}", struct {
		address
		Known bool
	}{address{"here", 1}, true})

	checkParts(t, "[]binary", []signed{{day(1), "me"}})
	checkValues(t, "binary", signed{day(1), "me"})
	checkValues(t, "binary", &signed{day(1), "me"})
	checkValues(t, "binary", genericOwn[int]{signed{day(1), "me"}})
	checkValues(t, "binary", genericWhole[int]{kept: []byte("kept")})
	checkValues(t, "binary", struct {
		time.Time
		Empty struct{}
	}{Time: day(1)})
}

func TestEqualMapsHaveEqualBytes(t *testing.T) {
	build := func(step int) []map[int]string {
		m := map[int]string{}
		for i := range 101 {
			m[i*step%101] = "v"
		}
		return []map[int]string{m}
	}
	require.Equal(t, encode(t, []int{1}, build(1)), encode(t, []int{1}, build(37)))
	// A monotonic reading is all that tells these apart.
	now := time.Now()
	require.ErrorIs(t, saveError(map[time.Time]int{now: 1, now.Round(0): 2}), errSameKeys)
}

func chainOf(n int) (head, tail *chain) {
	head = new(chain)
	tail = head
	for range n - 1 {
		head = &chain{Next: head}
	}
	return head, tail
}

func TestCycles(t *testing.T) {
	for _, n := range []int{1, 2, 3, 64, 1000} {
		head, tail := chainOf(n)
		tail.Next = head
		err := saveError(&chain{Next: &chain{Next: head}})
		require.ErrorIs(t, err, ErrType)
		require.ErrorContains(t, err, "field Next: it is part of a cycle")
		require.Less(t, len(err.Error()), 200)
	}
	slice, m := make(forest, 2), graph{"a": nil}
	slice[1], m["b"] = slice, graph{"c": m}
	require.ErrorIs(t, saveError(slice), errCycle)
	require.ErrorIs(t, saveError(m), errCycle)

	// Neither a part that is met twice, nor a slice that holds its own start, is a cycle.
	shared := &address{"here", 1}
	require.Equal(t, []*address{shared, shared}, roundTrip(t, []*address{shared, shared}))
	slice[1] = slice[:1]
	require.Equal(t, slice, roundTrip(t, slice))
}

func TestACycleIsFoundBeforeItFillsMemory(t *testing.T) {
	type loaded struct {
		Load []byte
		Next *loaded
	}
	value := &loaded{Load: make([]byte, 1<<20)}
	value.Next = value
	require.Less(t, allocated(func() { require.ErrorIs(t, saveError(value), errCycle) }), uint64(8<<20))
}

func TestNestingHasALimit(t *testing.T) {
	const links = maxNesting / 2 // each is a pointer and a struct
	head, _ := chainOf(links)
	length := 0
	for link := roundTrip(t, head); link != nil; link = link.Next {
		length++
	}
	require.Equal(t, links, length)
	require.ErrorIs(t, saveError(&chain{Next: head}), errDeepValue)

	f, err := parseTag("*{#1,bytes}")
	require.NoError(t, err)
	require.ErrorIs(t, f.check(append(bytes.Repeat([]byte{somePointer}, links+1), make([]byte, links+2)...)), errDeepItem)
}

func TestMarshalersWithinAValueMayFail(t *testing.T) {
	err := saveError(person{Boss: &person{Grade: math.MaxUint8}})
	require.ErrorIs(t, err, errors.ErrUnsupported)
	require.ErrorContains(t, err, "field Grade")

	type dated struct{ Name, When time.Time }
	type graded struct {
		Name  time.Time
		Grade decimal
	}
	f, _ := mustOpen[int, graded](t, encode(t, []int{1}, []dated{{Name: day(1)}}))
	value, found, err := f.Get(1)
	require.ErrorIs(t, err, ErrType)
	require.ErrorContains(t, err, "field Grade")
	require.False(t, found)
	require.Zero(t, value)
}

func TestGoldenFilesOfVersion2(t *testing.T) {
	checkGolden2(t, "example", []struct {
		Name string
		Tags []string
		Age  *uint8
	}{{"a", []string{"x", "yz"}, new(uint8(7))}})
	checkGolden2(t, "people", generate(12, samplePerson))
	checkGolden2(t, "payments", generate(100, func(i int) payment { return payment{day(i), "user", int64(-i)} }))
	checkGolden2(t, "forests", []forest{nil, {}, {nil, {{}}}})
	checkGolden2(t, "gob", []big.Int{*big.NewInt(-5)})
}

func checkGolden2[V any](t *testing.T, name string, values []V) {
	data := goldenOf(t, "v2", name)
	require.Equal(t, values, loadValues[V](t, data), name)
	requireSameEntries(t, data, encode(t, positions(len(values)), values))
}
