//go:build unix

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

// writeDenied reports whether the system refuses to open path for writing.
func writeDenied(path string) bool {
	// Opening a file wakes its watchers and makes an overlay copy it, so try access(2) first.
	// That answers for the real user, which is nearly always the effective one.
	const write = 2 // W_OK
	if os.Getuid() == os.Geteuid() && os.Getgid() == os.Getegid() && syscall.Access(path, write) == nil {
		return false
	}
	f, err := os.OpenFile(path, os.O_WRONLY|syscall.O_NONBLOCK, 0)
	if err == nil {
		_ = f.Close() // nothing was written
	}
	return errors.Is(err, fs.ErrPermission)
}

// isForeign reports whether link lies in a folder like /tmp, and belongs neither
// to this user nor to the folder's.
func isForeign(link, folder fs.FileInfo) bool {
	const shared = fs.ModeSticky | 0o002
	owner := link.Sys().(*syscall.Stat_t).Uid
	return folder.Mode()&shared == shared && int(owner) != os.Geteuid() && owner != folder.Sys().(*syscall.Stat_t).Uid
}
