//go:build !unix

package atomicfile

import "io/fs"

// Here a file's mode is all that is asked; the rename checks the rest.

func writeDenied(string) bool { return false }

func isForeign(_, _ fs.FileInfo) bool { return false }
