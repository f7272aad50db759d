package vfs

import (
	"io/fs"
	"syscall"
)

// Sync leaves out the file's times, so a write over old bytes needs no commit of
// the file system's journal.
func (f osFile) Sync() error {
	if err := retryInterrupted(func() error { return syscall.Fdatasync(int(f.Fd())) }); err != nil {
		return &fs.PathError{Op: "sync", Path: f.Name(), Err: err}
	}
	return nil
}
