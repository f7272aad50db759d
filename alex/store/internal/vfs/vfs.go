// Package vfs holds every file call that a store makes, behind one interface, so that a
// test can fail each call and drop what was not synced. Start at [Dir]. [OS] implements it
// for a real folder, and package simdisk for one in memory.
package vfs

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
)

// ErrLocked reports a lock that is already held.
var ErrLocked = errors.New("alex: the store is already open, in this process or another")

// ErrReplaced reports that the store's file is gone, and another has its name.
var ErrReplaced = fmt.Errorf("it was replaced while the store was open: %w", fs.ErrNotExist)

// A Dir is one folder of files. A change to its names is durable after Sync, and
// a change to a file's content after that file's Sync.
type Dir interface {
	// Open takes hold of the folder until Close, wherever it is moved meanwhile. With
	// create it first makes the folder and its parents, durably, unless it exists.
	Open(create bool) error
	Close() error
	Names() ([]string, error)
	// Lock locks the folder through a file, until the result is closed. It fails with
	// ErrLocked rather than wait. It creates the file if need be, unless it is shared.
	Lock(name string, shared bool) (io.Closer, error)
	// Create opens a new or emptied file for writing.
	Create(name string) (File, error)
	// Edit opens an existing file for writing.
	Edit(name string) (HeldFile, error)
	// Read opens a file for reading, and returns its size. Where the system can map the
	// file into memory, the Source keeps no file descriptor.
	Read(name string) (Source, int64, error)
	// Rename replaces to, if it exists, atomically.
	Rename(from, to string) error
	Remove(name string) error
	Sync() error
}

// A File is open for writing.
type File interface {
	io.WriterAt
	io.Closer
	Truncate(size int64) error
	Sync() error
}

// A HeldFile stays open for writing for a long time. If it is removed meanwhile, writes
// go on succeeding and are lost, so its user must check.
type HeldFile interface {
	File
	// Check fails with fs.ErrNotExist if the file's name is gone from the folder or has come
	// to name another file, or if the file is shorter than what has been written to it.
	Check(written int64) error
}

// A Source is open for reading. Closing it under a reader is safe.
type Source interface {
	io.ReaderAt
	io.Closer
}

// ReadFile returns the content of a file.
func ReadFile(dir Dir, name string) ([]byte, error) {
	source, size, err := dir.Read(name)
	if err != nil {
		return nil, err
	}
	data := make([]byte, size)
	n, err := source.ReadAt(data, 0)
	if errors.Is(err, io.EOF) { // the file has shrunk, which is for the caller to judge
		err = nil
	}
	return data[:n], errors.Join(err, source.Close())
}

// WriteFile creates a file with this content, and syncs it.
func WriteFile(dir Dir, name string, data []byte) error {
	file, err := dir.Create(name)
	if err != nil {
		return err
	}
	if _, err = file.WriteAt(data, 0); err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}
