// Package folder reads the rows of a table of format 1, which lie in a store beside its database
// file. [Of] names a table's [Folder], and [Folder.Scan] reads it. docs/sql-format.md specifies
// what the store holds.
package folder

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"

	"github.com/cespare/xxhash/v2"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/store"
)

// Folder is one table's folder.
type Folder struct {
	ID   [16]byte
	path string
}

const suffix = "-learned"

// Beside reports whether a database file may have folders.
func Beside(file string) bool { return Folder{path: file + suffix}.Exists() }

// Of returns the folder that a database file gives by name. It reads nothing.
func Of(file, name string) (Folder, error) {
	var f Folder
	id, err := hex.DecodeString(name)
	if err != nil || len(id) != len(f.ID) {
		return f, fmt.Errorf("%w: %q is not the name of a table's folder", alex.ErrCorrupt, name)
	}
	if file == "" {
		return f, fmt.Errorf("its folder was left behind when the database was copied into memory: %w", fs.ErrNotExist)
	}
	return Folder{[16]byte(id), filepath.Join(file+suffix, hex.EncodeToString(id))}, nil
}

// Exists reports whether the folder may be there.
func (f Folder) Exists() bool {
	_, err := os.Lstat(f.path)
	return !errors.Is(err, fs.ErrNotExist)
}

// Fingerprint returns a number that changes when the folder's files do.
func (f Folder) Fingerprint() (uint64, error) {
	files, err := os.ReadDir(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		return 0, fmt.Errorf("its folder %s is missing: %w", f.path, fs.ErrNotExist)
	}
	var list []byte
	for _, file := range files {
		if info, err := file.Info(); err == nil {
			list = fmt.Appendln(list, info.Name(), info.Size(), info.ModTime().UnixNano())
		}
	}
	return xxhash.Sum64(list), err
}

func (f Folder) open() (*store.Store[int64, []byte], error) {
	s, err := store.Open[int64, []byte](f.path, &store.Options{ReadOnly: true, FilterBits: -1})
	switch {
	case errors.Is(err, store.ErrLocked):
		err = fmt.Errorf("it is in use by another process: %w", err)
	case errors.Is(err, fs.ErrNotExist):
		err = fmt.Errorf("%w: it holds no store", alex.ErrCorrupt)
	}
	return s, err
}

// The header lies inside the store, so that a store which has been emptied
// cannot pass for an empty table. Every key is a possible id, so it shares the
// entry of the least.
const (
	headerKey = math.MinInt64
	magic     = "learned"
	version   = 1
)

// cutHeader checks the header at the start of a value, and returns the record that follows it, if
// one does.
func (f Folder) cutHeader(value []byte) (record []byte, follows bool, err error) {
	rest, hasMagic := bytes.CutPrefix(value, []byte(magic))
	if hasMagic && len(rest) > 0 && rest[0] > version {
		return nil, false, fmt.Errorf("%w: it is in format %d, and this release reads folders of format %d", alex.ErrVersion, rest[0], version)
	}
	rest, hasID := bytes.CutPrefix(rest, append([]byte{version}, f.ID[:]...))
	if !hasMagic || !hasID || len(rest) == 0 || rest[0] > 1 || rest[0] == 0 && len(rest) > 1 {
		return nil, false, fmt.Errorf("%w: it does not hold this table", alex.ErrCorrupt)
	}
	return rest[1:], rest[0] == 1, nil
}

// Scan calls each with every row, by ascending id. A record is valid only during the call. No file
// is changed.
func (f Folder) Scan(each func(id int64, record []byte) error) error {
	if _, err := f.Fingerprint(); err != nil {
		return err
	}
	s, err := f.open()
	if err == nil {
		err = errors.Join(f.scan(s, each), s.Close())
	}
	if err != nil {
		return fmt.Errorf("folder %s: %w", f.path, err)
	}
	return nil
}

func (f Folder) scan(s *store.Store[int64, []byte], each func(id int64, record []byte) error) error {
	header, _, err := s.Get(headerKey)
	if err != nil {
		return err
	}
	least, hasLeast, err := f.cutHeader(header)
	if err != nil {
		return err
	}
	failure := s.View(func(tx *store.Tx[int64, []byte]) error {
		return tx.ScanAll(func(id int64, record []byte) bool {
			if id != headerKey {
				err = each(id, record)
			} else if hasLeast {
				err = each(id, least)
			}
			return err == nil
		})
	})
	return cmp.Or(err, failure)
}

// Remove deletes the folder unless another process is writing to it, and reports whether it is gone.
func (f Folder) Remove() bool {
	if s, err := f.open(); errors.Is(err, store.ErrLocked) {
		return false
	} else if err == nil {
		_ = s.Close() // it was only read
	}
	if os.RemoveAll(f.path) != nil {
		return false
	}
	_ = os.Remove(filepath.Dir(f.path)) // which fails until the last folder has gone
	return true
}
