package vfs

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/windows"
)

const noWait = 0

// tryLock locks the first byte, as every release does.
func tryLock(file *os.File, shared bool) error {
	flags := uint32(windows.LOCKFILE_FAIL_IMMEDIATELY)
	if !shared {
		flags |= windows.LOCKFILE_EXCLUSIVE_LOCK
	}
	switch err := windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, new(windows.Overlapped)); {
	case errors.Is(err, windows.ERROR_LOCK_VIOLATION), errors.Is(err, windows.ERROR_IO_PENDING):
		return ErrLocked
	case err != nil:
		return &fs.PathError{Op: "lock", Path: file.Name(), Err: err}
	}
	return nil
}

func unlock(file *os.File) {
	_ = windows.UnlockFileEx(windows.Handle(file.Fd()), 0, 1, 0, new(windows.Overlapped))
}

// syncFolder does nothing: Windows cannot sync a folder.
func syncFolder(*os.File) error { return nil }

// openExisting opens a file of the folder. An [os.Root] refuses a link to a file
// elsewhere, so a link is opened by its path.
func (d *osDir) openExisting(name string, flags int) (*os.File, error) {
	if _, err := d.root.Readlink(name); err == nil {
		return os.OpenFile(inside(d.path)+`\`+name, flags, 0)
	}
	return d.root.OpenFile(name, flags, 0)
}

// isBusy reports whether err can mean that another program has the file open.
func isBusy(err error) bool {
	return errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_ACCESS_DENIED)
}

// flushRenamed flushes a file, which on Windows takes its metadata to the disk too.
// MoveFileEx could write through, but it would resolve the folder's path again.
func (d *osDir) flushRenamed(name string) error {
	var file *os.File
	open := func() (err error) {
		file, err = d.openExisting(name, os.O_WRONLY)
		return err
	}
	err := retryWhileBusy(open, isBusy, time.Sleep)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// IsFull reports whether err means that the disk has no room.
func IsFull(err error) bool {
	return errors.Is(err, windows.ERROR_DISK_FULL) || errors.Is(err, windows.ERROR_HANDLE_DISK_FULL) || errors.Is(err, syscall.ENOSPC)
}
