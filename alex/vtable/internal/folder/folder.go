// Package folder keeps a table's rows in a store beside its database file.
// docs/sql-format.md specifies what the store holds.
package folder

import (
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/store"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// ID names a table's folder. It is random, so a table's name is never part of
// a path, and a new table never inherits the folder of an old one.
type ID [16]byte

// NewID returns an ID that no table has had.
func NewID() (id ID) {
	rand.Read(id[:])
	return id
}

// ParseID is the inverse of String.
func ParseID(text string) (ID, error) {
	raw, err := hex.DecodeString(text)
	if err != nil || len(raw) != len(ID{}) {
		return ID{}, fmt.Errorf("%w: %q is not the name of a table's folder", alex.ErrCorrupt, text)
	}
	return ID(raw), nil
}

// String returns the folder's name.
func (id ID) String() string { return hex.EncodeToString(id[:]) }

// Root returns the folder that holds the folders of a database file's tables.
func Root(file string) string { return file + "-learned" }

type rowStore = store.Store[int64, []byte]

// Folder is one table's folder. Claim and Load may be called at any time; the
// other methods belong to the table's one writer.
type Folder struct {
	path   string
	id     ID
	schema *schema.Schema

	opening sync.Mutex
	store   *rowStore

	fresh   bool                      // no commit has made the table yet
	touched alex.Map[int64, struct{}] // the rows in which memory and the store may differ
	pending bool                      // Commit has something to write
	ahead   bool                      // the store may hold what has not been committed
}

// Existing returns the folder of a table that has been committed. It reads nothing.
func Existing(file string, id ID, s *schema.Schema) *Folder {
	return &Folder{path: filepath.Join(Root(file), id.String()), id: id, schema: s}
}

// Fresh returns the folder of a new table, which its first Commit makes.
func Fresh(file string, id ID, s *schema.Schema) *Folder {
	f := Existing(file, id, s)
	f.fresh, f.pending = true, true
	return f
}

func (f *Folder) open(create bool) (*rowStore, error) {
	f.opening.Lock()
	defer f.opening.Unlock()
	if f.store != nil {
		return f.store, nil
	}
	if !create { // which store.Open would
		if files, err := os.ReadDir(f.path); errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("its folder %s is missing: %w", f.path, fs.ErrNotExist)
		} else if err != nil {
			return nil, err
		} else if len(files) == 0 {
			return nil, f.damaged("it is empty")
		}
	}
	// Lookups are served from memory, so a filter would never be read.
	opened, err := store.Open[int64, []byte](f.path, &store.Options{RebuildThreshold: f.schema.RebuildThreshold, FilterBits: -1})
	if errors.Is(err, store.ErrLocked) {
		return nil, fmt.Errorf("it is in use by another process or sql.DB: %w", err)
	}
	f.store = opened
	return opened, f.explain(err)
}

func (f *Folder) damaged(format string, args ...any) error {
	return f.explain(fmt.Errorf("%w: %s", alex.ErrCorrupt, fmt.Sprintf(format, args...)))
}

func (f *Folder) explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("folder %s: %w", f.path, err)
}

// Claim locks the folder. It fails only if another has done so, since a table
// with a missing or damaged folder can still be renamed or dropped.
func (f *Folder) Claim() error {
	if _, err := f.open(false); errors.Is(err, store.ErrLocked) {
		return err
	}
	return nil
}

// Close unlocks the folder.
func (f *Folder) Close() error {
	f.opening.Lock()
	defer f.opening.Unlock()
	opened := f.store
	if f.store = nil; opened == nil {
		return nil
	}
	return f.explain(opened.Close())
}

// Remove deletes the folder, and reports whether it is gone.
func (f *Folder) Remove() bool {
	_ = f.Close() // nothing in it matters any more
	return os.RemoveAll(f.path) == nil
}

// Sweep deletes the folder of a dropped table, unless it is still in use, and
// reports whether it is gone.
func Sweep(file string, id ID) bool {
	f := Existing(file, id, new(schema.Schema))
	return f.Claim() == nil && f.Remove()
}
