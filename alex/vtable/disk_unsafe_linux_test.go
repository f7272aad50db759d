package vtable_test

import (
	"maps"
	"os"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

// disk watches what SQLite does to files through the VFS "watched".
var disk struct {
	vfs     sqlite3.Tsqlite3_vfs
	methods map[uintptr]*sqlite3.Tsqlite3_io_methods // the watching ones, by the address of the system's
	files   map[uintptr]watchedFile

	changing func()            // is called before each change, but only some in a run of writes
	writes   int               // since the last other change
	synced   map[string][]byte // what would be left after a loss of power
}

type watchedFile struct {
	path   string
	system *sqlite3.Tsqlite3_io_methods
}

var systemVFS *sqlite3.Tsqlite3_vfs

func cast[To, From any](from From) To { return *(*To)(unsafe.Pointer(&from)) }

// watchDisk starts with the file synced.
func watchDisk(t *testing.T, file string, changing func()) {
	if systemVFS == nil {
		tls := libc.NewTLS()
		defer tls.Close()
		name, err := libc.CString("watched")
		require.NoError(t, err)
		systemVFS = cast[*sqlite3.Tsqlite3_vfs](sqlite3.Xsqlite3_vfs_find(tls, 0))
		disk.vfs, disk.methods = *systemVFS, map[uintptr]*sqlite3.Tsqlite3_io_methods{}
		disk.vfs.FzName, disk.vfs.FxOpen, disk.vfs.FxDelete = name, cast[uintptr](watchOpen), cast[uintptr](watchDelete)
		require.Zero(t, sqlite3.Xsqlite3_vfs_register(tls, cast[uintptr](&disk.vfs), 0))
	}
	data, err := os.ReadFile(file)
	require.NoError(t, err)
	disk.files, disk.synced, disk.changing = map[uintptr]watchedFile{}, map[string][]byte{file: data}, changing
}

func watchOpen(tls *libc.TLS, vfs, path, file uintptr, flags int32, result uintptr) int32 {
	code := cast[func(*libc.TLS, uintptr, uintptr, uintptr, int32, uintptr) int32](systemVFS.FxOpen)(tls, vfs, path, file, flags, result)
	if methods := &cast[*sqlite3.Tsqlite3_file](file).FpMethods; code == sqlite3.SQLITE_OK && path != 0 {
		system := cast[*sqlite3.Tsqlite3_io_methods](*methods)
		if disk.methods[*methods] == nil {
			watching := *system
			watching.FxWrite, watching.FxSync = cast[uintptr](watchWrite), cast[uintptr](watchSync)
			disk.methods[*methods] = &watching
		}
		disk.files[file], *methods = watchedFile{libc.GoString(path), system}, cast[uintptr](disk.methods[*methods])
	}
	return code
}

func watchWrite(tls *libc.TLS, file, data uintptr, n int32, offset int64) int32 {
	disk.writes++
	if disk.writes%40 == 2 {
		disk.changing()
	}
	return cast[func(*libc.TLS, uintptr, uintptr, int32, int64) int32](disk.files[file].system.FxWrite)(tls, file, data, n, offset)
}

func watchSync(_ *libc.TLS, file uintptr, _ int32) int32 {
	disk.changing()
	disk.writes = 0
	path := disk.files[file].path
	if _, known := disk.synced[path]; !known { // with a new file SQLite syncs the folder
		maps.DeleteFunc(disk.synced, func(other string, _ []byte) bool {
			_, err := os.Stat(other)
			return err != nil
		})
	}
	data, err := os.ReadFile(path)
	disk.synced[path] = data
	if err != nil {
		return sqlite3.SQLITE_IOERR_FSYNC
	}
	return sqlite3.SQLITE_OK
}

func watchDelete(tls *libc.TLS, vfs, path uintptr, syncFolder int32) int32 {
	disk.changing()
	if syncFolder != 0 {
		delete(disk.synced, libc.GoString(path))
	}
	return cast[func(*libc.TLS, uintptr, uintptr, int32) int32](systemVFS.FxDelete)(tls, vfs, path, 0)
}
