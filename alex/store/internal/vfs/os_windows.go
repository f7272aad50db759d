package vfs

import (
	"errors"
	"io/fs"
	"os"
	"syscall"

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

// syncFolder only closes what an open returned: Windows cannot sync a folder.
func syncFolder(folder *os.File, err error) error {
	if err != nil {
		return err
	}
	return folder.Close()
}

// flushRenamed flushes a file, which on Windows takes its metadata to the disk too.
// MoveFileEx could write through, but it would resolve the folder's path again.
func (d *osDir) flushRenamed(name string) error {
	file, err := d.Edit(name)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// IsFull reports whether err means that the disk has no room.
func IsFull(err error) bool {
	return errors.Is(err, windows.ERROR_DISK_FULL) || errors.Is(err, windows.ERROR_HANDLE_DISK_FULL) || errors.Is(err, syscall.ENOSPC)
}
