// Package folder keeps the files of a store consistent through any crash. It
// knows nothing of keys. docs/store-format.md specifies the files.
//
// The manifest names a base, its filter and two logs. Commits go to the first
// log. A rebuild then takes three steps:
//
//	Switch   sends commits to the second log, which is already there
//	Stage    writes a base that includes the first log, a filter and a third log
//	Install  renames a new manifest into place, which drops the first log
//
// A crash before the rename leaves the old base and both logs, and one after it
// the new base and the second log. Either is the whole store.
package folder

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/alexmap/alexmap/alex/store/internal/vfs"
	"github.com/alexmap/alexmap/alex/store/internal/wal"
)

// A Folder is the locked folder of an open store. One goroutine at a time may
// call Append and Switch, and one at a time the steps of a rebuild.
type Folder struct {
	dir              vfs.Dir
	lock             io.Closer
	noSync, readOnly bool

	mu       sync.Mutex // held while the manifest is replaced, or checked
	manifest manifest
	sealed   atomic.Bool // the manifest says closed, so no log may change

	logs    atomic.Pointer[[2]*wal.Writer]
	active  atomic.Pointer[wal.Writer] // one of logs
	follows int64                      // the end of the log before active

	failure atomic.Pointer[error]
	written atomic.Int64
}

// Options say how to open a folder.
type Options struct {
	ReadOnly, NoSync bool
	Timeout          time.Duration // for the lock
}

// Open locks dir and reads its manifest. In a new or empty folder it first creates
// a store, whose base is what empty writes. Call [Folder.Recover] next.
func Open(dir vfs.Dir, options Options, empty Fill) (*Folder, error) {
	if err := dir.Open(!options.ReadOnly); err != nil {
		return nil, err
	}
	f := &Folder{dir: dir, noSync: options.NoSync, readOnly: options.ReadOnly}
	var err error
	if f.lock, err = lock(dir, options); err != nil {
		return nil, errors.Join(err, dir.Close())
	}
	if err := f.load(empty); err != nil {
		return nil, errors.Join(err, f.Release())
	}
	return f, nil
}

func (f *Folder) load(empty Fill) error {
	names, err := f.dir.Names()
	if err != nil {
		return err
	}
	exists, err := holdsStore(names)
	if err != nil {
		return err
	}
	if !exists && f.readOnly {
		return errNoStore
	}
	if !exists {
		return f.create(empty)
	}
	f.manifest, err = f.readManifest()
	f.sealed.Store(f.manifest.closed())
	return err
}

func (f *Folder) create(empty Fill) (err error) {
	if err := f.writeFile(creatingName, nil); err != nil {
		return err
	}
	if err := f.dir.Sync(); err != nil {
		return err
	}
	f.manifest = manifest{ID: rand.Uint64(), LogEnds: [2]int64{int64(wal.HeaderSize), int64(wal.HeaderSize)}}
	if err := f.createLog(f.manifest, 1); err != nil {
		return err
	}
	first := f.manifest
	if first.Generation, err = f.Stage(empty); err != nil {
		return err
	}
	return f.replaceManifest(creatingName, first)
}

func (f *Folder) readManifest() (manifest, error) {
	data, err := vfs.ReadFile(f.dir, manifestName)
	if err != nil {
		return manifest{}, needed(manifestName, err)
	}
	return parseManifest(data)
}

// needed turns the absence of a file of the store into damage.
func needed(name string, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return corruptf("%s is missing", name)
	}
	return err
}

func (f *Folder) writeFile(name string, data []byte) error {
	f.written.Add(int64(len(data)))
	return vfs.WriteFile(f.dir, name, data)
}

func (f *Folder) replaceManifest(via string, m manifest) error {
	err := f.writeFile(via, m.encode())
	if err != nil {
		return err
	}
	if err = f.dir.Rename(via, manifestName); err == nil {
		err = f.dir.Sync()
	}
	if err != nil {
		// Either manifest may be the one that lasts, so the files of both must stay as they are.
		return f.fail(err)
	}
	f.manifest = m
	f.sealed.Store(m.closed())
	return nil
}

// fail ends all writing, after an error that leaves the state of the disk unknown.
func (f *Folder) fail(err error) error {
	err = fmt.Errorf("alex: the store takes no more writes until it is reopened: %w", err)
	f.failure.CompareAndSwap(nil, &err)
	return f.Err()
}

// Err returns the error that ended writing, if any has.
func (f *Folder) Err() error {
	if err := f.failure.Load(); err != nil {
		return *err
	}
	return nil
}

// Generation returns the one that is installed.
func (f *Folder) Generation() Generation { return f.current().Generation }

func (f *Folder) current() manifest {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.manifest
}

// BytesWritten returns how much f has written to all its files.
func (f *Folder) BytesWritten() int64 { return f.written.Load() }

// Close records the exact size of each log, so that any later damage shows, and
// then releases the folder.
func (f *Folder) Close() error { return errors.Join(f.seal(), f.Release()) }

func (f *Folder) seal() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := f.Err(); err != nil || f.sealed.Load() || f.readOnly {
		return err
	}
	m := f.manifest
	for i, log := range f.logs.Load() {
		if err := log.Trim(); err != nil {
			return err
		}
		m.LogEnds[i] = log.End()
	}
	return f.replaceManifest(nextName, m)
}

// Release closes the logs and unlocks the folder. It writes nothing.
func (f *Folder) Release() (err error) {
	if logs := f.logs.Load(); logs != nil && !f.readOnly {
		err = errors.Join(logs[0].Close(), logs[1].Close())
	}
	return errors.Join(err, f.lock.Close(), f.dir.Close())
}
