package vtable_test

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/store"
)

// closedFile returns a database whose table t has the ids 1, 2 and 3, and the table's folder.
func closedFile(t *testing.T) (file, folder string) {
	file = newFile(t)
	require.NoError(t, open(t, file, createT, "INSERT INTO t SELECT i, i, 'some text' FROM "+series(3)).Close())
	return file, folders(t, file)[0]
}

func copyOf(t *testing.T, file string) string {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(filepath.Dir(file))))
	return filepath.Join(dir, filepath.Base(file))
}

func TestATableIsBackAfterARestart(t *testing.T) {
	skipIfShort(t)
	file := newFile(t)
	const summary = "SELECT count(*), total(id), sum(n), max(s), (SELECT count(*) FROM t WHERE n = 7), (SELECT count(*) FROM t WHERE n IS NULL) FROM t"
	for _, statement := range []string{
		strings.Replace(createT, ")", ", rebuild_threshold = 0.01)", 1),
		"INSERT INTO t(id) VALUES (-9223372036854775808)", // which shares the header's entry
		"INSERT INTO t SELECT i, nullif(i % 100, 0), i FROM " + series(20_000),
		"UPDATE t SET s = s || 'x'",
		"UPDATE t SET id = -id WHERE id > 0",
		"DELETE FROM t WHERE n = 7 OR id = -9223372036854775808",
		"DELETE FROM t",
	} {
		db := open(t, file, statement)
		want := query(t, db, summary)
		require.NoError(t, db.Close())
		db = open(t, file)
		require.Equal(t, want, query(t, db, summary), statement)
		require.NoError(t, db.Close())
	}
}

const childVariable = "VTABLE_TEST_CHILD"

// TestChild commits until it is killed. Commit k has two rows with n = k.
func TestChild(t *testing.T) {
	file := os.Getenv(childVariable)
	if file == "" {
		t.Skip("run by TestNoCommitIsLostToAKill")
	}
	db := open(t, file)
	for k, _ := strconv.Atoi(query(t, db, "SELECT count(*) / 2 + 1 FROM t")); ; k++ {
		run(t, db, fmt.Sprintf("INSERT INTO t(n) VALUES (%d), (%[1]d)", k))
		fmt.Println(k)
		run(t, db, "BEGIN; DELETE FROM t; DROP TABLE t; ROLLBACK")
	}
}

func TestNoCommitIsLostToAKill(t *testing.T) {
	file := newFile(t)
	require.NoError(t, open(t, file, createT).Close())
	rng := rand.New(rand.NewPCG(1, 2))
	for range 5 {
		child := exec.Command(os.Args[0], "-test.run=^TestChild$")
		child.Env = append(os.Environ(), childVariable+"="+file)
		output, err := child.StdoutPipe()
		require.NoError(t, err)
		require.NoError(t, child.Start())
		t.Cleanup(func() { _ = child.Process.Kill() })
		lines, acknowledged := bufio.NewScanner(output), 0
		for first := true; lines.Scan(); first = false {
			acknowledged, err = strconv.Atoi(lines.Text())
			require.NoError(t, err)
			if first {
				time.AfterFunc(time.Duration(rng.IntN(30_000))*time.Microsecond, func() { _ = child.Process.Kill() })
			}
		}
		require.Error(t, child.Wait())
		db := open(t, file)
		require.Contains(t, []string{fmt.Sprint(acknowledged, 2*acknowledged), fmt.Sprint(acknowledged+1, 2*acknowledged+2)},
			query(t, db, "SELECT max(n), count(*) FROM t WHERE n > 0"))
		require.NoError(t, db.Close())
	}
}

func TestALostFolderIsNeverAnEmptyTable(t *testing.T) {
	rewrite := func(change func(*store.Store[int64, []byte]) error) func(*testing.T, string) {
		return func(t *testing.T, folder string) {
			s, err := store.Open[int64, []byte](folder, nil)
			require.NoError(t, err)
			require.NoError(t, change(s))
			require.NoError(t, s.Close())
		}
	}
	setRow := func(record ...byte) func(*testing.T, string) {
		return rewrite(func(s *store.Store[int64, []byte]) error { return s.Set(2, record) })
	}
	eachFile := func(change func(path string, data []byte) error) func(*testing.T, string) {
		return func(t *testing.T, folder string) {
			paths, err := filepath.Glob(filepath.Join(folder, "*"))
			require.NoError(t, err)
			for _, path := range paths {
				data, err := os.ReadFile(path)
				require.NoError(t, err)
				require.NoError(t, change(path, data))
			}
		}
	}
	for name, test := range map[string]struct {
		harm func(t *testing.T, folder string)
		want error
	}{
		"missing":     {func(t *testing.T, folder string) { require.NoError(t, os.RemoveAll(filepath.Dir(folder))) }, fs.ErrNotExist},
		"emptied":     {eachFile(func(path string, _ []byte) error { return os.Remove(path) }), alex.ErrCorrupt},
		"cut short":   {eachFile(func(path string, data []byte) error { return os.WriteFile(path, data[:len(data)/2], 0o600) }), alex.ErrCorrupt},
		"no header":   {rewrite(func(s *store.Store[int64, []byte]) error { return s.Delete(math.MinInt64) }), alex.ErrCorrupt},
		"newer":       {rewrite(func(s *store.Store[int64, []byte]) error { return s.Set(math.MinInt64, []byte("learned\x02")) }), alex.ErrVersion},
		"short field": {setRow(9, 1), alex.ErrCorrupt},
		"wrong kind":  {setRow(12), alex.ErrCorrupt},
		"long row":    {setRow(0, 0, 0), alex.ErrCorrupt},
		"another table's": {func(t *testing.T, folder string) {
			_, other := closedFile(t)
			require.NoError(t, os.RemoveAll(folder))
			require.NoError(t, os.Rename(other, folder))
		}, alex.ErrCorrupt},
	} {
		t.Run(name, func(t *testing.T) {
			file, folder := closedFile(t)
			test.harm(t, folder)
			db := open(t, file)
			for _, statement := range []string{"SELECT count(*) FROM t", "INSERT INTO t(n) VALUES (1)", "SELECT * FROM t WHERE id = 1"} {
				_, err := tryQuery(db, statement)
				require.ErrorIs(t, err, test.want)
				require.ErrorContains(t, err, "learned table t: ")
				require.ErrorContains(t, err, filepath.Base(folder))
			}
			run(t, db, "DROP TABLE t", createT, "INSERT INTO t(n) VALUES (1)")
			require.NoDirExists(t, folder)
		})
	}
}

func TestARestoredFolderIsRead(t *testing.T) {
	file, folder := closedFile(t)
	require.NoError(t, os.Rename(folder, file+".aside"))
	db := open(t, file)
	require.ErrorContains(t, try(db, "SELECT * FROM t"), "is missing")
	require.NoError(t, os.Rename(file+".aside", folder))
	require.Equal(t, "1, 2, 3", ids(t, db))
}

func TestADamagedRegistryLeadsNowhere(t *testing.T) {
	for _, harm := range []string{"UPDATE learned_tables SET folder = '../..'", "DELETE FROM learned_tables"} {
		file, folder := closedFile(t)
		db := open(t, file, harm)
		require.ErrorIs(t, try(db, "SELECT * FROM t"), alex.ErrCorrupt)
		run(t, db, "DROP TABLE t", createT)
		require.DirExists(t, folder)
	}
}

func TestASecondOpenerIsRefused(t *testing.T) {
	file, _ := closedFile(t)
	first := open(t, file)
	require.Equal(t, "1, 2, 3", ids(t, first))
	second := connect(t, open(t, file))
	for _, statement := range []string{"SELECT * FROM t", "DELETE FROM t", "ALTER TABLE t RENAME TO u", "DROP TABLE t"} {
		err := try(second, statement)
		require.ErrorIs(t, err, store.ErrLocked, statement)
		require.ErrorContains(t, err, "learned table t: it is in use by another process")
	}
	run(t, second, "BEGIN")
	require.ErrorIs(t, try(second, "DROP TABLE t"), store.ErrLocked)
	require.ErrorIs(t, try(second, "COMMIT"), store.ErrLocked)

	run(t, first, "INSERT INTO t(id) VALUES (4)")
	require.NoError(t, first.Close())
	run(t, second, "INSERT INTO t(id) VALUES (5)")
	require.Equal(t, "1, 2, 3, 4, 5", ids(t, second))
}

func TestACommitThatFindsTheFileBusyIsNotKept(t *testing.T) {
	const replace = "ALTER TABLE t RENAME TO old;" + createT + ";"
	for _, test := range []struct{ start, end, want string }{
		{"", "ROLLBACK", "1, 2, 3"},
		{"", "COMMIT", "2, 3, 4, 5"},
		{"", "ROLLBACK TO p; COMMIT", "2, 3, 4"},
		{replace, "ROLLBACK", "1, 2, 3"},
		{replace, "ROLLBACK TO p; COMMIT", "4"},
	} {
		file, _ := closedFile(t)
		db := open(t, file+"?_pragma=busy_timeout(0)")
		reader, writer := connect(t, db), connect(t, db)
		run(t, reader, "BEGIN", "SELECT * FROM t")
		run(t, writer, "BEGIN;"+test.start+"DELETE FROM t WHERE id = 1; INSERT INTO t(id) VALUES (4); SAVEPOINT p; INSERT INTO t(id) VALUES (5)")
		require.ErrorContains(t, try(writer, "COMMIT"), "database is locked")
		require.Equal(t, "1, 2, 3", ids(t, reader))
		require.Len(t, folders(t, file), 1)
		if runtime.GOOS != "windows" { // which cannot read a locked file
			require.Equal(t, "1, 2, 3", ids(t, open(t, copyOf(t, file))), "after a crash")
		}
		run(t, reader, "COMMIT")
		run(t, writer, test.end)
		require.NoError(t, errors.Join(reader.Close(), writer.Close(), db.Close()))
		require.Equal(t, test.want, ids(t, open(t, file)), test)
	}
}

func TestAFolderThatCannotBeWrittenFailsTheWholeCommit(t *testing.T) {
	file, _ := closedFile(t)
	blocked := newFile(t)
	require.NoError(t, os.WriteFile(blocked+"-learned", nil, 0o600))
	db := open(t, file, "CREATE TABLE plain(x)")
	conn := connect(t, db)
	require.NoError(t, try(conn, "ATTACH ? AS other", blocked))
	run(t, conn, "BEGIN", "INSERT INTO plain VALUES (1)", "DELETE FROM t WHERE id = 2", strings.Replace(createT, " t ", " other.u ", 1))
	require.ErrorContains(t, try(conn, "COMMIT"), blocked+"-learned")
	require.Equal(t, "1, 2, 3", ids(t, conn))
	require.Empty(t, query(t, conn, "SELECT x FROM plain UNION ALL SELECT name FROM other.sqlite_schema"))
	require.NoError(t, errors.Join(conn.Close(), db.Close()))
	require.Equal(t, "1, 2, 3", ids(t, open(t, file)))
}

func TestOnlyDroppedFoldersAreSwept(t *testing.T) {
	file, folder := closedFile(t)
	backup := copyOf(t, file)
	require.NoError(t, open(t, file, "DROP TABLE t").Close())
	require.NoDirExists(t, folder)

	// As if the process had died before it removed the folder.
	require.NoError(t, os.Rename(folders(t, backup)[0], folder))
	stranger := filepath.Join(filepath.Dir(folder), strings.Repeat("0", 32))
	require.NoError(t, os.Mkdir(stranger, 0o700))
	db := open(t, file)
	require.Equal(t, []string{stranger}, folders(t, file))
	run(t, db, createT)
	require.Equal(t, "'t'", query(t, db, "SELECT name FROM learned_tables"))
}

func TestAConnectionInUseOutlivesClose(t *testing.T) {
	file, _ := closedFile(t)
	db := open(t, file)
	tx, err := db.Begin()
	require.NoError(t, err)
	run(t, tx, "DELETE FROM t WHERE id = 1")
	require.NoError(t, db.Close())
	require.NoError(t, tx.Commit())
	require.Equal(t, "2, 3", ids(t, open(t, file)))
}
