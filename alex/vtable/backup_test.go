package vtable_test

import (
	"errors"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
	"modernc.org/sqlite"
)

// copier is the part of a raw connection that copies whole databases.
type copier interface {
	NewBackup(destination string) (*sqlite.Backup, error)
	NewRestore(source string) (*sqlite.Backup, error)
	Serialize() ([]byte, error)
	Deserialize(image []byte) error
}

func finish(backup *sqlite.Backup, err error) error {
	if err != nil {
		return err
	}
	_, err = backup.Step(-1)
	return errors.Join(err, backup.Finish())
}

func TestACopyHasTheRows(t *testing.T) {
	eachKind(t, func(t *testing.T, source string) {
		conn := connect(t, open(t, source, createT, "INSERT INTO t(id) VALUES (1), (2)"))
		vacuumed, backup, serialized := newFile(t), newFile(t), newFile(t)
		require.NoError(t, try(conn, "VACUUM INTO ?", vacuumed))
		require.NoError(t, conn.Raw(func(raw any) error {
			image, err := raw.(copier).Serialize()
			return errors.Join(err, os.WriteFile(serialized, image, 0o600), finish(raw.(copier).NewBackup(backup)))
		}))
		run(t, conn, "DELETE FROM t")
		for _, file := range []string{vacuumed, backup, serialized} {
			require.Equal(t, "1, 2", ids(t, open(t, file)))
		}
	})
}

// Both copies have made the same number of commits, so no counter could tell them apart.
func TestARestoreReplacesWhatIsInMemory(t *testing.T) {
	eachKind(t, func(t *testing.T, source string) {
		db := open(t, source, createT, "INSERT INTO t(id) VALUES (1)")
		conn, backup := connect(t, db), newFile(t)
		require.NoError(t, try(conn, "VACUUM INTO ?", backup))
		require.NoError(t, open(t, backup+unsynced, "INSERT INTO t(id) VALUES (2)").Close())
		run(t, db, "INSERT INTO t(id) VALUES (3)")
		require.Equal(t, "1, 3", ids(t, conn))
		require.NoError(t, conn.Raw(func(raw any) error { return finish(raw.(copier).NewRestore(backup)) }))
		require.Equal(t, "1, 2", ids(t, conn))
		run(t, db, "INSERT INTO t(id) VALUES (4)")
		require.Equal(t, "1, 2, 4", ids(t, conn))
	})
}

func TestAnImageReplacesWhatIsInMemory(t *testing.T) {
	image, err := os.ReadFile(closedFile(t))
	require.NoError(t, err)
	eachKind(t, func(t *testing.T, source string) {
		conn := connect(t, open(t, source))
		run(t, conn, createT, "INSERT INTO t(id) VALUES (9)")
		require.NoError(t, conn.Raw(func(raw any) error { return raw.(copier).Deserialize(image) }))
		run(t, conn, "INSERT INTO t(id) VALUES (NULL)")
		require.Equal(t, "1, 2, 3, 4", ids(t, conn))
	})
}

func TestAFileIsRestoredWhileDetached(t *testing.T) {
	file := closedFile(t)
	backup := copyOf(t, file)
	db := open(t, ":memory:")
	conn := connect(t, db)
	require.NoError(t, try(conn, "ATTACH ? AS other; UPDATE t SET id = id + 10; DETACH other", file))
	require.NoError(t, os.Rename(backup, file))
	require.NoError(t, try(conn, "ATTACH ? AS other; INSERT INTO t(id) VALUES (4)", file))
	require.Equal(t, "1, 2, 3, 4", ids(t, conn))
	require.NoError(t, errors.Join(conn.Close(), db.Close()))
	require.Equal(t, "1, 2, 3, 4", ids(t, open(t, file)))
}
