package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

const (
	// maxLinks ends a loop of symbolic links. It is above every system's own limit, so
	// that the system decides which chains are too long.
	maxLinks = 255
	// maxAttempts bounds the retries of resolve. It looks at the file twice, and another
	// writer may replace it in between.
	maxAttempts = 32
)

var (
	errNotRegular   = errors.New("not a regular file")
	errNoName       = errors.New("the file has no name in any folder, so it cannot be replaced")
	errTooManyLinks = errors.New("too many levels of symbolic links")
	errReadOnly     = fmt.Errorf("the file is read-only: %w", fs.ErrPermission)
	errForeignLink  = fmt.Errorf("another user's link in a shared folder leads to no file: %w", fs.ErrPermission)
)

// A target is the folder and the name that the temporary file is renamed to.
type target struct {
	folder *os.Root
	name   string
	old    fs.FileInfo // nil if there is no such file yet
}

// resolve returns the target at path. The caller closes its folder.
//
// A rename does not follow links, so they are followed by hand. That skips the
// system's checks, and the text of a link such as /dev/fd/3 need not be a path.
// So the system follows them too, and both ways must end at the same file.
func resolve(path string) (target, error) {
	refuse := func(cause error) (target, error) {
		return target{}, &fs.PathError{Op: "replace", Path: path, Err: cause}
	}
	for range maxAttempts {
		old, err := os.Stat(path)
		if err != nil && (path == "" || !errors.Is(err, fs.ErrNotExist)) {
			return target{}, err
		}
		if old != nil && !old.Mode().IsRegular() {
			// A rename would destroy a device or a pipe, not write to it.
			return refuse(errNotRegular)
		}
		end, err := follow(path)
		if err != nil {
			return refuse(err)
		}
		t, err := openTarget(end.name)
		if old != nil && errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return refuse(err)
		}
		if err = t.checkReplaceable(old, end); err == nil {
			return t, nil
		}
		_ = t.folder.Close()
		if !errors.Is(err, errNoName) {
			return refuse(err)
		}
	}
	return refuse(errNoName)
}

// openTarget opens the folder of path, whose last element must not be a link, and stats
// the file in it.
func openTarget(path string) (t target, err error) {
	folder, name := filepath.Split(path)
	t.folder, err = os.OpenRoot(folder + ".")
	if err != nil {
		return t, err
	}
	t.name = name
	t.old, err = t.folder.Lstat(name)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return target{}, errors.Join(err, t.folder.Close())
	}
	return t, nil
}

// checkReplaceable returns an error unless t is the file that the system found by
// following the path, or both are absent, and it may be replaced.
func (t target) checkReplaceable(found fs.FileInfo, end linkEnd) error {
	switch {
	case found == nil && t.old == nil:
		// With no file to compare, nothing shows that the system allowed this link: another
		// user may have planted it since the system looked.
		if end.foreign {
			return errForeignLink
		}
	case found == nil || t.old == nil || !os.SameFile(found, t.old):
		return errNoName
	case found.Mode()&0o222 == 0 || writeDenied(end.name):
		// A rename asks only the folder's permission. Root may write to any file,
		// but one with no write bit was meant to stay.
		return errReadOnly
	}
	return nil
}

// A linkEnd is where a chain of symbolic links leads.
type linkEnd struct {
	name    string
	foreign bool // a link on the way is another user's, in a shared folder
}

// follow reads the chain of links at path. Paths are never cleaned, because ".."
// after a linked folder is not lexical.
func follow(path string) (linkEnd, error) {
	end := linkEnd{name: path}
	for range maxLinks {
		info, err := os.Lstat(end.name)
		if errors.Is(err, fs.ErrNotExist) {
			return end, nil
		}
		if err != nil || info.Mode()&fs.ModeSymlink == 0 {
			return end, err
		}
		folder, _ := filepath.Split(end.name)
		parent, err := os.Stat(folder + ".")
		if err != nil {
			return end, err
		}
		end.foreign = end.foreign || isForeign(info, parent)
		end.name, err = os.Readlink(end.name)
		if err != nil {
			return end, err
		}
		if !filepath.IsAbs(end.name) {
			end.name = folder + end.name
		}
	}
	return end, errTooManyLinks
}
