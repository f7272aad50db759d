//go:build unix

package mapped

import (
	"os"

	"golang.org/x/sys/unix"
)

// noWait keeps the opening of a pipe from waiting for a writer.
const noWait = unix.O_NONBLOCK

// mapFile returns the file's first size bytes, or nil if it cannot be mapped.
func mapFile(file *os.File, size int) []byte {
	memory, err := unix.Mmap(int(file.Fd()), 0, size, unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return nil
	}
	return memory
}

func unmap(memory []byte) error { return unix.Munmap(memory) }
