//go:build unix && !aix

package vfs

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

// noWait keeps the opening of a pipe from waiting for a writer.
const noWait = unix.O_NONBLOCK

func tryLock(file *os.File, shared bool) error {
	how := unix.LOCK_EX
	if shared {
		how = unix.LOCK_SH
	}
	switch err := unix.Flock(int(file.Fd()), how|unix.LOCK_NB); {
	case errors.Is(err, unix.EWOULDBLOCK):
		return ErrLocked
	case err != nil:
		return &fs.PathError{Op: "lock", Path: file.Name(), Err: err}
	}
	return nil
}

func unlock(file *os.File) { _ = unix.Flock(int(file.Fd()), unix.LOCK_UN) }

// syncFolder syncs a folder, if its file system can.
func syncFolder(folder *os.File) error {
	err := folder.Sync()
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, unix.EINVAL) {
		return nil
	}
	return err
}

// openExisting opens a file of the folder. Unlike an [os.Root], it follows a link to
// a file elsewhere.
func (d *osDir) openExisting(name string, flags int) (*os.File, error) {
	var descriptor int
	err := retryInterrupted(func() (err error) {
		descriptor, err = unix.Openat(int(d.self.Fd()), name, flags|noWait|unix.O_CLOEXEC, 0)
		return err
	})
	path := d.path + "/" + name
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	return os.NewFile(uintptr(descriptor), path), nil
}

// retryInterrupted repeats a system call that a signal has interrupted.
func retryInterrupted(call func() error) error {
	for {
		if err := call(); !errors.Is(err, unix.EINTR) {
			return err
		}
	}
}

// isBusy reports false: no other program's open file gets in the way of a rename.
func isBusy(error) bool { return false }

// flushRenamed does nothing, since syncing the folder makes a rename durable.
func (*osDir) flushRenamed(string) error { return nil }

// IsFull reports whether err means that the disk has no room.
func IsFull(err error) bool { return errors.Is(err, unix.ENOSPC) || errors.Is(err, unix.EDQUOT) }
