package vtable_test

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// crashes runs statements on a file, and then checks what would be left if the
// process or the power had failed before any sync or deletion, among the writes, or at the end.
// A loss of power undoes what SQLite has not synced, but no removal of a folder.
func crashes(t *testing.T, file, options string, statements []string, check func(t *testing.T, db runner)) {
	dir := filepath.Dir(file)
	var states []map[string]string
	note := func() {
		killed := contentsOf(t, dir)
		delete(killed, strings.TrimPrefix(file, dir)+"-shm")
		unpowered := maps.Clone(killed)
		maps.DeleteFunc(unpowered, func(path, _ string) bool { return !strings.Contains(path, "-learned") })
		for path, data := range disk.synced {
			unpowered[strings.TrimPrefix(path, dir)] = string(data)
		}
		for _, state := range []map[string]string{killed, unpowered} {
			if !slices.ContainsFunc(states, func(known map[string]string) bool { return maps.Equal(known, state) }) {
				states = append(states, state)
			}
		}
	}
	watchDisk(t, file, note)
	db := open(t, "file:"+file+"?vfs=watched&_pragma=synchronous(normal)&"+options, statements...)
	note()
	require.NoError(t, db.Close())
	require.Greater(t, len(states), 5)

	for _, state := range states {
		left := t.TempDir()
		for path, data := range state {
			require.NoError(t, os.MkdirAll(filepath.Dir(left+path), 0o700))
			require.NoError(t, os.WriteFile(left+path, []byte(data), 0o600))
		}
		db := open(t, filepath.Join(left, filepath.Base(file))+unsynced)
		check(t, db)
		require.NoError(t, db.Close())
	}
}

func eachSafeMode(t *testing.T, test func(t *testing.T, options string)) {
	skipIfShort(t)
	for _, mode := range []string{"delete", "persist", "wal"} {
		t.Run(mode, func(t *testing.T) { test(t, "_pragma=journal_mode("+mode+")") })
	}
}

func TestACrashAnywhereInAMigrationLosesNothing(t *testing.T) {
	eachSafeMode(t, func(t *testing.T, options string) {
		file, _ := oldSample(t)
		crashes(t, file, options, []string{aWrite}, func(t *testing.T, db runner) {
			checkSample(t, db)
			run(t, db, aWrite)
			require.NoDirExists(t, strings.Trim(query(t, db, "SELECT file || '-learned' FROM pragma_database_list WHERE seq = 0"), "'"))
		})
	})
}

func TestACrashLeavesTheOldTableOrItsReplacement(t *testing.T) {
	replace := "BEGIN;" + strings.Replace(createT, " t ", " copy ", 1) +
		"; INSERT INTO copy(id) SELECT id + 10 FROM t; DROP TABLE t; ALTER TABLE copy RENAME TO t; PRAGMA user_version = 10; COMMIT"
	eachSafeMode(t, func(t *testing.T, options string) {
		crashes(t, closedFile(t), options, []string{replace}, func(t *testing.T, db runner) {
			require.Equal(t, "1, 2, 3", query(t, db, "SELECT id - user_version FROM t, pragma_user_version ORDER BY 1"))
		})
	})
}
