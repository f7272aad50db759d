package store

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/store/internal/vfs/simdisk"
	"github.com/alexmap/alexmap/internal/order"
)

type event struct {
	Score float64 `alex:"desc"`
	At    time.Time
	ID    string
}

func TestStreams(t *testing.T) {
	t.Parallel()
	number := func(i int) uint64 { return uint64(i) * 0x9E3779B97F4A7C15 }
	text := func(i int) string {
		return strings.Repeat("ab\x00", i%5) + fmt.Sprint(i)[:min(i, 1)] + fmt.Sprint(i)[1:]
	}
	blob := func(i int) []byte { return [][]byte{nil, {}, []byte(text(i)), make([]byte, i%3000)}[i%4] }
	runStreams(t, "uint64", func(i int) uint64 { return []uint64{number(i), math.MaxUint64 - uint64(i/2)}[i%2] }, number)
	runStreams(t, "int8", func(i int) int8 { return int8(i) }, func(int) struct{} { return struct{}{} })
	runStreams(t, "int", func(i int) int { return i - 1000 }, func(i int) [3]int64 { return [3]int64{int64(i), -1, 2} })
	runStreams(t, "float32", func(i int) float32 { return float32(i-500) / 3 }, func(i int) bool { return i%2 == 0 })
	runStreams(t, "float64", func(i int) float64 {
		if special := []float64{math.NaN(), math.Inf(-1), math.Inf(1), 0, math.Copysign(0, -1), 5e-324}; i%20 < len(special) {
			return special[i%20]
		}
		return float64(i - 1000)
	}, text)
	runStreams(t, "string", text, blob)
	runStreams(t, "bytes", func(i int) []byte { return []byte(text(i)) }, func(i int) time.Time { return time.Unix(int64(i), 0).UTC() })
	runStreams(t, "struct", func(i int) event { return event{float64(i % 7), time.Unix(int64(i%11)<<36, 0), text(i)} }, number)
}

func runStreams[K, V any](t *testing.T, name string, key func(int) K, value func(int) V) {
	natural, err := order.Of(reflect.TypeFor[K]())
	require.NoError(t, err)
	for seed, options := range []Options{{RebuildThreshold: never}, {RebuildThreshold: 0.02, FilterBits: 1}, {MaxDeltaBytes: 20_000, FilterBits: -1, NoSync: true}} {
		t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
			r := &stream[K, V]{
				T: t, random: rand.New(rand.NewPCG(uint64(seed), uint64(len(name)))),
				key: key, value: value, options: options, disk: simdisk.New(),
			}
			r.committed.compare = func(a, b K) int { return natural.Compare(order.KeyOf(&a), order.KeyOf(&b)) }
			r.store = mustOpen[K, V](t, r.disk, &options)
			steps := 200
			if testing.Short() {
				steps = 40
			}
			for range steps {
				r.step()
			}
			require.NoError(t, r.store.Verify())
		})
	}
}

type entry[K, V any] struct {
	key   K
	value V
}

// A model is a sorted slice.
type model[K, V any] struct {
	compare func(a, b K) int
	entries []entry[K, V]
}

func (m model[K, V]) clone() model[K, V] { return model[K, V]{m.compare, slices.Clone(m.entries)} }

func (m model[K, V]) find(key K) (int, bool) {
	return slices.BinarySearchFunc(m.entries, key, func(e entry[K, V], key K) int { return m.compare(e.key, key) })
}

func (m *model[K, V]) set(key K, value V) {
	i, found := m.find(key)
	if !found {
		m.entries = slices.Insert(m.entries, i, entry[K, V]{key: key})
	}
	m.entries[i].value = value
}

func (m *model[K, V]) delete(key K) {
	if i, found := m.find(key); found {
		m.entries = slices.Delete(m.entries, i, i+1)
	}
}

// after returns the place of the first entry that a walk from key meets.
func (m model[K, V]) after(key K, backward, inclusive bool) int {
	i, found := m.find(key)
	switch {
	case found && inclusive:
		return i
	case backward:
		return i - 1
	case found:
		return i + 1
	}
	return i
}

func (m model[K, V]) has(i int) bool { return 0 <= i && i < len(m.entries) }

type snapshot[K, V any] struct {
	tx    *Tx[K, V]
	model model[K, V]
}

// A stream applies random operations to a store and to a model.
type stream[K, V any] struct {
	*testing.T
	random    *rand.Rand
	key       func(int) K
	value     func(int) V
	options   Options
	disk      *simdisk.Disk
	store     *Store[K, V]
	committed model[K, V]
	snapshots []snapshot[K, V]
}

func (r *stream[K, V]) anyKey() K   { return r.key(r.random.IntN(2000)) }
func (r *stream[K, V]) anyValue() V { return r.value(r.random.IntN(1 << 20)) }

func (r *stream[K, V]) step() {
	switch n := r.random.IntN(100); {
	case n < 60:
		r.transaction()
	case n < 75:
		tx, err := r.store.Begin(false)
		require.NoError(r, err)
		r.snapshots = append(r.snapshots, snapshot[K, V]{tx, r.committed.clone()})
		if len(r.snapshots) > 3 {
			r.checkAll(r.snapshots[0].tx, r.snapshots[0].model)
			require.NoError(r, r.snapshots[0].tx.Rollback())
			r.snapshots = r.snapshots[1:]
		}
	case n < 77:
		require.NoError(r, r.store.Rebuild())
	case n < 86:
		r.importSome()
	case n < 93:
		disk := r.disk.Killed()
		require.NoError(r, r.store.Close())
		if n < 90 {
			r.disk = disk
		}
		require.Zero(r, r.disk.Handles())
		r.store, r.snapshots = mustOpen[K, V](r, r.disk, &r.options), nil
	default:
		require.NoError(r, r.store.View(func(tx *Tx[K, V]) error {
			r.checkAll(tx, r.committed)
			return nil
		}))
	}
	require.Equal(r, len(r.committed.entries), r.store.Len())
	r.checkGet(r.store.Get, r.committed)
	for _, s := range r.snapshots {
		r.read(s.tx, &s.model, false)
	}
}

func (r *stream[K, V]) transaction() {
	errUnwanted := errors.New("rolled back")
	next, keep := r.committed.clone(), r.random.IntN(4) > 0
	err := r.store.Update(func(tx *Tx[K, V]) error {
		for range r.random.IntN(1 << r.random.IntN(9)) {
			r.write(tx, &next, r.anyKey())
			if r.random.IntN(60) == 0 {
				r.read(tx, &next, true)
				r.checkGet(r.store.Get, r.committed)
			}
		}
		if !keep {
			return errUnwanted
		}
		r.committed = next
		return nil
	})
	if keep {
		require.NoError(r, err)
	} else {
		require.ErrorIs(r, err, errUnwanted)
	}
}

// deleteNeighbors removes a stretch of keys, as a range or one by one in some order.
func (r *stream[K, V]) deleteNeighbors(tx *Tx[K, V], m *model[K, V], lo K) {
	from, _ := m.find(lo)
	to, hi := min(from+r.random.IntN(120), len(m.entries)), r.anyKey()
	if r.random.IntN(2) == 0 {
		if m.has(to) && r.random.IntN(8) > 0 {
			hi = m.entries[to].key
		}
		to, _ = m.find(hi)
		to = max(from, to)
		require.NoError(r, tx.DeleteRange(lo, hi))
	} else {
		order := r.random.Perm(to - from)
		if r.random.IntN(2) == 0 {
			slices.Sort(order)
		}
		for _, i := range order {
			require.NoError(r, tx.Delete(m.entries[from+i].key))
		}
	}
	m.entries = slices.Delete(m.entries, from, to)
}

func (r *stream[K, V]) write(tx *Tx[K, V], m *model[K, V], key K) {
	if r.random.IntN(150) == 0 {
		r.deleteNeighbors(tx, m, key)
		return
	}
	if r.random.IntN(4) == 0 {
		require.NoError(r, tx.Delete(key))
		m.delete(key)
		return
	}
	value := r.anyValue()
	require.NoError(r, tx.Set(key, value))
	m.set(key, value)
}

func (r *stream[K, V]) importSome() {
	imported, sorted := model[K, V]{compare: r.committed.compare}, r.random.IntN(4) > 0
	for range r.random.IntN(500) + 1 {
		imported.set(r.anyKey(), r.anyValue())
	}
	if !sorted {
		imported.entries = append(imported.entries, imported.entries[r.random.IntN(len(imported.entries))])
	}
	err := r.store.Import(func(yield func(K, V) bool) {
		for _, e := range imported.entries {
			if !yield(e.key, e.value) {
				return
			}
		}
	})
	if !sorted {
		require.ErrorContains(r, err, fmt.Sprint("at index ", len(imported.entries)-1))
		return
	}
	require.NoError(r, err)
	for _, e := range imported.entries {
		r.committed.set(e.key, e.value)
	}
}

func (r *stream[K, V]) checkEntry(m model[K, V], i int, key K, value V) {
	require.True(r, m.has(i), "%v is one too many", key)
	if m.compare(m.entries[i].key, key) != 0 {
		r.Fatalf("got key %v, want %v", key, m.entries[i].key)
	}
	require.Equal(r, m.entries[i].value, value)
}

func (r *stream[K, V]) checkGet(get func(K) (V, bool, error), m model[K, V]) {
	for range 5 {
		key := r.anyKey()
		value, found, err := get(key)
		require.NoError(r, err)
		i, want := m.find(key)
		require.Equal(r, want, found, "key %v", key)
		if found {
			r.checkEntry(m, i, key, value)
		}
	}
}

func (r *stream[K, V]) checkAll(tx *Tx[K, V], m model[K, V]) {
	i := 0
	require.NoError(r, tx.ScanAll(func(key K, value V) bool {
		r.checkEntry(m, i, key, value)
		i++
		return true
	}))
	require.Equal(r, len(m.entries), i)
}

// read checks each kind of query. If it may write, it does so in the middle of a scan.
func (r *stream[K, V]) read(tx *Tx[K, V], m *model[K, V], mayWrite bool) {
	require.Equal(r, len(m.entries), tx.Len())
	r.checkGet(tx.Get, *m)
	from, backward := r.anyKey(), r.random.IntN(2) == 0
	nearest, scan := tx.Ceil, tx.Scan
	if backward {
		nearest, scan = tx.Floor, tx.ScanBackward
	}
	i := m.after(from, backward, true)
	key, value, found, err := nearest(from)
	require.NoError(r, err)
	require.Equal(r, m.has(i), found)
	if found {
		r.checkEntry(*m, i, key, value)
	}
	left := 1 + r.random.IntN(1<<r.random.IntN(10))
	require.NoError(r, scan(from, func(key K, value V) bool {
		r.checkEntry(*m, i, key, value)
		if near := i + r.random.IntN(5) - 2; mayWrite && m.has(near) && r.random.IntN(10) == 0 {
			r.write(tx, m, m.entries[near].key)
			r.write(tx, m, r.anyKey())
		}
		i, left = m.after(key, backward, false), left-1
		return left > 0
	}))
	require.True(r, left == 0 || !m.has(i), "the scan ended early")

	r.checkEnd(*m, 0, tx.Min)
	r.checkEnd(*m, len(m.entries)-1, tx.Max)
	r.wander(tx, m, mayWrite)
}

func (r *stream[K, V]) checkEnd(m model[K, V], i int, end func() (K, V, bool, error)) {
	key, value, found, err := end()
	require.NoError(r, err)
	require.Equal(r, m.has(i), found)
	if found {
		r.checkEntry(m, i, key, value)
	}
}

// wander moves a cursor at random.
func (r *stream[K, V]) wander(tx *Tx[K, V], m *model[K, V], mayWrite bool) {
	c, on, pastEnd, backward := tx.Cursor(), false, false, false
	for range r.random.IntN(40) {
		var i int
		switch n, key := r.random.IntN(30), c.Key(); {
		case n == 0:
			i, on = 0, c.First()
			backward = false
		case n == 1:
			i, on = len(m.entries)-1, c.Last()
			backward = true
		case n < 4:
			key, backward = r.anyKey(), false
			i, on = m.after(key, false, true), c.Seek(key)
		default:
			backward = backward != (n < 9)
			switch {
			case on:
				i = m.after(key, backward, false)
			case pastEnd != backward:
				i = -1
			case backward:
				i = len(m.entries) - 1
			}
			if backward {
				on = c.Prev()
			} else {
				on = c.Next()
			}
		}
		require.NoError(r, c.Err())
		require.Equal(r, m.has(i), on)
		if !on {
			pastEnd = !backward
			require.Zero(r, c.Value())
			continue
		}
		r.checkEntry(*m, i, c.Key(), c.Value())
		if near := i + r.random.IntN(3) - 1; mayWrite && m.has(near) && r.random.IntN(5) == 0 {
			r.write(tx, m, m.entries[near].key)
		}
	}
}
