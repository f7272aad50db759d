package vfs

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/alexmap/alexmap/alex/internal/mapped"
)

var errNotRegular = errors.New("not a regular file")

// osDir is a real folder. Only Open resolves its path.
type osDir struct {
	path string
	mode fs.FileMode // of new files, or 0
	root *os.Root
}

// OS returns the folder at path. Its new files get a mode, before the umask, or
// with 0 the usual one.
func OS(path string, mode fs.FileMode) Dir { return &osDir{path: path, mode: mode} }

func (d *osDir) Open(create bool) (err error) {
	if d.path == "" {
		return &fs.PathError{Op: "open", Path: d.path, Err: fs.ErrNotExist}
	}
	if create {
		if err := makeFolder(d.path); err != nil {
			return err
		}
	}
	// The dot makes the system refuse a pipe, which an open would wait for.
	d.root, err = os.OpenRoot(inside(d.path))
	return err
}

// inside returns the path of the entry "." in a folder.
func inside(path string) string {
	if path == filepath.VolumeName(path) || os.IsPathSeparator(path[len(path)-1]) {
		return path + "."
	}
	return path + string(filepath.Separator) + "."
}

// makeFolder never cleans a path, because ".." after a link is not lexical.
func makeFolder(path string) error {
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for len(path) > 1 && os.IsPathSeparator(path[len(path)-1]) {
		path = path[:len(path)-1]
	}
	parent, name := filepath.Split(path)
	if parent != "" && name != "" {
		if err := makeFolder(parent); err != nil {
			return err
		}
	}
	if err := os.Mkdir(path, 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return syncFolder(os.Open(parent + "."))
}

func (d *osDir) Close() error { return d.root.Close() }

func (d *osDir) Names() ([]string, error) {
	folder, err := d.root.Open(".")
	if err != nil {
		return nil, err
	}
	names, err := folder.Readdirnames(0)
	return names, errors.Join(err, folder.Close())
}

// Check avoids reading the file's times where it can. Once they have been read, Linux
// changes them at the next write, and syncing that makes a commit half as slow again.
func (d *osDir) Check(name string) error {
	if _, err := d.root.Readlink(name); errors.Is(err, syscall.EINVAL) {
		return nil // it is there, and is no link
	}
	_, err := d.root.Lstat(name)
	return err
}

// locks are open files, each locked until it is closed.
type locks []*os.File

func (l locks) Close() (err error) {
	for _, file := range l {
		unlock(file) // a child process may share the descriptor for a moment
		err = errors.Join(err, file.Close())
	}
	return err
}

// Lock locks the file, which every release honors, and where it can the folder too.
// That serves a reader that cannot open the file, and outlasts the file's removal.
func (d *osDir) Lock(name string, shared bool) (io.Closer, error) {
	var held locks
	if folder, err := d.root.Open("."); err == nil {
		held = append(held, folder)
		if errors.Is(tryLock(folder, shared), ErrLocked) {
			return nil, errors.Join(ErrLocked, held.Close())
		}
	}
	flags := os.O_RDWR | os.O_CREATE // NFS gives an exclusive lock only to a writer
	if shared {
		flags = os.O_RDONLY
	}
	file, err := d.root.OpenFile(name, flags|noWait, cmp.Or(d.mode, 0o600))
	if !shared && errors.Is(err, fs.ErrPermission) && d.Check(name) == nil {
		file, err = d.root.OpenFile(name, os.O_RDONLY|noWait, 0)
	}
	switch {
	case err == nil:
		held, err = append(held, file), tryLock(file, shared)
	case shared && (errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission)):
		err = nil
	}
	if err != nil {
		return nil, errors.Join(err, held.Close())
	}
	return held, nil
}

func (d *osDir) Create(name string) (File, error) {
	// A leftover would keep its mode, and may be a link to a file that is not ours.
	const flags = os.O_CREATE | os.O_EXCL
	file, err := d.write(name, flags)
	if errors.Is(err, fs.ErrExist) && d.Remove(name) == nil {
		return d.write(name, flags)
	}
	return file, err
}

func (d *osDir) Edit(name string) (File, error) { return d.write(name, 0) }

func (d *osDir) write(name string, flags int) (File, error) {
	file, err := d.root.OpenFile(name, os.O_WRONLY|flags, cmp.Or(d.mode, 0o666))
	if err != nil {
		return nil, err
	}
	return osFile{file}, nil
}

func (d *osDir) Read(name string) (Source, int64, error) {
	file, err := d.root.OpenFile(name, os.O_RDONLY|noWait, 0)
	if err != nil {
		return nil, 0, err
	}
	info, err := file.Stat()
	if err == nil && !info.Mode().IsRegular() {
		err = &fs.PathError{Op: "open", Path: file.Name(), Err: errNotRegular}
	}
	if err != nil {
		return nil, 0, errors.Join(err, file.Close())
	}
	return mapped.New(file, info.Size()), info.Size(), nil
}

func (d *osDir) Rename(from, to string) error {
	if err := d.root.Rename(from, to); err != nil {
		return err
	}
	return d.flushRenamed(to)
}

func (d *osDir) Remove(name string) error { return d.root.Remove(name) }

func (d *osDir) Sync() error { return syncFolder(d.root.Open(".")) }

type osFile struct{ *os.File }
