//go:build !unix

package atomicfile

import "io/fs"

// On systems other than Unix only a file's mode is checked. The rename enforces the rest.

func writeDenied(string) bool { return false }

func isForeign(_, _ fs.FileInfo) bool { return false }
