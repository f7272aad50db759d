package vtable_test

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/store"
)

// aWrite migrates the sample, and leaves its rows as they are.
const aWrite = "UPDATE renamed SET square = square WHERE id = 1"

// oldSample returns a copy of the database of format 1, and the folder of its table "renamed".
func oldSample(t *testing.T) (file, folder string) {
	file = copyOf(t, sample1)
	return file, filepath.Join(file+"-learned", "c5facf99776d03a29777ff17a9f75f91")
}

func contentsOf(t *testing.T, dir string) map[string]string {
	contents := map[string]string{}
	require.NoError(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			var data []byte
			data, err = os.ReadFile(path)
			contents[strings.TrimPrefix(path, dir)] = string(data)
		}
		return err
	}))
	return contents
}

func requireMigrated(t *testing.T, file string) {
	t.Helper()
	require.NoDirExists(t, file+"-learned")
	db := open(t, file)
	checkSample(t, db)
	require.Empty(t, query(t, db, "SELECT name FROM sqlite_schema WHERE name = 'learned_tables'"))
	require.Equal(t, "'ok'", query(t, db, "PRAGMA integrity_check"))
}

func TestReadingFormat1ChangesNothing(t *testing.T) {
	for _, options := range []string{"", "?mode=ro", "?immutable=1"} {
		file, _ := oldSample(t)
		db := open(t, "file:"+file+options)
		checkSample(t, db)
		require.Equal(t, "'ok'", query(t, db, "PRAGMA integrity_check"))
		require.NoError(t, db.Close())
		require.Equal(t, contentsOf(t, filepath.Dir(sample1)), contentsOf(t, filepath.Dir(file)))
	}
}

func TestTheFirstWriteMigratesEveryTable(t *testing.T) {
	eachJournalMode(t, func(t *testing.T, mode, options string) {
		if testing.Short() && mode != "wal" {
			t.Skip("slow")
		}
		file, _ := oldSample(t)
		db, other := open(t, file+options), open(t, file+options)
		checkSample(t, other)
		conn := connect(t, db)
		run(t, conn, "PRAGMA user_version = 7", "DELETE FROM empty WHERE 0")
		require.Equal(t, "7 0 5000", query(t, conn, "SELECT * FROM pragma_user_version, pragma_synchronous, pragma_busy_timeout"))
		checkSample(t, conn)
		checkSample(t, other)
		requireMigrated(t, file)
	})
}

func TestAnAttachedDatabaseIsMigrated(t *testing.T) {
	file, _ := oldSample(t)
	conn := connect(t, open(t, ":memory:"))
	require.NoError(t, try(conn, "ATTACH ? AS old;"+aWrite, file))
	requireMigrated(t, file)
}

func TestAMigrationRollsBack(t *testing.T) {
	skipIfShort(t)
	const fails = "INSERT INTO renamed VALUES (7000, 0), (1, 0)"
	for _, script := range [][]string{
		{"BEGIN", aWrite, "ROLLBACK"},
		{"BEGIN", "SAVEPOINT p", "DELETE FROM renamed", "ROLLBACK TO p", "COMMIT"},
		{"BEGIN", "DROP TABLE renamed", "ROLLBACK"},
		{"BEGIN", "ALTER TABLE renamed RENAME TO x", "DELETE FROM x", "ROLLBACK"},
		{fails},
		{"INSERT INTO renamed VALUES (1, 0)"},
		{"BEGIN", fails, "COMMIT"},
		{"BEGIN", fails, fails, aWrite, "COMMIT"},
		{"BEGIN", "INSERT INTO renamed VALUES (1, 0)", "COMMIT"},
	} {
		file, _ := oldSample(t)
		conn := connect(t, open(t, file+unsynced))
		for _, statement := range script {
			if err := try(conn, statement); err != nil {
				require.ErrorContains(t, err, "UNIQUE constraint failed", script)
				checkSample(t, conn)
			}
		}
		checkSample(t, conn)
		checkSample(t, open(t, file))
		run(t, conn, aWrite)
		requireMigrated(t, file)
	}
}

func TestAFolderOutlastsItsReaders(t *testing.T) {
	file, folder := oldSample(t)
	db, reader := open(t, file+wal), connect(t, open(t, file+wal))
	run(t, reader, "BEGIN", "SELECT * FROM sqlite_schema")
	run(t, db, aWrite)
	require.DirExists(t, folder)
	checkSample(t, reader)
	run(t, reader, "COMMIT")
	require.NoError(t, db.Close())
	requireMigrated(t, file)
}

func TestOnlyRetiredFoldersAreRemoved(t *testing.T) {
	file, folder := oldSample(t)
	stranger := filepath.Join(filepath.Dir(folder), strings.Repeat("0", 32))
	require.NoError(t, os.Mkdir(stranger, 0o700))
	require.NoError(t, open(t, file+unsynced, "DROP TABLE renamed").Close())
	require.NoDirExists(t, folder)

	// As if a process had died in the middle of removing it.
	require.NoError(t, os.CopyFS(folder, os.DirFS(filepath.Join(sample1+"-learned", filepath.Base(folder)))))
	require.NoError(t, os.Remove(filepath.Join(folder, "alex.manifest")))
	db := open(t, file+unsynced, "INSERT INTO learned_tables VALUES ('..', NULL)")
	require.NoDirExists(t, folder)
	run(t, db, "DELETE FROM empty")
	left, err := filepath.Glob(file + "-learned/*")
	require.NoError(t, err)
	require.Equal(t, []string{stranger}, left)
}

func TestAFolderInUseIsLeftAlone(t *testing.T) {
	file, folder := oldSample(t)
	writer, err := store.Open[int64, []byte](folder, nil)
	require.NoError(t, err)
	db := open(t, file+unsynced, "DELETE FROM empty")
	require.ErrorIs(t, try(db, "SELECT * FROM renamed"), store.ErrLocked)
	require.ErrorIs(t, try(db, aWrite), store.ErrLocked)
	require.NoError(t, writer.Close())
	run(t, db, aWrite)
	requireMigrated(t, file)
}

func TestALostFolderIsNeverAnEmptyTable(t *testing.T) {
	set := func(id int64, value ...byte) func(string) error {
		return func(folder string) error {
			s, err := store.Open[int64, []byte](folder, &store.Options{NoSync: true})
			if err != nil {
				return err
			}
			return errors.Join(s.Set(id, value), s.Close())
		}
	}
	for name, test := range map[string]struct {
		harm func(folder string) error
		want error
	}{
		"missing":     {os.RemoveAll, fs.ErrNotExist},
		"emptied":     {func(folder string) error { return errors.Join(os.RemoveAll(folder), os.Mkdir(folder, 0o700)) }, alex.ErrCorrupt},
		"cut short":   {func(folder string) error { return os.Truncate(filepath.Join(folder, "000003.alex"), 999) }, alex.ErrCorrupt},
		"no header":   {set(math.MinInt64), alex.ErrCorrupt},
		"newer":       {set(math.MinInt64, []byte("learned\x02")...), alex.ErrVersion},
		"short field": {set(2, 9, 1), alex.ErrCorrupt},
		"wrong kind":  {set(2, 12), alex.ErrCorrupt},
		"long row":    {set(2, 1, 1, 1), alex.ErrCorrupt},
		"another table's": {func(folder string) error {
			return errors.Join(os.RemoveAll(folder), os.CopyFS(folder, os.DirFS(sample1+"-learned/6fb2a2af268d210576eb8776ce1c4c44")))
		}, alex.ErrCorrupt},
	} {
		t.Run(name, func(t *testing.T) {
			file, folder := oldSample(t)
			require.NoError(t, test.harm(folder))
			db := open(t, file+unsynced)
			for range 2 {
				for _, statement := range []string{"SELECT count(*) FROM renamed", aWrite} {
					err := try(db, statement)
					require.ErrorIs(t, err, test.want, statement)
					require.ErrorContains(t, err, "learned table renamed: ")
				}
				run(t, db, "DELETE FROM empty") // which migrates the others
			}
			run(t, db, "DROP TABLE renamed")
			require.NoDirExists(t, file+"-learned")
		})
	}
}

func TestARestoredFolderIsRead(t *testing.T) {
	file, folder := oldSample(t)
	require.NoError(t, os.Rename(folder, file+".aside"))
	db := open(t, file)
	require.ErrorContains(t, try(db, "SELECT * FROM renamed"), "is missing")
	require.NoError(t, os.Rename(file+".aside", folder))
	checkSample(t, db)
}

func TestADamagedRegistryLeadsNowhere(t *testing.T) {
	for _, harm := range []string{"UPDATE learned_tables SET folder = '../..'", "DELETE FROM learned_tables"} {
		file, folder := oldSample(t)
		db := open(t, file+unsynced, harm+" WHERE name = 'renamed'")
		require.ErrorIs(t, try(db, "SELECT * FROM renamed"), alex.ErrCorrupt)
		require.ErrorIs(t, try(db, aWrite), alex.ErrCorrupt)
		run(t, db, "DROP TABLE renamed", "DELETE FROM empty")
		require.DirExists(t, folder)
	}
}

func TestAMigrationOverwritesNoTableOfTheUsers(t *testing.T) {
	file, _ := oldSample(t)
	db := open(t, file+unsynced, "CREATE TABLE renamed_alexlog(n INTEGER PRIMARY KEY, block); INSERT INTO renamed_alexlog VALUES (0, 'mine')")
	require.ErrorContains(t, try(db, aWrite), "another table has that name")
	run(t, db, "ALTER TABLE renamed_alexlog RENAME TO mine", aWrite)
	require.Equal(t, "0 'mine'", query(t, db, "SELECT * FROM mine"))
	requireMigrated(t, file)
}
