//go:build aix || !(unix || windows)

package vfs

import (
	"errors"
	"io/fs"
	"os"
)

// These systems have no lock that belongs to an open file, so no store opens.

const noWait = 0

func tryLock(file *os.File, _ bool) error {
	return &fs.PathError{Op: "lock", Path: file.Name(), Err: errors.ErrUnsupported}
}

func unlock(*os.File) {}

func syncFolder(*os.File) error { return nil }

func (d *osDir) openExisting(name string, flags int) (*os.File, error) {
	return d.root.OpenFile(name, flags, 0)
}

func isBusy(error) bool { return false }

func (*osDir) flushRenamed(string) error { return nil }

// IsFull reports whether err means that the disk has no room.
func IsFull(error) bool { return false }
