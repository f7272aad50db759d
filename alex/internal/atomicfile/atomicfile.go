// Package atomicfile replaces a file so that readers, and a machine that
// crashes meanwhile, see the old content or the new and never a mixture.
package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

// Write gives path the content that fill writes. It writes a temporary file
// beside the target, syncs it, renames it, and syncs the folder. It follows
// the symbolic links that the system would, and keeps the permissions of a target
// that exists. That must be a regular file that has a name and is not read-only.
//
// After an error, or a panic in fill, no temporary file remains and the target
// is untouched, unless only the last sync failed: then the new content is in
// place but may not survive a crash.
func Write(path string, fill func(io.Writer) error) error {
	target, old, err := resolve(path)
	if err != nil {
		return err
	}
	folder, _ := filepath.Split(target)
	temp, err := createTemp(folder, old)
	if err != nil {
		return fmt.Errorf("replace %s: %w", path, err)
	}
	renamed := false
	defer func() {
		if !renamed {
			// The error that led here matters more than these.
			_ = temp.Close()
			_ = os.Remove(temp.Name())
		}
	}()

	if err := fill(temp); err != nil {
		return err
	}
	if err := copyPermissions(temp, old); err != nil {
		return err
	}
	if err := temp.Sync(); err != nil {
		return err
	}
	if err := temp.Close(); err != nil {
		return err
	}
	if err := os.Rename(temp.Name(), target); err != nil {
		return err
	}
	renamed = true
	return SyncFolder(folder)
}

// createTemp differs from os.CreateTemp in its mode: a new file gets what the
// umask allows, and a replacement is never more open than the old file. The
// name omits the target's, which may already be as long as a name can be.
func createTemp(folder string, old fs.FileInfo) (*os.File, error) {
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	name := fmt.Sprintf("%s.alex-%016x.tmp", folder, rand.Uint64())
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
}

// copyPermissions restores the bits that the umask took. It changes nothing
// needlessly, since some file systems refuse every chmod.
func copyPermissions(temp *os.File, old fs.FileInfo) error {
	if old == nil {
		return nil
	}
	info, err := temp.Stat()
	if err != nil || info.Mode().Perm() == old.Mode().Perm() {
		return err
	}
	return temp.Chmod(old.Mode().Perm())
}

// SyncFolder makes a rename durable, where the system has a way to. The folder
// is empty or ends in a separator.
func SyncFolder(folder string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	f, err := os.Open(folder + ".")
	if err != nil {
		return err
	}
	err = f.Sync()
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		err = nil
	}
	return errors.Join(err, f.Close())
}
