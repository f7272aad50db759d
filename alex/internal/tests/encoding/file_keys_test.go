package encoding_test

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
)

func TestFilesOfEveryNaturalOrder(t *testing.T) {
	type event struct {
		Score float64 `alex:"desc"`
		at    time.Time
		ID    string
	}
	scatter := func(i int) int { return i * 7919 % 10007 }
	checkSaveAndLoad(t, 3000, func(i int) []byte { return strconv.AppendInt(nil, int64(scatter(i)), 3) })
	checkSaveAndLoad(t, 3000, func(i int) [16]byte { return [16]byte{byte(scatter(i)), 15: byte(i >> 4)} })
	checkSaveAndLoad(t, 3000, func(i int) [2]int64 { return [2]int64{int64(i%7 - 3), int64(scatter(i))} })
	checkSaveAndLoad(t, 3000, func(i int) time.Time { return time.UnixMilli(int64(scatter(i))) })
	checkSaveAndLoad(t, 3000, func(i int) event { return event{float64(i % 5), time.Unix(int64(i%11), 1), fmt.Sprint(i)} })
	checkSaveAndLoad(t, 500, func(i int) []string { return []string{fmt.Sprint(i % 9), "", fmt.Sprint(i)}[:i%4] })
	checkSaveAndLoad(t, 500, func(i int) netip.Addr {
		if i%2 == 0 {
			return netip.AddrFrom4([4]byte{10, 0, byte(i), byte(i >> 8)})
		}
		return netip.AddrFrom16([16]byte{0xFE, 0x80, 15: byte(i / 4)}).WithZone("eth0"[:i%5])
	})
	checkSaveAndLoad(t, 1, func(i int) bool { return i%2 == 0 })
	checkSaveAndLoad(t, 1, func(int) struct{} { return struct{}{} })
}

// requireSavedInOrder saves keys, which ascend, and expects each at its index.
func requireSavedInOrder[K any](t *testing.T, keys []K) *alex.File[K, int] {
	t.Helper()
	var m alex.Map[K, int]
	for i, key := range slices.Backward(keys) {
		m.Set(key, i)
	}
	f, err := alex.Open[K, int](savedAt(t, &m))
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, f.Close()) })
	var scanned []K
	require.NoError(t, f.ScanAll(func(key K, i int) bool {
		require.Equal(t, len(scanned), i)
		scanned = append(scanned, key)
		return true
	}))
	require.Equal(t, keys, scanned)
	checkSaveAndLoad(t, len(keys)/2, func(i int) K { return keys[(2*i+i/(len(keys)/2))%len(keys)] })
	return f
}

func TestSavedFieldsDoNotRunTogether(t *testing.T) {
	type ascending struct {
		Name, Rest string
		N          int64
	}
	type descending struct {
		Name string `alex:"desc"`
		Rest string
		N    int64 `alex:"desc"`
	}
	texts := []string{"", "\x00", "\x00\x00", "\x01", "a", "a\x00", "a\x00b", "a\x01", "ab", "b", "\xff", "\xff\xff"}
	numbers := []int64{math.MinInt64, -1, 0, math.MaxInt64}
	var up []ascending
	var down []descending
	for i := range texts {
		for _, rest := range texts {
			for j := range numbers {
				up = append(up, ascending{texts[i], rest, numbers[j]})
				down = append(down, descending{texts[len(texts)-1-i], rest, numbers[len(numbers)-1-j]})
			}
		}
	}
	requireSavedInOrder(t, up)
	requireSavedInOrder(t, down)

	path := savedAt(t, new(alex.Map[descending, int]))
	_, err := alex.Load[ascending, int](path)
	require.ErrorIs(t, err, alex.ErrType)
	_, err = alex.Open[ascending, int](path)
	require.ErrorIs(t, err, alex.ErrType)
}

func TestSavedTimesAreInstants(t *testing.T) {
	year := func(y int) time.Time { return time.Date(y, 1, 1, 0, 0, 0, 999_999_999, time.UTC) }
	now := time.Now()
	times := []time.Time{year(-1e9), year(0), {}, year(1677), year(1969), now.UTC(), year(2263), year(1e9)}
	f := requireSavedInOrder(t, times)

	var plain, varied alex.Map[time.Time, int]
	for i, key := range times {
		elsewhere := key.In(time.FixedZone("east", 5*3600))
		got, _, err := f.Get(elsewhere)
		require.NoError(t, err)
		require.Equal(t, i, got)
		plain.Set(key, i)
		varied.Set(elsewhere, i)
	}
	got, _, err := f.Get(now) // with its monotonic reading
	require.NoError(t, err)
	varied.Delete(now)
	varied.Set(now, got)

	plainBytes, err := plain.MarshalBinary()
	require.NoError(t, err)
	variedBytes, err := varied.MarshalBinary()
	require.NoError(t, err)
	require.Equal(t, plainBytes, variedBytes)
}

func TestKeysFromAFileAreTheCallers(t *testing.T) {
	keys := make([][]byte, 2000) // many blocks, so that a scan reuses its buffer
	for i := range keys {
		keys[i] = fmt.Appendf(nil, "%06d", i)
	}
	f := requireSavedInOrder(t, keys)
	key, _, _, err := f.Ceil(nil)
	require.NoError(t, err)
	clear(key)
	key, _, _, err = f.Ceil(nil)
	require.NoError(t, err)
	require.Equal(t, keys[0], key)
}

// requireNoFile checks that m neither writes nor reads a byte.
func requireNoFile[K any](t *testing.T, m *alex.Map[K, int], reason string) {
	t.Helper()
	path := savedAt(t, alex.Collect(slices.All([]int{7})))
	old, err := os.ReadFile(path)
	require.NoError(t, err)
	size, stream := m.Len(), bytes.NewBuffer(old)
	_, writeErr := m.WriteTo(stream)
	_, readErr := m.ReadFrom(stream)
	_, marshalErr := m.MarshalBinary()
	for _, err := range []error{m.Save(path), writeErr, readErr, marshalErr, m.UnmarshalBinary(old)} {
		require.ErrorIs(t, err, alex.ErrType)
		require.ErrorContains(t, err, reason)
	}
	require.Equal(t, size, m.Len())
	require.Equal(t, old, stream.Bytes())
	kept, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, old, kept)
	entries, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	require.Len(t, entries, 1)
}

func TestAComparisonFunctionHasNoFile(t *testing.T) {
	m := alex.NewMap[int, int](cmp.Compare[int])
	requireNoFile(t, m, "comparison function")
	m.Set(1, 1)
	m.Set(2, 2)
	requireNoFile(t, m, "comparison function")
	requireNoFile(t, m.Clone(), "comparison function")
	m.Clear()
	requireNoFile(t, m, "comparison function")
	savedAt(t, alex.NewMap[int, int](nil))
}

func TestAKeyWithNoOrderHasNoFile(t *testing.T) {
	type key struct{ Owner *int }
	requireNoFile(t, new(alex.Map[key, int]), "field Owner")
	path := savedAt(t, new(alex.Map[int, int]))
	_, loadErr := alex.Load[key, int](path)
	_, openErr := alex.Open[key, int](path)
	for _, err := range []error{loadErr, openErr} {
		require.ErrorIs(t, err, alex.ErrType)
		require.ErrorContains(t, err, "field Owner")
		require.ErrorContains(t, err, "NewMap")
	}
}
