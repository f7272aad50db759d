// Package atomicfile replaces a file so that readers, and a machine that
// crashes meanwhile, see the old content or the new and never a mixture.
// [Write] is its one entry point; resolve.go finds the file that a path leads to.
package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"runtime"
	"syscall"
)

// Write gives path the content that fill writes. It writes a temporary file
// beside the target, syncs it, renames it, and syncs the folder. It follows
// the symbolic links that the system would, and keeps the permissions of a target
// that exists. That must be a regular file that has a name and is not read-only.
//
// Links are followed once. From then on it holds the folder open, and touches no other
// whatever becomes of the path.
//
// After an error, or a panic in fill, no temporary file remains and the target
// is untouched, unless only the last sync failed: then the new content is in
// place but may not survive a crash.
func Write(path string, fill func(io.Writer) error) error {
	target, err := resolve(path)
	if err != nil {
		return err
	}
	folder, old := target.folder, target.old
	defer func() { _ = folder.Close() }() // it was only read

	// The target's name is left out of this one, since it may already be as long as a name can be.
	tempName := fmt.Sprintf(".alex-%016x.tmp", rand.Uint64())
	temp, err := createTemp(folder, tempName, old)
	if err != nil {
		return fmt.Errorf("replace %s: %w", path, err)
	}
	renamed := false
	defer func() {
		if !renamed {
			// The error that led here matters more than these.
			_ = temp.Close()
			_ = folder.Remove(tempName)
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
	if err := folder.Rename(tempName, target.name); err != nil {
		return fmt.Errorf("replace %s: %w", path, err)
	}
	renamed = true
	return syncFolder(folder)
}

// createTemp creates the temporary file. If there is no old file it gets the permissions
// that the umask allows, and otherwise never more than the old file's.
func createTemp(folder *os.Root, name string, old fs.FileInfo) (*os.File, error) {
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	return folder.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
}

// copyPermissions gives temp the old file's permission bits, some of which the umask may
// have removed. It skips a chmod that would change nothing, since some file systems refuse
// every chmod.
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

// syncFolder makes a rename durable, where the system has a way to.
func syncFolder(folder *os.Root) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	f, err := folder.Open(".")
	if err != nil {
		return err
	}
	err = f.Sync()
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		err = nil
	}
	return errors.Join(err, f.Close())
}
