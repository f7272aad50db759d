package stream_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/tests/maptest"
)

// subject is a map beside its oracle, with a cursor that lives as long.
type subject[K any, V comparable] struct {
	m    *alex.Map[K, V]
	want maptest.Oracle[K, V]

	cursor    *alex.Cursor[K, V]
	cursorKey K
	cursorEnd int // -1 before the first entry, 0 on one, 1 after the last
}

func (s *subject[K, V]) verify(t *rapid.T) {
	require.NoError(t, s.m.Check())
	require.Equal(t, len(s.want), s.m.Len())
	maptest.SameEntries(t, s.want, s.m.All())
}

// machine holds a map and its clones. Each exported method is an operation.
type machine[K any, V comparable] struct {
	*subject[K, V] // the one being worked on

	subjects []*subject[K, V]
	keyOf    func(uint64) K
	valueOf  func(uint64) V
	values   uint64
}

func newMachine[K any, V comparable](key func(uint64) K, value func(uint64) V) *machine[K, V] {
	m := &machine[K, V]{keyOf: key, valueOf: value}
	m.adopt(maptest.NewMap[K, V](), nil)
	return m
}

func (m *machine[K, V]) adopt(fresh *alex.Map[K, V], want maptest.Oracle[K, V]) {
	m.subject = &subject[K, V]{m: fresh, want: slices.Clone(want), cursor: fresh.Cursor(), cursorEnd: -1}
	m.subjects = append(m.subjects[max(len(m.subjects)-3, 0):], m.subject)
}

func (m *machine[K, V]) key(t *rapid.T) K {
	if len(m.want) > 0 && rapid.Bool().Draw(t, "present") {
		// Scrambled, because rapid favours small numbers.
		return m.want[rapid.Uint32().Draw(t, "index")*2654435761%uint32(len(m.want))].Key
	}
	return m.keyOf(numbers.Draw(t, "key"))
}

func (m *machine[K, V]) run(t *rapid.T) (keys []K, values []V) {
	for _, n := range runs.Draw(t, "run") {
		keys, values = append(keys, m.keyOf(n)), append(values, m.value())
	}
	return keys, values
}

func (m *machine[K, V]) value() V {
	m.values++
	return m.valueOf(m.values)
}

// span returns a span made by up to three narrowings, and its range in the oracle.
func (m *machine[K, V]) span(t *rapid.T) (span alex.MapSpan[K, V], from, to int) {
	span, from, to = m.m.Span(), 0, len(m.want)
	narrowings := []func(K) alex.MapSpan[K, V]{m.m.From, m.m.Above, m.m.To, m.m.Below}
	for range rapid.IntRange(0, 3).Draw(t, "bounds") {
		kind, key := rapid.IntRange(0, 3).Draw(t, "kind"), m.key(t)
		span = narrowings[kind](key)
		narrowings = []func(K) alex.MapSpan[K, V]{span.From, span.Above, span.To, span.Below}
		at, _ := m.want.Search(key)
		if kind == 1 || kind == 2 {
			at = m.want.After(key)
		}
		if kind < 2 {
			from = max(from, at)
		} else {
			to = min(to, at)
		}
	}
	return span, from, max(from, to)
}

func (m *machine[K, V]) Check(t *rapid.T) {
	require.NoError(t, m.m.Check())
	require.Equal(t, len(m.want), m.m.Len())
}

func (m *machine[K, V]) Set(t *rapid.T) {
	key, value := m.key(t), m.value()
	maptest.SameResult(m.want.Set(key, value))(t)(m.m.Set(key, value))
}

func (m *machine[K, V]) Replace(t *rapid.T) {
	key, value := m.key(t), m.value()
	maptest.SameResult(m.want.Set(key, value))(t)(m.m.Replace(key, value))
	i, _ := m.want.Search(key)
	m.want[i].Key = maptest.Canonical(key)
}

func (m *machine[K, V]) Delete(t *rapid.T) {
	key := m.key(t)
	maptest.SameResult(m.want.Delete(key))(t)(m.m.Delete(key))
}

func (m *machine[K, V]) Update(t *rapid.T) {
	key, value, calls := m.key(t), m.value(), 0
	if rapid.IntRange(0, 3).Draw(t, "fails") == 3 {
		require.Panics(t, func() { m.m.Update(key, func(V, bool) V { m.m.Delete(key); return value }) })
		return
	}
	got := m.m.Update(key, func(old V, ok bool) V {
		calls++
		maptest.SameResult(m.want.Get(key))(t)(old, ok)
		m.lookUp(t, key)
		m.Cursor(t)
		return value
	})
	require.True(t, got == value && calls == 1)
	m.want.Set(key, value)
}

func (m *machine[K, V]) lookUp(t *rapid.T, key K) {
	i, found := m.want.Search(key)
	maptest.SameResult(m.want.Get(key))(t)(m.m.Get(key))
	maptest.SameResult(m.want.Get(key))(t)(m.m.At(key), m.m.Contains(key))
	maptest.SameEntry(t, m.want, i)(m.m.Ceil(key))
	maptest.SameEntry(t, m.want, m.want.After(key)-1)(m.m.Floor(key))
	if found {
		k, v := m.m.Nth(i)
		maptest.SameEntry(t, m.want, i)(k, v, true)
	} else {
		i = -1
	}
	maptest.SameResult(i, true)(t)(m.m.Index(key), true)
}

func (m *machine[K, V]) Read(t *rapid.T) {
	keys, values := m.run(t)
	for i := 0; i < len(m.want); i += 1 + len(m.want)/100 {
		keys, values = append(keys, m.want[i].Key), append(values, m.value())
	}
	found, hits := make([]bool, len(keys)), 0
	got := m.m.GetBatch(keys, values, found)
	for i, key := range keys {
		maptest.SameResult(m.want.Get(key))(t)(values[i], found[i])
		m.lookUp(t, key)
		if found[i] {
			hits++
		}
	}
	require.Equal(t, hits, got)
	require.Equal(t, hits == len(keys), m.m.ContainsAll(slices.Values(keys)))
	maptest.SameEntry(t, m.want, 0)(m.m.Min())
	maptest.SameEntry(t, m.want, len(m.want)-1)(m.m.Max())
}

func (m *machine[K, V]) SetBatch(t *rapid.T) {
	keys, values := m.run(t)
	before := len(m.want)
	for i, key := range keys {
		m.want.Set(key, values[i])
	}
	require.Equal(t, len(m.want)-before, m.m.SetBatch(keys, values))
}

func (m *machine[K, V]) SetAll(t *rapid.T) {
	keys, values := m.run(t)
	before := len(m.want)
	for i, key := range keys {
		m.want.Set(key, values[i])
	}
	require.Equal(t, len(m.want) != before, m.m.SetAll(maptest.Zip(keys, values)))
}

func (m *machine[K, V]) DeleteAll(t *rapid.T) {
	keys, _ := m.run(t)
	before := len(m.want)
	for _, key := range keys {
		m.want.Delete(key)
	}
	require.Equal(t, len(m.want) != before, m.m.DeleteAll(slices.Values(keys)))
}

func (m *machine[K, V]) DeleteFunc(t *rapid.T) {
	period, runLength := rapid.IntRange(1, 5).Draw(t, "period"), rapid.SampledFrom([]int{1, 50}).Draw(t, "runLength")
	var kept maptest.Oracle[K, V]
	i := -1
	changed := m.m.DeleteFunc(func(key K, value V) bool {
		i++
		maptest.SameEntry(t, m.want, i)(key, value, true)
		if i/runLength%period == 0 {
			kept = append(kept, m.want[i])
		}
		return i/runLength%period != 0
	})
	require.Equal(t, len(kept) != len(m.want), changed)
	m.want = kept
}

func (m *machine[K, V]) Pop(t *rapid.T) {
	last := rapid.Bool().Draw(t, "last")
	for range rapid.SampledFrom([]int{1, 20, 200}).Draw(t, "count") {
		if last {
			maptest.SameEntry(t, m.want, len(m.want)-1)(m.m.PopMax())
			m.want = m.want[:max(len(m.want)-1, 0)]
		} else {
			maptest.SameEntry(t, m.want, 0)(m.m.PopMin())
			m.want = m.want[min(len(m.want), 1):]
		}
	}
}

func (m *machine[K, V]) ReadSpan(t *rapid.T) {
	span, from, to := m.span(t)
	want := m.want[from:to]
	require.Equal(t, len(want), span.Len())
	maptest.SameEntries(t, want, span.All())
	maptest.SameEntries(t, want, maptest.Zip(slices.Collect(span.Keys()), slices.Collect(span.Values())))
	backward := slices.Clone(want)
	slices.Reverse(backward)
	maptest.SameEntries(t, backward, span.Backward())
	maptest.SameEntry(t, want, 0)(span.Min())
	maptest.SameEntry(t, want, len(want)-1)(span.Max())
	require.Panics(t, func() { span.Nth(len(want)) })

	key := m.key(t)
	if i, found := want.Search(key); found {
		require.Equal(t, i, span.Index(key))
		k, v := span.Nth(i)
		maptest.SameEntry(t, want, i)(k, v, true)
	} else {
		require.Equal(t, -1, span.Index(key))
	}
	if len(want) < 20 {
		var texts []string
		for key, value := range span.All() {
			texts = append(texts, fmt.Sprintf("%v: %v", key, value))
		}
		require.Equal(t, "{"+strings.Join(texts, ", ")+"}", span.String())
	}
}

func (m *machine[K, V]) ClearSpan(t *rapid.T) {
	span, from, to := m.span(t)
	span.Clear()
	m.want = slices.Delete(m.want, from, to)
}

// Iterate changes the map inside the loop, by the other operations.
func (m *machine[K, V]) Iterate(t *rapid.T) {
	s, key, back := m.subject, m.key(t), rapid.Bool().Draw(t, "backward")
	seq, next := s.m.Above(key).All(), func() int { return s.want.After(key) }
	if back {
		seq, next = s.m.Below(key).Backward(), func() int { i, _ := s.want.Search(key); return i - 1 }
	}
	deleteNear := func(t *rapid.T) {
		if near, _, ok := s.want.At(next() + rapid.IntRange(-2, 2).Draw(t, "offset")); ok {
			maptest.SameResult(s.want.Delete(near))(t)(s.m.Delete(near))
		}
	}
	cloneAndSet := func(t *rapid.T) { s.m.Clone(); m.Set(t) }
	writes := []func(*rapid.T){deleteNear, m.Set, cloneAndSet, m.SetBatch, m.Pop, m.ClearSpan}
	budget, wait := 6, 0
	for k, v := range seq {
		maptest.SameEntry(t, s.want, next())(k, v, true)
		key, wait = k, wait-1
		if wait < 0 && budget > 0 {
			writes[rapid.IntRange(0, len(writes)-1).Draw(t, "write")](t)
			budget, wait = budget-1, rapid.IntRange(0, 30).Draw(t, "wait")
		}
	}
	_, _, more := s.want.At(next())
	require.False(t, more, "the iterator stopped early")
}

func (m *machine[K, V]) Cursor(t *rapid.T) {
	c, move := m.cursor, rapid.IntRange(0, 6).Draw(t, "move")
	for range rapid.SampledFrom([]int{1, 2, 60}).Draw(t, "repeats") {
		var ok bool
		var i, after int
		if m.cursorEnd == 0 {
			i, _ = m.want.Search(m.cursorKey)
			after = m.want.After(m.cursorKey)
		}
		end := 1
		switch move {
		case 0, 1:
			ok, i = c.Next(), [...]int{0, after, len(m.want)}[m.cursorEnd+1]
		case 2, 3:
			ok, i, end = c.Prev(), [...]int{0, i, len(m.want)}[m.cursorEnd+1]-1, -1
		case 4:
			ok, i, move = c.First(), 0, 0
		case 5:
			ok, i, end, move = c.Last(), len(m.want)-1, -1, 2
		default:
			key := m.key(t)
			i, _ = m.want.Search(key)
			ok, move = c.Seek(key), 2
		}
		maptest.SameEntry(t, m.want, i)(c.Key(), c.Value(), ok)
		m.cursorKey, m.cursorEnd = c.Key(), end
		if ok {
			m.cursorEnd = 0
		}
	}
}

// Copy makes another map from this one, in one of the ways that there are.
func (m *machine[K, V]) Copy(t *rapid.T) {
	var keys []K
	var values []V
	for _, e := range m.want {
		keys, values = append(keys, e.Key), append(values, e.Value)
	}
	way := rapid.IntRange(0, 5).Draw(t, "way")
	if maptest.ComparisonOf[K]() != nil && (way == 2 || way == 3) {
		way = 0 // the others take only the natural order
	}
	switch way {
	case 0:
		m.adopt(m.m.Clone(), m.want)
	case 1:
		span, from, to := m.span(t)
		m.adopt(span.Clone(), m.want[from:to])
	case 2:
		built, err := alex.FromSorted(keys, values)
		require.NoError(t, err)
		m.adopt(built, m.want)
	case 3:
		moreKeys, moreValues := m.run(t)
		m.adopt(alex.Collect(maptest.Zip(append(keys, moreKeys...), append(values, moreValues...))), m.want)
		for i, key := range moreKeys {
			m.want.Set(key, moreValues[i])
		}
	case 4:
		m.throughSyncMap(t)
	default:
		m.adopt(m.m.Clone(), nil)
		m.m.Clear()
	}
	m.verify(t)
}

func (m *machine[K, V]) throughSyncMap(t *rapid.T) {
	shared, want := alex.NewSyncMap(m.m), slices.Clone(m.want)
	keys, values := m.run(t)
	for i, key := range keys {
		maptest.SameResult(want.Set(key, values[i]))(t)(shared.Set(key, values[i]))
	}
	_, from, to := m.span(t)
	for _, e := range m.want[from:to] {
		maptest.SameResult(want.Delete(e.Key))(t)(shared.Delete(e.Key))
	}
	key := m.key(t)
	i, _ := want.Search(key)
	maptest.SameEntry(t, want, i)(shared.Ceil(key))
	maptest.SameEntry(t, want, want.After(key)-1)(shared.Floor(key))
	maptest.SameEntry(t, want, 0)(shared.Min())
	maptest.SameEntry(t, want, len(want)-1)(shared.Max())
	maptest.SameEntries(t, want, shared.All())
	maptest.SameEntries(t, want[i:], shared.Scan(key))
	require.Equal(t, len(want), shared.Len())
	m.adopt(shared.Snapshot(), want)
	shared.Delete(key)
}

// Churn clones before each write, which cuts leaves and nodes small.
func (m *machine[K, V]) Churn(t *rapid.T) {
	keys, values := m.run(t)
	for i, key := range keys[:min(len(keys), 60)] {
		m.m.Clone()
		if i%3 == 2 && len(m.want) > 0 {
			key = m.want[i*7919%len(m.want)].Key
			maptest.SameResult(m.want.Delete(key))(t)(m.m.Delete(key))
		} else {
			maptest.SameResult(m.want.Set(key, values[i]))(t)(m.m.Set(key, values[i]))
		}
	}
}

func (m *machine[K, V]) Switch(t *rapid.T) {
	m.subject = m.subjects[rapid.IntRange(0, len(m.subjects)-1).Draw(t, "subject")]
	m.verify(t)
}
