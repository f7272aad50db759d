package vfs

import (
	"errors"
	"io/fs"
	"slices"
	"sync/atomic"

	"github.com/alexmap/alexmap/alex/internal/mapped"
)

// mappedReadBytes is a size of read that package mapped serves from memory.
const mappedReadBytes = 4 << 10

func (d *osDir) Map(name string) (Source, int64, error) {
	file, size, err := d.openRegular(name)
	if err != nil {
		return nil, 0, err
	}
	memory := mapped.New(file, size)
	_ = file.Close() // it was only read, and the mapping outlives it
	if _, err := memory.ReadAt(make([]byte, 1), 0); err != nil {
		_ = memory.Close() // the system has not mapped it
		return d.Read(name)
	}
	return &mapping{File: memory, dir: d, name: name}, size, nil
}

// A mapping is a mapped file whose descriptor is closed.
type mapping struct {
	*mapped.File
	dir    *osDir
	name   string
	closed atomic.Bool
}

func (m *mapping) ReadAt(p []byte, offset int64) (int, error) {
	done := 0
	for part := range slices.Chunk(p, mappedReadBytes) {
		if _, err := m.File.ReadAt(part, offset+int64(done)); err != nil {
			return m.readFromFile(p, offset)
		}
		done += len(part)
	}
	return done, nil
}

// readFromFile serves a read that has faulted or passed the end, so that the error is
// the system's own.
func (m *mapping) readFromFile(p []byte, offset int64) (int, error) {
	if m.closed.Load() {
		return 0, fs.ErrClosed
	}
	file, _, err := m.dir.openRegular(m.name)
	if err != nil {
		return 0, err
	}
	defer func() { _ = file.Close() }() // it was only read
	return file.ReadAt(p, offset)
}

func (m *mapping) Close() error {
	m.closed.Store(true)
	if err := m.File.Close(); !errors.Is(err, fs.ErrClosed) { // Map has closed the descriptor
		return err
	}
	return nil
}
