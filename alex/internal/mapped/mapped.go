// Package mapped reads small ranges of a file through a memory mapping, which
// spares each a system call. Whatever the mapping cannot serve is read from the
// file, so results and errors are those of an [os.File].
package mapped

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/alexmap/alexmap/internal/kernel"
)

const (
	// largestCopy is the size above which a system call costs less than the page
	// faults of a first touch.
	largestCopy = 16 << 10
	// largestMapping leaves a 32-bit program most of its address space.
	largestMapping = math.MaxInt / 8
)

// File is a file open for reading. It is safe for concurrent use.
type File struct {
	file *os.File
	size int64

	mu      sync.RWMutex // keeps Close from unmapping under a reader
	memory  []byte       // nil if closed, or if the file could not be mapped
	cleanup runtime.Cleanup
}

var errNotRegular = errors.New("not a regular file, so it cannot be queried in place")

// Open opens the regular file at path. It refuses any other kind without
// waiting for it, and leaves a pipe's writer undisturbed.
func Open(path string) (*File, error) {
	refusal := &fs.PathError{Op: "open", Path: path, Err: errNotRegular}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, refusal
	}
	// The path may name another file by now.
	file, err := os.OpenFile(path, os.O_RDONLY|noWait, 0)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err == nil && !info.Mode().IsRegular() {
		err = refusal
	}
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	return New(file, info.Size()), nil
}

// New takes over file, and maps its first size bytes if the system allows.
func New(file *os.File, size int64) *File {
	f := &File{file: file, size: size}
	if size > 0 && size <= largestMapping {
		f.memory = mapFile(file, int(size))
	}
	if f.memory != nil {
		f.cleanup = runtime.AddCleanup(f, func(memory []byte) { _ = unmap(memory) }, f.memory)
	}
	return f
}

// Size returns the size that the file had when it was opened.
func (f *File) Size() int64 { return f.size }

// ReadAt implements [io.ReaderAt]. If the file has shrunk, the bytes from its
// end to the end of that page may read as zeros.
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	if len(p) <= largestCopy && f.copyAt(p, offset) {
		return len(p), nil
	}
	return f.file.ReadAt(p, offset)
}

// copyAt reports whether it filled p from the mapping. A page that has been cut
// off the file, or that the disk cannot deliver, faults.
func (f *File) copyAt(p []byte, offset int64) (copied bool) {
	f.mu.RLock()
	defer f.mu.RUnlock()
	if offset < 0 || offset > int64(len(f.memory)-len(p)) {
		return false
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() { copied = recover() == nil }()
	kernel.PrefetchBytes(f.memory[offset:][:len(p)])
	copy(p, f.memory[offset:])
	return true
}

// Prefetch starts to load a range that is about to be read, if it is in memory.
func (f *File) Prefetch(offset, size uint64) {
	f.mu.RLock()
	defer f.mu.RUnlock()
	if mapped := uint64(len(f.memory)); offset < mapped {
		kernel.PrefetchBytes(f.memory[offset:][:min(size, mapped-offset, largestCopy)])
	}
}

// Close unmaps and closes the file.
func (f *File) Close() (err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.memory != nil {
		f.cleanup.Stop()
		f.memory, err = nil, unmap(f.memory)
	}
	return errors.Join(err, f.file.Close())
}
