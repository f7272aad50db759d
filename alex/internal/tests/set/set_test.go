// Package set_test tests alex.Set, apart from the tests of alex so that each compiles quickly.
package set_test

import (
	"bytes"
	"cmp"
	"encoding/gob"
	"encoding/json"
	"iter"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/internal/limits"
)

type ints = alex.Set[int]

// proposed is the set of Go's proposal for collections.
type proposed[E, S any] interface {
	All() iter.Seq[E]
	Len() int
	String() string
	Clear()
	Clone() S
	Contains(E) bool
	ContainsAll(iter.Seq[E]) bool
	Insert(E) bool
	InsertAll(iter.Seq[E]) bool
	Delete(E) bool
	DeleteAll(iter.Seq[E]) bool
	DeleteFunc(func(E) bool) bool
	Equal(S) bool
	Intersects(S) bool
	Union(S) S
	UnionWith(S)
	Intersection(S) S
	IntersectionWith(S)
	Difference(S) S
	DifferenceWith(S)
	SymmetricDifference(S) S
	SymmetricDifferenceWith(S)
}

var _ proposed[int, *ints] = (*ints)(nil)

func setOf(keys ...int) *ints {
	s := new(ints)
	s.InsertAll(slices.Values(keys))
	return s
}

var operations = []struct {
	name    string
	fresh   func(a, b *ints) *ints
	inPlace func(a, b *ints)
	keeps   func(inA, inB bool) bool
}{
	{"Union", (*ints).Union, (*ints).UnionWith, func(a, b bool) bool { return a || b }},
	{"Intersection", (*ints).Intersection, (*ints).IntersectionWith, func(a, b bool) bool { return a && b }},
	{"Difference", (*ints).Difference, (*ints).DifferenceWith, func(a, b bool) bool { return a && !b }},
	{"SymmetricDifference", (*ints).SymmetricDifference, (*ints).SymmetricDifferenceWith, func(a, b bool) bool { return a != b }},
}

func checkAgainstBuiltInMaps(t *testing.T, universe, steps int, compare func(a, b int) int) {
	type version struct {
		s    *ints
		want map[int]bool
	}
	rng, versions := rand.New(rand.NewPCG(1, 2)), make([]*version, 4)
	for i := range versions {
		versions[i] = &version{alex.NewSet(compare), map[int]bool{}}
	}
	for range steps {
		a, b, into := versions[rng.IntN(4)], versions[rng.IntN(4)], rng.IntN(4)
		op, want, intersects := operations[rng.IntN(len(operations))], map[int]bool{}, false
		for key := range universe {
			intersects = intersects || a.want[key] && b.want[key]
			if op.keeps(a.want[key], b.want[key]) {
				want[key] = true
			}
		}
		require.Equal(t, intersects, a.s.Intersects(b.s))
		require.Equal(t, maps.Equal(a.want, b.want), a.s.Equal(b.s))
		if rng.IntN(2) == 0 {
			versions[into] = &version{op.fresh(a.s, b.s), want}
		} else {
			op.inPlace(a.s, b.s)
			a.want = want
		}
		v, length := versions[rng.IntN(4)], 1+rng.IntN(universe)>>(rng.IntN(4)*rng.IntN(4))
		for key, step := rng.IntN(universe), 1+rng.IntN(3); key < universe && length > 0; key, length = key+step, length-1 {
			require.True(t, v.s.Insert(key) != v.want[key])
			v.want[key] = true
		}
		for _, v := range versions {
			require.NoError(t, v.s.Map().Check(), op.name)
			require.True(t, slices.Equal(slices.Sorted(maps.Keys(v.want)), slices.Collect(v.s.All())), op.name)
		}
	}
}

func TestOperationsAgainstBuiltInMaps(t *testing.T) {
	for _, compare := range []func(a, b int) int{nil, cmp.Compare[int]} {
		checkAgainstBuiltInMaps(t, 10_000, 60, compare)
		restore := limits.Use(limits.Tiny)
		checkAgainstBuiltInMaps(t, 500, 1000, compare)
		restore()
	}
}

func TestSingleKeys(t *testing.T) {
	s := setOf(30, 10, 20)
	key := func(key int, ok bool) int {
		if !ok {
			return -1
		}
		return key
	}
	require.Equal(t, []int{10, 30, 20, 30, -1, -1}, []int{key(s.Min()), key(s.Max()), key(s.Floor(25)), key(s.Ceil(25)), key(s.Floor(9)), key(s.Ceil(31))})
	require.Equal(t, []int{30, 20, 10}, slices.Collect(s.Backward()))
	require.True(t, s.Contains(10) && !s.Contains(11) && s.ContainsAll(s.All()) && !s.ContainsAll(setOf(10, 11).All()))
	require.True(t, !s.InsertAll(s.All()) && s.InsertAll(setOf(5, 10).All()))
	clone := s.Clone()
	require.True(t, s.Delete(5) && !s.Delete(5) && s.DeleteAll(setOf(10, 11).All()) && !s.DeleteAll(setOf(10).All()))
	require.True(t, s.DeleteFunc(func(key int) bool { return key == 20 }) && !s.DeleteFunc(func(int) bool { return false }))
	require.Equal(t, "{30} {5, 10, 20, 30}", s.String()+" "+clone.String())
	s.Clear()
	require.Equal(t, "{}", s.String())
}

func TestMapIsALiveView(t *testing.T) {
	s := setOf(1, 2, 3)
	view := s.Map()
	view.From(3).Clear()
	s.UnionWith(setOf(7))
	require.Equal(t, []int{1, 2, 7}, slices.Collect(view.Keys()))
	require.Equal(t, 3, s.Len())
}

func TestOperationInALoop(t *testing.T) {
	s := new(ints)
	for key := range 1000 {
		s.Insert(key)
	}
	var seen []int
	for key := range s.All() {
		seen = append(seen, key)
		s.IntersectionWith(setOf(500, 2000))
	}
	require.Equal(t, []int{0, 500}, seen)
}

func TestNilSet(t *testing.T) {
	var none *ints
	require.True(t, none.Len() == 0 && !none.Contains(1) && !none.Delete(1) && none.Equal(setOf()) && !none.Intersects(setOf(1)) && none.Map() == nil)
	require.Equal(t, "{}", none.String())
	for _, op := range operations {
		require.Equal(t, op.keeps(true, false), op.fresh(setOf(1), nil).Contains(1), op.name)
		require.Equal(t, op.keeps(false, true), op.fresh(nil, setOf(1)).Contains(1), op.name)
		op.inPlace(nil, nil)
		if op.keeps(false, true) {
			require.Panics(t, func() { op.inPlace(nil, setOf(1)) }, op.name)
		} else {
			op.inPlace(nil, setOf(1))
		}
	}
	require.Panics(t, func() { none.Insert(1) })
}

func TestDisagreementChangesNothing(t *testing.T) {
	up, down := setOf(1, 2, 3), alex.NewSet(func(a, b int) int { return b - a })
	down.InsertAll(up.All())
	require.False(t, up.Equal(down))
	for _, op := range operations {
		require.Panics(t, func() { op.inPlace(up, down) }, op.name)
		require.Panics(t, func() { op.inPlace(down, up) }, op.name)
	}
	require.Panics(t, func() { up.Intersects(down) })
	require.Equal(t, "{1, 2, 3} {3, 2, 1}", up.String()+" "+down.String())
}

func TestJSONIsAnArray(t *testing.T) {
	var record struct{ Tags alex.Set[string] }
	data, err := json.Marshal(record)
	require.NoError(t, err)
	require.JSONEq(t, `{"Tags":[]}`, string(data))
	record.Tags.Insert("c")
	require.NoError(t, json.Unmarshal([]byte(`{"Tags":["b","a","b"]}`), &record))
	require.NoError(t, json.Unmarshal([]byte(`{"Tags":null}`), &record))
	require.Error(t, json.Unmarshal([]byte(`{"Tags":["d",1]}`), &record))
	require.Error(t, json.Unmarshal([]byte(`{"Tags":{"d":{}}}`), &record))
	data, err = json.Marshal(record)
	require.NoError(t, err)
	require.JSONEq(t, `{"Tags":["a","b","c"]}`, string(data))

	folded := alex.NewSet(func(a, b string) int { return cmp.Compare(strings.ToLower(a), strings.ToLower(b)) })
	require.NoError(t, json.Unmarshal([]byte(`["B","a","b"]`), folded))
	require.Equal(t, "{a, B}", folded.String())

	var small alex.Set[byte]
	small.Insert(7)
	data, err = json.Marshal(&small)
	require.NoError(t, err)
	require.Equal(t, "[7]", string(data), "and not base64")
}

func TestNoByteForValues(t *testing.T) {
	var (
		numbers ints
		texts   alex.Set[string]
	)
	bytesPerSlot := func(stats alex.Stats) float64 { return float64(stats.Bytes) * stats.Fill / float64(stats.Len) }
	for i := range 100_000 {
		numbers.Insert(i)
		texts.Insert(string([]byte{byte(i >> 16), byte(i >> 8), byte(i)}))
	}
	const norm, header = 8, 2 * strconv.IntSize / 8
	require.InDelta(t, norm, bytesPerSlot(numbers.Map().Stats()), 0.5)
	require.InDelta(t, norm+header, bytesPerSlot(texts.Map().Stats()), 3)
}

func TestASetInAValueIsStored(t *testing.T) {
	type team struct {
		Members ints
		Former  *ints
	}
	before := team{*setOf(3, 1), setOf(2)}
	var sent, loaded team
	var data bytes.Buffer
	require.NoError(t, gob.NewEncoder(&data).Encode(before))
	require.NoError(t, gob.NewDecoder(&data).Decode(&sent))

	var teams alex.Map[int, team]
	teams.Set(1, before)
	_, err := teams.WriteTo(&data)
	require.NoError(t, err)
	teams.Clear()
	_, err = teams.ReadFrom(&data)
	require.NoError(t, err)
	loaded = teams.At(1)
	for _, after := range []*team{&sent, &loaded} {
		require.Equal(t, "{1, 3} {2}", after.Members.String()+" "+after.Former.String())
	}
	require.ErrorIs(t, sent.Former.UnmarshalBinary([]byte("nonsense")), alex.ErrCorrupt)
	require.Equal(t, "{2}", sent.Former.String())
}

func TestExtremeKeys(t *testing.T) {
	a, b := setOf(math.MinInt, 0), setOf(0, math.MaxInt)
	for key := range 3000 {
		a.Insert(math.MaxInt - 2*key)
		b.Insert(math.MaxInt - 3*key)
	}
	for _, op := range operations {
		result := op.fresh(a, b)
		require.NoError(t, result.Map().Check(), op.name)
		for _, key := range []int{math.MinInt, 0, math.MaxInt - 3, math.MaxInt - 2, math.MaxInt - 1, math.MaxInt} {
			require.Equal(t, op.keeps(a.Contains(key), b.Contains(key)), result.Contains(key), op.name)
		}
	}
}
