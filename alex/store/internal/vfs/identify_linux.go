package vfs

import (
	"io/fs"

	"golang.org/x/sys/unix"
)

// identify notes which file a name stands for. It never asks for the file's times. Once
// they have been read, Linux changes them at the next write, and syncing that makes a
// commit half as slow again.
func (d *osDir) identify(name string) (sameFileTest, error) {
	before, err := d.statWithoutTimes(name)
	if err != nil { // an old kernel or a sandbox has no statx
		return d.identifyByStat(name)
	}
	isLink := before.Mode&unix.S_IFMT == unix.S_IFLNK
	return func(minSize int64) (bool, error) {
		now, err := d.statWithoutTimes(name)
		return now.Ino == before.Ino && (isLink || now.Size >= uint64(minSize)), err
	}, nil
}

func (d *osDir) statWithoutTimes(name string) (stat unix.Statx_t, err error) {
	const wanted = unix.STATX_TYPE | unix.STATX_INO | unix.STATX_SIZE
	err = retryInterrupted(func() error {
		return unix.Statx(int(d.self.Fd()), name, unix.AT_SYMLINK_NOFOLLOW, wanted, &stat)
	})
	if err != nil {
		return stat, &fs.PathError{Op: "check", Path: name, Err: err}
	}
	return stat, nil
}
