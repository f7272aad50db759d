package store

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/store/internal/vfs"
	"github.com/alexmap/alexmap/alex/store/internal/vfs/simdisk"
)

// filesOf returns the content of each file that holds data.
func filesOf(t *testing.T, disk *simdisk.Disk) map[string]string {
	names, err := disk.Names()
	require.NoError(t, err)
	files := map[string]string{}
	for _, name := range names {
		data, err := vfs.ReadFile(disk, name)
		require.NoError(t, err)
		files[name] = string(data)
	}
	delete(files, "alex.lock")
	delete(files, "alex.reserve")
	return files
}

func diskOf(t *testing.T, files map[string]string) *simdisk.Disk {
	disk := simdisk.New()
	for name, data := range files {
		require.NoError(t, vfs.WriteFile(disk, name, []byte(data)))
	}
	return disk
}

func with(files map[string]string, name, data string) map[string]string {
	files = maps.Clone(files)
	files[name] = data
	return files
}

func flipped(data string, at int) string {
	return data[:at] + string([]byte{data[at] ^ 1<<(at%8)}) + data[at+1:]
}

// requireCorrupt checks that damage is reported, by Open or else by Verify, and that
// no read gives a wrong answer first.
func requireCorrupt(t *testing.T, files map[string]string, want map[uint64]uint64, what string) {
	disk := diskOf(t, files)
	s, err := open[uint64, uint64](disk, nil)
	if err != nil {
		require.ErrorIs(t, err, alex.ErrCorrupt, what)
		require.Equal(t, files, filesOf(t, disk), "%s: a refused folder is left alone", what)
		require.Zero(t, disk.Handles(), what)
		return
	}
	defer func() { _ = s.Close() }()
	if got, err := contents(s); !errors.Is(err, alex.ErrCorrupt) {
		require.True(t, maps.Equal(want, got), what)
	}
	for key := range uint64(3 * len(want)) {
		value, found, err := s.Get(key)
		if wanted, ok := want[key]; !errors.Is(err, alex.ErrCorrupt) && (err != nil || found != ok || value != wanted) {
			t.Fatalf("%s: Get(%d) = %d, %v, %v", what, key, value, found, err)
		}
	}
	require.ErrorIs(t, s.Verify(), alex.ErrCorrupt, what)
}

func closedStore(t *testing.T) (files map[string]string, want map[uint64]uint64) {
	disk := simdisk.New()
	s := mustOpen[uint64, uint64](t, disk, nil)
	require.NoError(t, s.Import(odds(360)))
	// Closing leaves a second saved map, a table of tombstones and a hidden range.
	require.NoError(t, s.Update(func(tx *Tx[uint64, uint64]) error {
		return errors.Join(tx.Set(600, 6), tx.Delete(7), tx.DeleteRange(620, 700))
	}))
	require.NoError(t, s.Close())
	s = mustOpen[uint64, uint64](t, disk, nil)
	require.NoError(t, s.Set(2, 2))
	require.NoError(t, s.Delete(3))
	want = mustContents(t, s)
	require.NoError(t, s.Close())
	require.Equal(t, 2, s.Stats().DeltaKeys, "the log has records")
	require.Len(t, filesOf(t, disk), 9)
	return filesOf(t, disk), want
}

func TestDamageAfterClose(t *testing.T) {
	t.Parallel()
	files, want := closedStore(t)
	other, _ := closedStore(t)
	for name, data := range files {
		step := 1
		if len(data) > 1000 {
			step = 17
		}
		if testing.Short() {
			step *= 5
		}
		for at := 0; at < len(data); at += step {
			requireCorrupt(t, with(files, name, flipped(data, at)), want, fmt.Sprint(name, " flipped at ", at))
			requireCorrupt(t, with(files, name, data[:at]), want, fmt.Sprint(name, " cut at ", at))
		}
		requireCorrupt(t, with(files, name, data+"\x00"), want, name+" extended")
		requireCorrupt(t, with(files, name, strings.Repeat("\x00", len(data))), want, name+" zeroed")
		if twin := other[named(other, "")[slices.Index(named(files, ""), name)]]; twin != data {
			requireCorrupt(t, with(files, name, twin), want, name+" from another store")
		}
		missing := maps.Clone(files)
		delete(missing, name)
		requireCorrupt(t, missing, want, name+" missing")
	}
}

// stuckStore commits the keys 1 to 6 singly, with a rebuild that fails half way, so
// that both logs have three records. It returns the files as a crash leaves them.
func stuckStore(t *testing.T, noSync bool) map[string]string {
	disk := simdisk.New()
	s := mustOpen[uint64, uint64](t, disk, &Options{NoSync: noSync})
	failBases(disk)
	for key := uint64(1); key <= 6; key++ {
		require.NoError(t, s.Set(key, key))
		if key == 3 {
			require.ErrorIs(t, s.Rebuild(), syscall.ENOSPC)
		}
	}
	return filesOf(t, disk.Killed())
}

func failBases(disk *simdisk.Disk) {
	disk.Before(func(call simdisk.Call) error {
		if call.Op == "create" && strings.HasSuffix(call.Name, ".alex") {
			return syscall.ENOSPC
		}
		return nil
	})
}

func TestDamageAfterCrash(t *testing.T) {
	const header, record = 16, 41 + 17 + 3
	for _, noSync := range []bool{false, true} {
		files := stuckStore(t, noSync)
		logs := named(files, ".log")
		first, second := files[logs[0]], files[logs[1]]
		for at := range header + 3*record {
			requireCorrupt(t, with(files, logs[0], flipped(first, at)), nil, fmt.Sprint("first log flipped at ", at))
			requireCorrupt(t, with(files, logs[0], first[:at]), nil, fmt.Sprint("first log cut at ", at))
			if at < header+2*record {
				requireCorrupt(t, with(files, logs[1], flipped(second, at)), nil, fmt.Sprint("second log flipped at ", at))
				continue
			}
			for _, torn := range []string{flipped(second, at), second[:at]} {
				s := mustOpen[uint64, uint64](t, diskOf(t, with(files, logs[1], torn)), nil)
				require.Equal(t, map[uint64]uint64{1: 1, 2: 2, 3: 3, 4: 4, 5: 5}, mustContents(t, s))
			}
		}
		for name := range files {
			missing := maps.Clone(files)
			delete(missing, name)
			requireCorrupt(t, missing, nil, name+" missing")
		}
		requireCorrupt(t, with(with(files, logs[0], second), logs[1], first), nil, "logs swapped")
	}
}

func TestDamageWhileOpen(t *testing.T) {
	files, _ := closedStore(t)
	for name, data := range files {
		dir := writeFolder(t, t.TempDir(), files)
		s := mustOpen[uint64, uint64](t, osDir(t, dir), nil)
		require.NoError(t, s.Set(4, 4))
		require.NoError(t, s.Verify())
		file, err := os.OpenFile(filepath.Join(dir, name), os.O_WRONLY, 0)
		require.NoError(t, err)
		_, err = file.WriteAt([]byte("damage"), int64(len(data)/2))
		require.NoError(t, errors.Join(err, file.Close()))
		require.ErrorIs(t, s.Verify(), alex.ErrCorrupt, name)
	}
}

func TestDamagedBaseIsNotRebuiltOrWrittenBlindly(t *testing.T) {
	files, want := closedStore(t)
	base := named(files, ".alex")[0]
	s := mustOpen[uint64, uint64](t, diskOf(t, with(files, base, flipped(files[base], 100))), nil)
	require.NoError(t, s.View(func(tx *Tx[uint64, uint64]) error {
		c := tx.Cursor()
		for c.Last(); c.Prev(); {
		}
		require.ErrorIs(t, c.Err(), alex.ErrCorrupt)
		require.True(t, c.Next() && c.Err() == nil && c.Key() > 200, "a cursor keeps its place")
		return nil
	}))
	require.ErrorIs(t, s.Update(func(tx *Tx[uint64, uint64]) error { return tx.DeleteRange(0, 400) }), alex.ErrCorrupt)
	require.ErrorIs(t, s.Set(5, 0), alex.ErrCorrupt)
	require.ErrorIs(t, s.Rebuild(), alex.ErrCorrupt)
	require.Equal(t, len(want), s.Len())
	require.NoError(t, s.Set(501, 0), "other blocks still serve")
}

func TestOtherFoldersAreLeftAlone(t *testing.T) {
	for _, files := range []map[string]string{
		{"notes.txt": "mine"},
		{"000001.log": "another database's", "LOCK": "", "CURRENT": "x"},
		{"000001.log": "another database's"},
		{"alex.creating": "", "notes.txt": "mine"},
	} {
		dir := writeFolder(t, t.TempDir(), files)
		_, err := Open[int, int](dir, nil)
		require.ErrorIs(t, err, alex.ErrCorrupt)
		require.ErrorContains(t, err, "not a store")
		require.Equal(t, files, readFolder(t, dir))
	}

	dir := writeFolder(t, t.TempDir(), map[string]string{"file": "mine"})
	_, err := Open[int, int](filepath.Join(dir, "file"), nil)
	require.Error(t, err)
	require.Equal(t, map[string]string{"file": "mine"}, readFolder(t, dir))
}

func TestOtherFilesInAStoreAreKept(t *testing.T) {
	files, _ := closedStore(t)
	mine := []string{"backup.alex", "20261221.log", "000001.log", "000001.alex", "000009-deadbeef.alex", named(files, ".alex")[0] + ".bak"}
	for _, name := range mine {
		files[name] = "mine"
	}
	dir := writeFolder(t, t.TempDir(), files)
	s := mustOpen[uint64, uint64](t, osDir(t, dir), nil)
	require.NoError(t, errors.Join(s.Rebuild(), s.Close()))
	for _, name := range mine {
		require.Equal(t, "mine", readFolder(t, dir)[name], name)
	}
}

func TestGrownFilesAreRefusedQuickly(t *testing.T) {
	files, _ := closedStore(t)
	for name := range files {
		dir := writeFolder(t, t.TempDir(), files)
		require.NoError(t, os.Truncate(filepath.Join(dir, name), 1<<30))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Open[uint64, uint64](dir, nil)
		runtime.ReadMemStats(&after)
		require.ErrorIs(t, err, alex.ErrCorrupt, name)
		require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(1<<20), name)
	}
}
