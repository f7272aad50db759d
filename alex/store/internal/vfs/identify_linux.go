package vfs

import (
	"io/fs"

	"golang.org/x/sys/unix"
)

// identify notes which file a name stands for. It asks for the inode number alone. Once a
// file's times have been read, Linux changes them at the next write, and syncing that
// makes a commit half as slow again.
func (d *osDir) identify(name string) (sameFileTest, error) {
	before, err := d.inodeOf(name)
	if err != nil { // an old kernel or a sandbox has no statx
		return d.identifyByStat(name)
	}
	return func() (bool, error) {
		now, err := d.inodeOf(name)
		return now == before, err
	}, nil
}

func (d *osDir) inodeOf(name string) (uint64, error) {
	var stat unix.Statx_t
	err := retryInterrupted(func() error {
		return unix.Statx(int(d.self.Fd()), name, unix.AT_SYMLINK_NOFOLLOW, unix.STATX_INO, &stat)
	})
	if err != nil {
		return 0, &fs.PathError{Op: "check", Path: name, Err: err}
	}
	return stat.Ino, nil
}
