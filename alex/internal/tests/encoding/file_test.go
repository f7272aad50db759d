package encoding_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
)

func savedAt[K, V any](t testing.TB, m *alex.Map[K, V]) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "map.alex")
	require.NoError(t, m.Save(path))
	return path
}

// checkSaveAndLoad saves the first n keys, and queries those and as many more.
// Each value tells its key, which may come back in another form.
func checkSaveAndLoad[K any](t *testing.T, n int, keyAt func(int) K) {
	t.Helper()
	var m alex.Map[K, int]
	for i := range n {
		m.Set(keyAt(i), i)
	}
	requireEntry := func(key K, value int) {
		if got, ok := m.Get(key); !ok || got != value {
			t.Fatalf("the file has %v: %d, but the map %d, %t", key, value, got, ok)
		}
	}
	collect := func(scan func(func(K, int) bool) error) (values []int) {
		require.NoError(t, scan(func(key K, value int) bool {
			requireEntry(key, value)
			values = append(values, value)
			return true
		}))
		return values
	}
	want := slices.Collect(m.Values())

	path := savedAt(t, &m)
	loaded, err := alex.Load[K, int](path)
	require.NoError(t, err)
	require.NoError(t, loaded.Check())
	require.Equal(t, want, collect(func(yield func(K, int) bool) error { loaded.All()(yield); return nil }))

	f, err := alex.Open[K, int](path)
	require.NoError(t, err)
	require.NoError(t, f.Verify())
	require.Equal(t, m.Len(), f.Len())
	requireNearest := func(probe K, inMap func(K) (K, int, bool), inFile func(K) (K, int, bool, error)) {
		_, wantValue, wantOK := inMap(probe)
		key, value, ok, err := inFile(probe)
		require.NoError(t, err)
		require.Equal(t, []any{wantValue, wantOK}, []any{value, ok}, "near %v", probe)
		if ok {
			requireEntry(key, value)
		}
	}
	for i := 0; i < 2*n+2; i += 1 + n/200 {
		key := keyAt(i)
		value, ok, err := f.Get(key)
		require.NoError(t, err)
		require.Equal(t, fmt.Sprint(m.Get(key)), fmt.Sprint(value, ok))
		require.Equal(t, ok, loaded.Contains(key))
		requireNearest(key, m.Floor, f.Floor)
		requireNearest(key, m.Ceil, f.Ceil)
	}

	requireNearest(*new(K), func(K) (K, int, bool) { return m.Min() }, func(K) (K, int, bool, error) { return f.Min() })
	requireNearest(*new(K), func(K) (K, int, bool) { return m.Max() }, func(K) (K, int, bool, error) { return f.Max() })

	require.Equal(t, want, collect(f.ScanAll))
	least, _, _ := m.Min()
	require.Equal(t, want, collect(func(yield func(K, int) bool) error { return f.Scan(least, yield) }))
	greatest, _, _ := m.Max()
	slices.Reverse(want)
	require.Equal(t, want, collect(func(yield func(K, int) bool) error { return f.ScanBackward(greatest, yield) }))

	require.NoError(t, f.Close())
	_, _, err = f.Get(keyAt(0))
	require.ErrorIs(t, err, fs.ErrClosed)
}

func TestFileMatchesMap(t *testing.T) {
	for _, n := range []int{0, 1, 30_000} {
		checkSaveAndLoad(t, n, func(i int) uint64 { return uint64(i) * 0x9E3779B97F4A7C15 })
	}
	checkSaveAndLoad(t, 200, func(i int) int8 { return int8(37 * i) })
	checkSaveAndLoad(t, 5000, func(i int) string { return fmt.Sprintf("key/%x", i*7919%10007) })
	floats := []float64{math.NaN(), math.Copysign(0, -1), math.Inf(1), -1.5, math.Inf(-1), 0, 2}
	checkSaveAndLoad(t, 5, func(i int) float64 { return floats[i%len(floats)] })
	checkSaveAndLoad(t, 5, func(i int) float32 { return float32(floats[i%len(floats)]) })
}

func TestFileCutShortWhileOpen(t *testing.T) {
	const n = 20_000
	path := savedAt(t, alex.Collect(slices.All(slices.Repeat([]int{7}, n))))
	f, err := alex.Open[int, int](path)
	require.NoError(t, err)
	sound := func() (count int) {
		for key := range n {
			value, _, err := f.Get(key)
			if err != nil {
				require.ErrorIs(t, err, alex.ErrCorrupt)
				continue
			}
			require.Equal(t, 7, value)
			count++
		}
		return count
	}
	require.Equal(t, n, sound())
	require.NoError(t, os.Truncate(path, 300_001)) // within a page
	require.Less(t, sound(), 300_001/16)
	require.ErrorIs(t, f.Verify(), alex.ErrCorrupt)
	require.NoError(t, f.Close())
}

func TestSaveNilMap(t *testing.T) {
	loaded, err := alex.Load[int, int](savedAt[int, int](t, nil))
	require.NoError(t, err)
	require.Zero(t, loaded.Len())
}

func TestReadFromIsAllOrNothing(t *testing.T) {
	var source, target alex.Map[int, int]
	for i := range 20_000 {
		source.Set(i, -i)
	}
	var stream bytes.Buffer
	written, err := source.WriteTo(&stream)
	require.NoError(t, err)
	data := stream.Bytes()
	require.Equal(t, int64(len(data)), written)

	target.Set(-1, 1)
	flipped := slices.Clone(data)
	flipped[len(data)/2] ^= 1
	for _, bad := range [][]byte{nil, data[:len(data)-1], flipped, slices.Concat(data, []byte{0})} {
		_, err := target.ReadFrom(bytes.NewReader(bad))
		require.ErrorIs(t, err, alex.ErrCorrupt)
		require.Equal(t, "{-1: 1}", target.String())
	}

	read, err := target.ReadFrom(&stream)
	require.NoError(t, err)
	require.Equal(t, written, read)
	require.Equal(t, slices.Collect(source.Keys()), slices.Collect(target.Keys()))
}

// unsavable fails to marshal when it is true, and always fails to unmarshal.
type unsavable bool

func (u unsavable) MarshalBinary() ([]byte, error) {
	if u {
		return nil, errors.ErrUnsupported
	}
	return nil, nil
}

func (*unsavable) UnmarshalBinary([]byte) error { return io.EOF }

func TestFailedSaveKeepsTheOldFile(t *testing.T) {
	var m alex.Map[int, unsavable]
	for i := range 50_000 {
		m.Set(i, false)
	}
	path := savedAt(t, &m)
	old, err := os.ReadFile(path)
	require.NoError(t, err)

	m.Set(50_000, true)
	require.ErrorIs(t, m.Save(path), errors.ErrUnsupported)
	require.ErrorIs(t, new(alex.Map[int, chan int]).Save(path), alex.ErrType)

	now, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, old, now)
	entries, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	require.Len(t, entries, 1)
}

func TestLoadAndOpenErrors(t *testing.T) {
	var m alex.Map[int, unsavable]
	m.Set(1, false)
	otherTypes := savedAt(t, &m)
	notAMap := filepath.Join(t.TempDir(), "text")
	require.NoError(t, os.WriteFile(notAMap, []byte("long enough to hold a whole header"), 0o600))

	for path, want := range map[string]error{otherTypes: alex.ErrType, notAMap: alex.ErrCorrupt, notAMap + "-absent": fs.ErrNotExist} {
		loaded, err := alex.Load[int, int](path)
		require.ErrorIs(t, err, want)
		require.Nil(t, loaded)
		f, err := alex.Open[int, int](path)
		require.ErrorIs(t, err, want)
		require.Nil(t, f)
	}

	_, err := alex.Load[int, unsavable](otherTypes)
	require.ErrorIs(t, err, alex.ErrType, "an unmarshaler's io.EOF is not the end of the file")
}
