package vfs

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/alexmap/alexmap/alex/internal/atomicfile"
	"github.com/alexmap/alexmap/alex/internal/mapped"
)

// osDir is the absolute path of a real folder.
type osDir string

// OS returns the folder at path. A later change of the working directory does
// not move it.
func OS(path string) (Dir, error) {
	if path == "" {
		return nil, &fs.PathError{Op: "open", Path: path, Err: fs.ErrNotExist}
	}
	absolute, err := filepath.Abs(path)
	return osDir(absolute), err
}

func (d osDir) path(name string) string { return filepath.Join(string(d), name) }

func (d osDir) Make() error {
	parent := osDir(filepath.Dir(string(d)))
	if _, err := os.Stat(string(d)); !errors.Is(err, fs.ErrNotExist) || parent == d {
		return err
	}
	if err := parent.Make(); err != nil {
		return err
	}
	if err := os.Mkdir(string(d), 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return parent.Sync()
}

func (d osDir) Names() ([]string, error) {
	entries, err := os.ReadDir(string(d))
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names, err
}

func (d osDir) Lock(name string) (io.Closer, error) {
	lock := flock.New(d.path(name))
	locked, err := lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("lock %s: %w", lock.Path(), err)
	}
	if !locked {
		return nil, ErrLocked
	}
	return lock, nil
}

func (d osDir) Create(name string) (File, error) { return d.open(name, os.O_CREATE|os.O_TRUNC) }

func (d osDir) Edit(name string) (File, error) { return d.open(name, 0) }

func (d osDir) open(name string, flags int) (File, error) {
	file, err := os.OpenFile(d.path(name), os.O_WRONLY|flags, 0o666)
	if err != nil {
		return nil, err
	}
	return osFile{file}, nil
}

func (d osDir) Read(name string) (Source, int64, error) {
	file, err := mapped.Open(d.path(name))
	if err != nil {
		return nil, 0, err
	}
	return file, file.Size(), nil
}

func (d osDir) Rename(from, to string) error { return os.Rename(d.path(from), d.path(to)) }

func (d osDir) Remove(name string) error { return os.Remove(d.path(name)) }

func (d osDir) Sync() error { return atomicfile.SyncFolder(string(d) + string(filepath.Separator)) }

type osFile struct{ *os.File }
