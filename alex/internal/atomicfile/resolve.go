package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

const (
	maxLinks = 255
	// maxLooks allows for other writers, which may replace the file between two
	// looks at it.
	maxLooks = 32
)

var (
	errNotRegular   = errors.New("not a regular file")
	errNoName       = errors.New("the file has no name in any folder, so it cannot be replaced")
	errTooManyLinks = errors.New("too many levels of symbolic links")
	errReadOnly     = fmt.Errorf("the file is read-only: %w", fs.ErrPermission)
	errForeignLink  = fmt.Errorf("another user's link in a shared folder leads to no file: %w", fs.ErrPermission)
)

// resolve returns the name to rename over, and the file there, which is nil if
// there is none yet.
//
// A rename does not follow links, so they are followed by hand. That skips the
// system's checks, and the text of a link such as /dev/fd/3 need not be a path.
// So the system follows them too, and both ways must end at the same file.
func resolve(path string) (target string, old fs.FileInfo, err error) {
	refuse := func(cause error) (string, fs.FileInfo, error) {
		return "", nil, &fs.PathError{Op: "replace", Path: path, Err: cause}
	}
	for range maxLooks {
		old, err := os.Stat(path)
		if err != nil && (path == "" || !errors.Is(err, fs.ErrNotExist)) {
			return "", nil, err
		}
		if old != nil && !old.Mode().IsRegular() {
			// A rename would destroy a device or a pipe, not write to it.
			return refuse(errNotRegular)
		}
		end, err := follow(path)
		switch {
		case err != nil:
			return refuse(err)
		case old == nil && end.file == nil:
			// With no file to compare, the link may have been made since the system looked.
			if end.foreign {
				return refuse(errForeignLink)
			}
			return end.name, nil, nil
		case old != nil && end.file != nil && os.SameFile(old, end.file):
			// A rename asks only the folder's permission. Root may write to any file,
			// but one with no write bit was meant to stay.
			if old.Mode()&0o222 == 0 || writeDenied(end.name) {
				return refuse(errReadOnly)
			}
			return end.name, old, nil
		}
	}
	return refuse(errNoName)
}

// linkEnd is where a chain of links leads.
type linkEnd struct {
	name    string
	file    fs.FileInfo // nil if there is none
	foreign bool        // a link on the way is another user's, in a shared folder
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
			end.file = info
			return end, err
		}
		folder, _ := filepath.Split(end.name)
		parent, err := os.Stat(folder + ".")
		if err != nil {
			return end, err
		}
		end.foreign = end.foreign || isForeign(info, parent)
		if end.name, err = os.Readlink(end.name); err != nil {
			return end, err
		}
		if !filepath.IsAbs(end.name) {
			end.name = folder + end.name
		}
	}
	return end, errTooManyLinks
}
