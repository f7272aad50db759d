package vfs

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/alexmap/alexmap/alex/internal/mapped"
)

var errNotRegular = errors.New("not a regular file")

// osDir is a real folder. Only Open resolves its path.
type osDir struct {
	path string
	mode fs.FileMode // of new files, or 0
	root *os.Root
	self *os.File // the folder, held open so that Sync cannot fail for want of a descriptor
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
	if err != nil {
		return err
	}
	d.self, err = d.root.Open(".")
	if err != nil {
		return errors.Join(err, d.root.Close())
	}
	return nil
}

// inside returns the path of the entry "." in a folder.
func inside(path string) string {
	if path == filepath.VolumeName(path) || os.IsPathSeparator(path[len(path)-1]) {
		return path + "."
	}
	return path + string(filepath.Separator) + "."
}

// makeFolder creates a folder and its parents, durably. It never cleans the path, because
// ".." after a link is not lexical.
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
	folder, err := os.Open(parent + ".")
	if err != nil {
		return err
	}
	return errors.Join(syncFolder(folder), folder.Close())
}

func (d *osDir) Close() error { return errors.Join(d.self.Close(), d.root.Close()) }

func (d *osDir) Names() ([]string, error) {
	folder, err := d.root.Open(".")
	if err != nil {
		return nil, err
	}
	names, err := folder.Readdirnames(0)
	return names, errors.Join(err, folder.Close())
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
	file, err := d.openLockFile(name, shared)
	switch {
	case err == nil:
		held = append(held, file)
		err = tryLock(file, shared)
	case shared && (errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission)):
		err = nil
	}
	if err != nil {
		return nil, errors.Join(err, held.Close())
	}
	return held, nil
}

func (d *osDir) openLockFile(name string, shared bool) (*os.File, error) {
	if shared {
		return d.openExisting(name, os.O_RDONLY)
	}
	file, err := d.openExisting(name, os.O_RDWR) // NFS gives an exclusive lock only to a writer
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return d.root.OpenFile(name, os.O_RDWR|os.O_CREATE|noWait, cmp.Or(d.mode, 0o600))
	case errors.Is(err, fs.ErrPermission):
		return d.openExisting(name, os.O_RDONLY)
	}
	return file, err
}

func (d *osDir) Create(name string) (File, error) {
	// A leftover would keep its mode, and may be a link to a file that is not ours.
	const flags = os.O_WRONLY | os.O_CREATE | os.O_EXCL
	mode := cmp.Or(d.mode, 0o666)
	file, err := d.root.OpenFile(name, flags, mode)
	if errors.Is(err, fs.ErrExist) && d.Remove(name) == nil {
		file, err = d.root.OpenFile(name, flags, mode)
	}
	if err != nil {
		return nil, err
	}
	return osFile{file}, nil
}

func (d *osDir) Edit(name string) (HeldFile, error) {
	file, err := d.openExisting(name, os.O_WRONLY)
	if err != nil {
		return nil, err
	}
	isSame, err := d.identify(name)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return heldFile{osFile{file}, isSame}, nil
}

// A sameFileTest reports whether a name still stands for the file that it did, and
// unless that is a link, whether it has at least some size.
type sameFileTest func(minSize int64) (bool, error)

// identifyByStat notes which file a name stands for, in a way that every system has.
func (d *osDir) identifyByStat(name string) (sameFileTest, error) {
	before, err := d.root.Lstat(name)
	return func(minSize int64) (bool, error) {
		now, err := d.root.Lstat(name)
		if err != nil {
			return false, err
		}
		return os.SameFile(before, now) && (!now.Mode().IsRegular() || now.Size() >= minSize), nil
	}, err
}

type heldFile struct {
	osFile
	isSame sameFileTest
}

func (f heldFile) Check(written int64) error {
	same, err := f.isSame(written)
	if err == nil && !same {
		return &fs.PathError{Op: "check", Path: f.Name(), Err: ErrReplaced}
	}
	return err
}

func (d *osDir) Read(name string) (Source, int64, error) {
	file, size, err := d.openRegular(name)
	if err != nil {
		return nil, 0, err
	}
	return mapped.New(file, size), size, nil
}

// openRegular opens a file for reading, and returns its size. It refuses a pipe or a device.
func (d *osDir) openRegular(name string) (*os.File, int64, error) {
	file, err := d.openExisting(name, os.O_RDONLY)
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
	return file, info.Size(), nil
}

func (d *osDir) Rename(from, to string) error {
	rename := func() error { return d.root.Rename(from, to) }
	if err := retryWhileBusy(rename, isBusy, time.Sleep); err != nil {
		return err
	}
	return d.flushRenamed(to)
}

func (d *osDir) Remove(name string) error { return d.root.Remove(name) }

func (d *osDir) Sync() error { return syncFolder(d.self) }

type osFile struct{ *os.File }

// A virus scanner or an indexer holds a file for some milliseconds, and busyPatience
// outlasts that by far.
const (
	firstBusyPause = time.Millisecond
	busyPatience   = 2 * time.Second
)

// retryWhileBusy repeats a call, after ever longer pauses, while it fails only because
// another program has the file open.
func retryWhileBusy(call func() error, isBusy func(error) bool, sleep func(time.Duration)) error {
	err := call()
	for pause := firstBusyPause; isBusy(err) && pause < busyPatience; pause *= 2 {
		sleep(pause)
		err = call()
	}
	return err
}
