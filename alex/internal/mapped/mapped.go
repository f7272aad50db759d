// Package mapped reads small ranges of a file through a memory mapping, which saves a
// system call for each. Start at [Open], which returns a [File].
//
// A mapping needs no file descriptor, so a File closes its own, and a program may keep
// more of them open than its limit on descriptors allows. For a read that the mapping
// cannot serve, the File opens the path again for a moment. If the system cannot map
// the file, the File keeps the descriptor and reads through that.
package mapped

import (
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/alexmap/alexmap/internal/kernel"
)

const (
	// largestCopy is the most that is read from the mapping while the path still names the
	// file. Longer reads stream through it, and would add all of it to the resident size.
	largestCopy = 128 << 10
	// largestPrefetch is the most that is prefetched at once, so that it fits the
	// first-level cache.
	largestPrefetch = 16 << 10
	// largestMapping leaves a 32-bit program most of its address space.
	largestMapping = math.MaxInt / 8
)

// A File is a file open for reading. It is safe for concurrent use.
//
// Until it is closed, exactly one of file and memory is not nil.
type File struct {
	path string
	size int64
	info fs.FileInfo // tells whether path still names the mapped file

	mu      sync.RWMutex // keeps Close from unmapping under a reader
	file    *os.File
	memory  []byte
	cleanup runtime.Cleanup // unmaps a File that is dropped without Close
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

// New takes over file. If the system can map its first size bytes, New closes it at once.
func New(file *os.File, size int64) *File {
	f := &File{path: file.Name(), size: size, file: file}
	info, err := file.Stat()
	if err == nil && size > 0 && size <= largestMapping {
		f.memory = mapFile(file, int(size))
	}
	if f.memory != nil {
		f.cleanup = runtime.AddCleanup(f, func(memory []byte) { _ = unmap(memory) }, f.memory)
		f.info, f.file = info, nil
		_ = file.Close() // it was only read
	}
	return f
}

// Size returns the size that the file had when it was opened.
func (f *File) Size() int64 { return f.size }

// ReadAt implements [io.ReaderAt]. If the file has shrunk, the bytes from its
// end to the end of that page may read as zeros.
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	f.mu.RLock()
	defer f.mu.RUnlock()
	switch {
	case len(p) <= largestCopy && f.copyAt(p, offset):
		return len(p), nil
	case f.file != nil:
		return f.file.ReadAt(p, offset)
	case f.memory == nil:
		return 0, &fs.PathError{Op: "read", Path: f.path, Err: fs.ErrClosed}
	case offset < 0:
		return 0, &fs.PathError{Op: "read", Path: f.path, Err: fs.ErrInvalid}
	}
	// Only the system can say whether the file has grown or shrunk, or the disk has failed.
	if file := f.reopen(); file != nil {
		defer func() { _ = file.Close() }()
		return file.ReadAt(p, offset)
	}
	return f.copyPages(p, offset)
}

// copyAt reports whether it filled p from the mapping. A page that has been cut
// off the file, or that the disk cannot deliver, faults. The caller holds mu.
func (f *File) copyAt(p []byte, offset int64) (copied bool) {
	if offset < 0 || offset > int64(len(f.memory)-len(p)) {
		return false
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() { copied = recover() == nil }()
	kernel.PrefetchBytes(f.memory[offset:][:min(len(p), largestPrefetch)])
	copy(p, f.memory[offset:])
	return true
}

// copyPages fills p from the mapping, a page at a time. It takes the end of the mapping,
// or a page that faults, for the end of the file. The caller holds mu.
func (f *File) copyPages(p []byte, offset int64) (n int, err error) {
	pageSize := int64(os.Getpagesize())
	for n < len(p) {
		at := offset + int64(n)
		length := min(int64(len(p)-n), pageSize-at%pageSize, f.size-at)
		if length <= 0 || !f.copyAt(p[n:][:length], at) {
			return n, io.EOF
		}
		n += int(length)
	}
	return n, nil
}

// reopen opens the mapped file again. It returns nil if the path has come to name
// another file or none, or if no descriptor is free.
func (f *File) reopen() *os.File {
	isMapped := func(info fs.FileInfo, err error) bool { return err == nil && os.SameFile(info, f.info) }
	if !isMapped(os.Stat(f.path)) { // opening a pipe or a device could disturb it
		return nil
	}
	file, err := os.OpenFile(f.path, os.O_RDONLY|noWait, 0)
	if err != nil {
		return nil
	}
	if !isMapped(file.Stat()) {
		_ = file.Close()
		return nil
	}
	return file
}

// Prefetch starts to load a range that is about to be read, if it is in memory.
func (f *File) Prefetch(offset, size uint64) {
	f.mu.RLock()
	defer f.mu.RUnlock()
	if mapped := uint64(len(f.memory)); offset < mapped {
		kernel.PrefetchBytes(f.memory[offset:][:min(size, mapped-offset, largestPrefetch)])
	}
}

// Close releases the mapping or the descriptor. Later calls give [fs.ErrClosed].
func (f *File) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	file, memory := f.file, f.memory
	f.file, f.memory = nil, nil
	switch {
	case file != nil:
		return file.Close()
	case memory != nil:
		f.cleanup.Stop()
		return unmap(memory)
	}
	return &fs.PathError{Op: "close", Path: f.path, Err: fs.ErrClosed}
}
