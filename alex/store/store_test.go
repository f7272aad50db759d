package store

import (
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"maps"
	"math"
	"net/url"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/store/internal/vfs/simdisk"
)

func TestOpen(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "a", "b")
	_, err := Open[int, chan int](dir, nil)
	require.ErrorIs(t, err, alex.ErrType)
	_, err = Open[*int, int](dir, nil)
	require.ErrorIs(t, err, alex.ErrType)
	for _, options := range []Options{{RebuildThreshold: -1}, {RebuildThreshold: math.NaN()}, {MaxDeltaBytes: -1}, {FilterBits: 65}, {Timeout: -1}, {FileMode: 0o400}, {FileMode: fs.ModeDir | 0o700}} {
		_, err = Open[int, int](dir, &options)
		require.ErrorIs(t, err, fs.ErrInvalid)
	}
	require.NoDirExists(t, dir)
	_, err = Open[int, int]("", nil)
	require.ErrorIs(t, err, fs.ErrNotExist)

	s, err := Open[int, int](dir, &Options{RebuildThreshold: math.Inf(1), MaxDeltaBytes: math.MaxInt})
	require.NoError(t, err)
	_, err = Open[int, int](dir, nil)
	require.ErrorIs(t, err, ErrLocked)
	require.NoError(t, errors.Join(s.Set(1, 2), s.Close()))

	files := readFolder(t, dir)
	_, err = Open[int, string](dir, nil)
	require.ErrorIs(t, err, alex.ErrType)
	s = mustOpen[int, int](t, osDir(t, dir), nil)
	require.Equal(t, map[int]int{1: 2}, mustContents(t, s))
	require.NoError(t, s.Close())
	require.Zero(t, s.Stats().BytesWritten)
	require.Equal(t, files, readFolder(t, dir))

	_, _, err = s.Get(1)
	_, beginErr := s.Begin(false)
	for _, err := range []error{err, beginErr, s.Set(1, 1), s.Delete(1), s.Import(maps.All(map[int]int{})), s.Rebuild(), s.Sync(), s.Verify(), s.Close()} {
		require.ErrorIs(t, err, fs.ErrClosed)
	}
}

func TestTransactionRules(t *testing.T) {
	s := mustOpen[int, int](t, simdisk.New(), nil)
	require.NoError(t, s.View(func(tx *Tx[int, int]) error {
		for _, err := range []error{tx.Set(1, 1), tx.Delete(1), tx.DeleteRange(1, 2), tx.Commit()} {
			require.ErrorIs(t, err, ErrReadOnly)
		}
		return nil
	}))
	require.Panics(t, func() {
		_ = s.Update(func(tx *Tx[int, int]) error {
			require.NoError(t, tx.Set(1, 1))
			require.Equal(t, 1, tx.Len())
			require.ErrorContains(t, tx.Commit(), "ends when its function returns")
			require.ErrorContains(t, tx.Rollback(), "ends when its function returns")
			panic("in Update")
		})
	})
	require.Empty(t, mustContents(t, s))

	tx, err := s.Begin(true)
	require.NoError(t, err)
	require.NoError(t, errors.Join(tx.Set(2, 2), tx.Set(3, 3)))
	require.Equal(t, 2, tx.Len())
	require.Empty(t, mustContents(t, s), "readers neither wait nor see it")
	c := tx.Cursor()
	require.True(t, c.First())
	require.ErrorIs(t, tx.ScanAll(func(int, int) bool { return tx.Commit() == nil }), fs.ErrClosed)
	require.Equal(t, map[int]int{2: 2, 3: 3}, mustContents(t, s))
	_, _, err = tx.Get(2)
	_, writeErr := tx.WriteTo(io.Discard)
	require.False(t, c.Next() || c.Seek(2) || tx.Cursor().Last())
	for _, err := range []error{err, writeErr, c.Err(), tx.DeleteRange(1, 9), tx.Set(4, 4), tx.Commit(), tx.Rollback()} {
		require.ErrorIs(t, err, fs.ErrClosed)
	}

	before := s.Stats()
	require.NoError(t, s.Delete(99))
	require.Equal(t, before, s.Stats(), "deleting an absent key writes nothing")
}

func TestMemoryIsNotShared(t *testing.T) {
	s := mustOpen[[]byte, []byte](t, simdisk.New(), nil)
	key, value := []byte("a"), []byte("1")
	require.NoError(t, s.Update(func(tx *Tx[[]byte, []byte]) error {
		err := tx.Set(key, value)
		key[0], value[0] = 'b', '2'
		err = errors.Join(err, tx.Set(key, value))
		key[0], value[0] = 'x', 'x'
		return err
	}))
	for range 2 {
		for range 2 {
			var seen string
			require.NoError(t, s.View(func(tx *Tx[[]byte, []byte]) error {
				return tx.ScanAll(func(key, value []byte) bool {
					again, _, err := s.Get(key)
					seen += string(key) + string(value)
					key[0], value[0], again[0] = 'x', 'x', 'x'
					return err == nil
				})
			}))
			require.Equal(t, "a1b2", seen)
		}
		require.NoError(t, s.Rebuild())
	}
}

func TestValueThatCannotBeMarshaled(t *testing.T) {
	s := mustOpen[int, *url.URL](t, simdisk.New(), nil)
	require.NoError(t, s.Update(func(tx *Tx[int, *url.URL]) error {
		require.ErrorContains(t, tx.Set(1, nil), "nil")
		return tx.Set(2, &url.URL{Path: "two"})
	}))
	require.ErrorContains(t, s.Import(maps.All(map[int]*url.URL{3: nil})), "nil")
	require.Equal(t, map[int]*url.URL{2: {Path: "two"}}, mustContents(t, s))
}

func TestLargeEntries(t *testing.T) {
	disk, want := simdisk.New(), map[string]string{}
	s := mustOpen[string, string](t, disk, &Options{RebuildThreshold: never})
	for _, size := range []int{0, 127, 200_000, 1, 3 << 20, 5000} {
		want[string(make([]byte, size/10))+"k"+string(rune('0'+size%10))] = string(make([]byte, size))
	}
	require.NoError(t, setAll(s, maps.All(want)))
	require.True(t, maps.Equal(want, mustContents(t, mustOpen[string, string](t, disk.Killed(), nil))))
	require.NoError(t, s.Rebuild())
	require.True(t, maps.Equal(want, mustContents(t, s)))
}

func TestImportThatPanics(t *testing.T) {
	disk := simdisk.New()
	s := mustOpen[uint64, uint64](t, disk, nil)
	require.NoError(t, s.Set(2, 2))
	require.PanicsWithValue(t, "in seq", func() {
		_ = s.Import(func(yield func(key, value uint64) bool) {
			odds(50_000)(yield)
			require.Equal(t, map[uint64]uint64{2: 2}, mustContents(t, s))
			panic("in seq")
		})
	})
	require.NoError(t, s.Set(4, 4))
	require.True(t, !s.Stats().Rebuilding && s.Stats().Rebuilds == 0, "a failed import costs no rebuild")
	require.Equal(t, map[uint64]uint64{2: 2, 4: 4}, mustContents(t, s))
	require.NoError(t, s.Close())
	require.Zero(t, disk.Handles())
}

func TestImportTakesConstantMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("writes 40 MB")
	}
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	s := mustOpen[uint64, uint64](t, osDir(t, t.TempDir()), nil)
	var early, late int64
	require.NoError(t, s.Import(func(yield func(key, value uint64) bool) {
		for key := uint64(0); key < 2_400_000 && yield(key, key); key++ {
			if key == 600_000 {
				early = heap()
			}
		}
		late = heap()
	}))
	require.Less(t, late, early+1<<20)
}

func TestClosedStoreIsASmallSavedMap(t *testing.T) {
	const keys = 50_000
	dir := t.TempDir()
	s := mustOpen[uint64, uint64](t, osDir(t, dir), &Options{RebuildThreshold: never})
	require.NoError(t, errors.Join(setAll(s, odds(keys)), setAll(s, odds(keys)), s.Close()))
	size := 0
	for _, data := range readFolder(t, dir) {
		size += len(data)
	}
	require.Less(t, size, 18*keys)

	base, err := alex.Load[uint64, uint64](filepath.Join(dir, named(readFolder(t, dir), ".alex")[0]))
	require.NoError(t, err)
	require.Equal(t, maps.Collect(odds(keys)), maps.Collect(base.All()))
}

func TestFilterSparesReads(t *testing.T) {
	const keys = 50_000
	disk := simdisk.New()
	s := mustOpen[uint64, uint64](t, disk, nil)
	require.NoError(t, s.Import(odds(keys)))
	reads := 0
	disk.Before(func(call simdisk.Call) error {
		if call.Op == "read" && filepath.Ext(call.Name) == ".alex" {
			reads++
		}
		return nil
	})
	for key := range uint64(keys) {
		if _, found, err := s.Get(2 * key); found || err != nil {
			t.Fatal(key, found, err)
		}
	}
	stats := s.Stats()
	require.Less(t, reads, keys/50)
	require.EqualValues(t, keys, stats.FilterSpared+stats.FilterMissed)
	require.Less(t, stats.FilterMissed, int64(keys/50))

	data, err := json.Marshal(stats)
	require.NoError(t, err)
	require.Contains(t, string(data), `"BaseKeys":50000`)
}

func TestReadsDoNotAllocate(t *testing.T) {
	if raceEnabled {
		t.Skip("the race detector empties pools")
	}
	s := mustOpen[uint64, uint64](t, osDir(t, t.TempDir()), nil)
	require.NoError(t, errors.Join(s.Import(odds(1000)), s.Set(2, 2)))
	require.NoError(t, s.View(func(tx *Tx[uint64, uint64]) error {
		require.Zero(t, testing.AllocsPerRun(100, func() {
			for key := range uint64(5) {
				_, _, _ = s.Get(key)
				_, _, _, _ = tx.Floor(key)
			}
			_ = tx.Scan(0, func(key, _ uint64) bool { return key < 300 })
		}))
		return nil
	}))
}
