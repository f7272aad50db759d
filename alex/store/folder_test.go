package store

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/gofrs/flock"
	"github.com/stretchr/testify/require"
)

func needUnix(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs links, modes, or the removal of open files")
	}
}

func openNumbers(t *testing.T, path string, options *Options) *Store[uint64, uint64] {
	t.Helper()
	s, err := Open[uint64, uint64](path, options)
	require.NoError(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func TestStoreKeepsToItsFolder(t *testing.T) {
	needUnix(t)
	// Each points "current" at the other store, and returns where both then are.
	for name, swap := range map[string]func() (ours, other string, err error){
		"link": func() (string, string, error) {
			return "v1", "v2", errors.Join(os.Remove("current"), os.Symlink("v2", "current"))
		},
		"renames": func() (string, string, error) {
			return "old", "v1", errors.Join(os.Rename("v1", "old"), os.Rename("v2", "v1"))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			second := openNumbers(t, "v2", nil)
			require.NoError(t, errors.Join(second.Set(2, 2), second.Close(), os.Mkdir("v1", 0o777), os.Symlink("v1", "current")))
			files := readFolder(t, "v2")
			s := openNumbers(t, "current", nil)
			require.NoError(t, s.Set(1, 1))
			ours, other, err := swap()
			require.NoError(t, errors.Join(err, s.Set(3, 3), s.Rebuild(), s.Verify(), s.Close()))
			require.Equal(t, files, readFolder(t, other))
			require.Equal(t, map[uint64]uint64{1: 1, 3: 3}, mustContents(t, openNumbers(t, ours, nil)))
		})
	}
}

func TestPathIsResolvedByTheSystem(t *testing.T) {
	needUnix(t)
	top := t.TempDir()
	require.NoError(t, errors.Join(os.MkdirAll(top+"/real/work", 0o777), os.Symlink("real/work", top+"/link")))
	t.Chdir(top + "/link")
	for _, path := range []string{"../data/a/", top + "/link/../data/b"} {
		require.NoError(t, openNumbers(t, path, nil).Close())
		require.FileExists(t, filepath.Join(top, "real", "data", filepath.Base(path), "alex.manifest"))
	}
	require.NoDirExists(t, top+"/data")
}

func TestOnlyItsOwnFilesAreRemoved(t *testing.T) {
	mine := []string{"20261221.log", "20261221.alex", "20261221.filter", "000000.log", "0000001.alex", "000004.alex", "000005.log", "backup.alex"}
	files := readFolder(t, filepath.Join("testdata", "v1", "closed")) // at generation 2
	leftovers := []string{"000001.alex", "000001.log", "000003.filter", "000004.log", "alex.next"}
	for _, name := range append(leftovers, mine...) {
		files[name] = "text"
	}
	dir := writeFolder(t, t.TempDir(), files)
	s := mustOpen[int64, uint32](t, osDir(t, dir), nil)
	require.NoError(t, errors.Join(s.Set(1, 1), s.Close()))
	files = readFolder(t, dir)
	for _, name := range mine {
		require.Equal(t, "text", files[name], name)
	}
	for _, name := range leftovers {
		require.NotContains(t, files, name)
	}
}

func TestClutterCountsAsEmpty(t *testing.T) {
	for _, name := range []string{".gitkeep", ".keep", ".gitignore", "._x", ".DS_Store", "Thumbs.db", "desktop.ini", "Desktop.ini"} {
		dir := writeFolder(t, t.TempDir(), map[string]string{name: "mine"})
		s := openNumbers(t, dir, nil)
		require.NoError(t, errors.Join(s.Set(1, 1), s.Close()))
		require.Equal(t, "mine", readFolder(t, dir)[name])
	}
}

func TestCommitsFailOnceTheFolderIsRemoved(t *testing.T) {
	needUnix(t)
	for _, noSync := range []bool{false, true} {
		dir := filepath.Join(t.TempDir(), "data")
		s := openNumbers(t, dir, &Options{NoSync: noSync})
		require.NoError(t, errors.Join(s.Set(1, 1), os.RemoveAll(dir)))
		require.NoError(t, openNumbers(t, dir, nil).Close())
		successor := readFolder(t, dir)
		for _, err := range []error{s.Set(2, 2), s.Rebuild(), s.Import(odds(3)), s.Close()} {
			require.ErrorIs(t, err, fs.ErrNotExist)
		}
		require.Equal(t, successor, readFolder(t, dir))
	}
}

// The first write to a closed store replaces the manifest, which must not hide the loss.
func TestWritesFailOnceTheFilesAreRemoved(t *testing.T) {
	needUnix(t)
	type numbers = Store[int64, uint32]
	writes := map[string]func(*numbers) error{
		"Set":     func(s *numbers) error { return s.Set(2, 2) },
		"Import":  func(s *numbers) error { return s.Import(maps.All(map[int64]uint32{2: 2})) },
		"Rebuild": (*numbers).Rebuild,
	}
	for name, write := range writes {
		for _, suffix := range []string{"", ".log"} {
			for _, state := range []string{"version 1", "closed", "written"} {
				t.Run(name+"/"+state+"/"+suffix, func(t *testing.T) {
					dir, options := writeFolder(t, t.TempDir(), readFolder(t, filepath.Join("testdata", "v1", "closed"))), &Options{NoSync: true}
					s := mustOpen[int64, uint32](t, osDir(t, dir), options)
					if state != "version 1" {
						require.NoError(t, errors.Join(s.Set(1, 1), s.Close()))
						s = mustOpen[int64, uint32](t, osDir(t, dir), options)
					}
					if state == "written" {
						require.NoError(t, s.Set(3, 3))
					}
					for _, file := range named(readFolder(t, dir), suffix) {
						require.NoError(t, os.Remove(filepath.Join(dir, file)))
					}
					require.ErrorIs(t, write(s), fs.ErrNotExist)
					require.NotEmpty(t, s.Stats().WriteError)
					require.ErrorIs(t, s.Close(), fs.ErrNotExist)
					if suffix == "" {
						require.Empty(t, readFolder(t, dir))
					}
				})
			}
		}
	}
}

func TestRestoredBackupIsLeftWhole(t *testing.T) {
	needUnix(t)
	type numbers = Store[uint64, uint64]
	for name, write := range map[string]func(*numbers) error{
		"Set":     func(s *numbers) error { return s.Set(2, 2) },
		"Import":  func(s *numbers) error { return s.Import(odds(5)) },
		"Rebuild": (*numbers).Rebuild,
	} {
		for _, written := range []bool{false, true} {
			t.Run(fmt.Sprint(name, "/", written), func(t *testing.T) {
				dir := t.TempDir()
				s := openNumbers(t, dir, nil)
				require.NoError(t, errors.Join(s.Import(odds(1000)), s.Close()))
				backup := readFolder(t, dir)
				s = openNumbers(t, dir, nil)
				reader, err := s.Begin(false)
				require.NoError(t, err)
				if written { // the reader's end then removes a table that the backup has too
					require.NoError(t, errors.Join(s.Set(4, 4), s.Rebuild()))
				}
				for file := range readFolder(t, dir) {
					require.NoError(t, os.Remove(filepath.Join(dir, file)))
				}
				writeFolder(t, dir, backup)
				require.NoError(t, reader.Rollback())
				require.ErrorIs(t, write(s), fs.ErrNotExist)
				require.ErrorIs(t, s.Close(), fs.ErrNotExist)
				require.Equal(t, backup, readFolder(t, dir))
			})
		}
	}
}

func TestBackupThatIsCopiedOverIsLeftWhole(t *testing.T) {
	requireCopiedBackupIsLeftWhole(t, func(s *Store[uint64, uint64]) error { return s.Set(1, 1) })
}

// After one flush the active log is empty, and so is the backup's log of that name.
func TestBackupThatIsCopiedOverAnEmptyLogIsLeftWhole(t *testing.T) {
	requireCopiedBackupIsLeftWhole(t, func(s *Store[uint64, uint64]) error { return errors.Join(s.Set(1, 1), s.Rebuild()) })
}

// requireCopiedBackupIsLeftWhole backs up an empty store, calls write, and copies the backup over
// the open store. The store must notice, and write nothing into the backup.
func requireCopiedBackupIsLeftWhole(t *testing.T, write func(*Store[uint64, uint64]) error) {
	t.Helper()
	dir := t.TempDir()
	s := openNumbers(t, dir, nil)
	backup := readFolder(t, dir)
	delete(backup, "alex.lock") // Windows refuses a write to it
	require.NoError(t, write(s))
	writeFolder(t, dir, backup)
	require.ErrorContains(t, s.Set(2, 2), "replaced while the store was open")
	require.Error(t, s.Close())
	require.Empty(t, mustContents(t, openNumbers(t, dir, nil)))
}

func TestManifestThatIsCopiedOverIsNoticed(t *testing.T) {
	dir := t.TempDir()
	s := openNumbers(t, dir, nil)
	backup := readFolder(t, dir)
	require.NoError(t, s.Set(1, 1))
	writeFolder(t, dir, map[string]string{"alex.manifest": backup["alex.manifest"]})
	require.ErrorContains(t, s.Close(), "replaced while the store was open")
	require.Equal(t, backup["alex.manifest"], readFolder(t, dir)["alex.manifest"])
}

func TestFilesMayBeLinks(t *testing.T) {
	needUnix(t)
	_, want := goldenNumbers()
	files := with(readFolder(t, filepath.Join("testdata", "v1", "closed")), "alex.lock", "")
	for _, options := range []*Options{{ReadOnly: true}, nil} {
		top := t.TempDir()
		writeFolder(t, filepath.Join(top, "elsewhere"), files)
		dir := writeFolder(t, filepath.Join(top, "links"), nil)
		for name := range files {
			require.NoError(t, os.Symlink(filepath.Join("..", "elsewhere", name), filepath.Join(dir, name)))
		}
		s := mustOpen[int64, uint32](t, osDir(t, dir), options)
		require.Equal(t, want, mustContents(t, s))
		if options == nil {
			require.NoError(t, errors.Join(s.Set(5, 5), s.Rebuild()))
		}
		require.NoError(t, errors.Join(s.Verify(), s.Close()))
		require.Equal(t, files, readFolder(t, filepath.Join(top, "elsewhere")))
	}
}

func TestTableTakesNoDescriptor(t *testing.T) {
	const tables = 20
	dir := t.TempDir()
	s := openNumbers(t, dir, &Options{MaxDeltaBytes: 16})
	for key := range uint64(tables) {
		require.NoError(t, s.Import(maps.All(map[uint64]uint64{key: key})))
	}
	require.NoError(t, s.Close())
	before, err := os.ReadDir("/proc/self/fd")
	if err != nil {
		t.Skip("needs a list of open files")
	}
	require.Equal(t, tables, openNumbers(t, dir, &Options{ReadOnly: true}).Stats().BaseFiles)
	after, err := os.ReadDir("/proc/self/fd")
	require.NoError(t, err)
	require.LessOrEqual(t, len(after)-len(before), 4)
}

// The first release locks with package flock.
func TestLockExcludesTheFirstRelease(t *testing.T) {
	dir := t.TempDir()
	release := flock.New(filepath.Join(dir, "alex.lock"))
	for _, options := range []*Options{nil, {ReadOnly: true}} {
		s := openNumbers(t, dir, options)
		locked, err := release.TryLock()
		require.NoError(t, errors.Join(err, s.Close()))
		require.False(t, locked)

		require.NoError(t, release.Lock())
		_, err = Open[uint64, uint64](dir, options)
		require.ErrorIs(t, err, ErrLocked)
		require.NoError(t, release.Unlock())
	}
}

func TestTimeout(t *testing.T) {
	dir := t.TempDir()
	s := openNumbers(t, dir, nil)
	start := time.Now()
	_, err := Open[uint64, uint64](dir, &Options{Timeout: 20 * time.Millisecond})
	require.ErrorIs(t, err, ErrLocked)
	require.GreaterOrEqual(t, time.Since(start), 20*time.Millisecond)
	time.AfterFunc(10*time.Millisecond, func() { _ = errors.Join(s.Set(1, 1), s.Close()) })
	require.Equal(t, 1, openNumbers(t, dir, &Options{Timeout: time.Minute}).Len())
}

func TestFileMode(t *testing.T) {
	needUnix(t)
	dir := t.TempDir()
	s := openNumbers(t, dir, &Options{FileMode: 0o600})
	require.NoError(t, errors.Join(s.Set(1, 1), s.Rebuild(), s.Close()))
	for name := range readFolder(t, dir) {
		info, err := os.Stat(filepath.Join(dir, name))
		require.NoError(t, err)
		require.Equal(t, fs.FileMode(0o600), info.Mode(), name)
	}
}

func TestReadOnly(t *testing.T) {
	readOnly := &Options{ReadOnly: true, NoSync: true}
	empty := t.TempDir()
	for _, dir := range []string{empty, filepath.Join(empty, "absent")} {
		_, err := Open[string, string](dir, readOnly)
		require.ErrorIs(t, err, fs.ErrNotExist)
		require.Empty(t, readFolder(t, empty))
	}

	_, want := goldenTexts()
	files := readFolder(t, filepath.Join("testdata", "v1", "crashed"))
	dir := writeFolder(t, t.TempDir(), files)
	s, beside := mustOpen[string, string](t, osDir(t, dir), readOnly), mustOpen[string, string](t, osDir(t, dir), readOnly)
	require.Equal(t, want, mustContents(t, s))
	_, err := s.Begin(true)
	for _, err := range []error{err, s.Set("a", "b"), s.Delete("a"), s.Rebuild(), s.Import(maps.All(want))} {
		require.ErrorIs(t, err, ErrReadOnly)
	}
	if runtime.GOOS != "windows" { // where only a lock file can keep a writer out
		_, err = Open[string, string](dir, nil)
		require.ErrorIs(t, err, ErrLocked)
	}
	require.NoError(t, errors.Join(s.Verify(), s.Close(), beside.Close()))
	require.Equal(t, files, readFolder(t, dir))
}
