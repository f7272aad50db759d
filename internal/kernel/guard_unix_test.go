//go:build unix

package kernel

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// guardedBytes returns memory that starts or ends at a page that faults.
func guardedBytes(t *testing.T, size int, atEnd bool) []byte {
	page := os.Getpagesize()
	inner := (size + page - 1) / page * page
	memory, err := unix.Mmap(-1, 0, inner+2*page, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, unix.Munmap(memory)) })
	open := memory[page : page+inner]
	require.NoError(t, unix.Mprotect(open, unix.PROT_READ|unix.PROT_WRITE))
	if atEnd {
		return open[inner-size:]
	}
	return open[:size]
}
