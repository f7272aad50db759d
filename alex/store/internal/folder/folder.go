// Package folder keeps the files of a store consistent through any crash.
// docs/store-format.md specifies them.
//
// The manifest names tables, which never change, and two logs. Commits go to the
// first log. Writing them out takes three steps:
//
//	Switch   sends commits to the second log, which is already there
//	Stage    writes tables that hold what the first log does
//	Install  renames a new manifest into place, which drops the first log
//
// A crash before the rename leaves the old tables and both logs, and one after it
// the new tables and the second log. Either is the whole store. A merge takes the
// last two steps, and keeps the logs.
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

// Options say how to open a folder.
type Options struct {
	ReadOnly, NoSync bool
	Timeout          time.Duration // for the lock
	Tags             string        // of the types that will be written
	NoCreate         error         // why no store may be created, if so
}

// A Folder is the locked folder of an open store. One goroutine at a time may
// call Append and Switch.
type Folder struct {
	dir     vfs.Dir
	lock    io.Closer
	options Options

	mu       sync.Mutex               // held while the manifest is replaced, or checked
	manifest atomic.Pointer[manifest] // stored under mu
	encoded  []byte                   // as the disk has it; under mu
	next     atomic.Uint64            // the number of the next table

	syncing sync.Mutex // keeps a log from being closed under a sync
	logs    atomic.Pointer[[2]*wal.Writer]
	active  atomic.Pointer[namedLog] // one of logs
	follows int64                    // the end of the log before active

	failure atomic.Pointer[error]
	inDoubt atomic.Bool // either of two manifests may last, so the files of both must stay
	written atomic.Int64
}

// Open locks dir and reads its manifest. In a new or empty folder it first creates
// a store. Call [Folder.Recover] next.
func Open(dir vfs.Dir, options Options) (*Folder, error) {
	err := dir.Open(options.NoCreate == nil)
	if errors.Is(err, fs.ErrNotExist) && options.NoCreate != nil {
		err = options.NoCreate
	}
	if err != nil {
		return nil, err
	}
	f := &Folder{dir: dir, options: options}
	if f.lock, err = lock(dir, options); err != nil {
		return nil, errors.Join(err, dir.Close())
	}
	if err := f.load(); err != nil {
		return nil, errors.Join(err, f.Release())
	}
	f.next.Store(f.manifest.Load().next)
	return f, nil
}

func (f *Folder) load() error {
	names, err := f.dir.Names()
	if err != nil {
		return err
	}
	exists, err := holdsStore(names, f.options)
	if err != nil {
		return err
	}
	if !exists {
		return f.create(names)
	}
	if f.encoded, err = vfs.ReadFile(f.dir, manifestName); err != nil {
		return needed(manifestName, err)
	}
	m, err := parseManifest(f.encoded)
	f.manifest.Store(&m)
	return err
}

// create makes a store in a folder that has these files.
func (f *Folder) create(names []string) error {
	for _, name := range names {
		if name != creatingName && isOfCreation(name) {
			f.remove(name)
		}
	}
	// The file that marks a creation is written once, so that it is never missing.
	m := &manifest{version: version, id: rand.Uint64(), next: 1, log: 1, tags: f.options.Tags}
	m.logEnds = [2]int64{int64(wal.HeaderSize), int64(wal.HeaderSize)}
	data := m.encode()
	for _, step := range []func() error{
		f.dir.Sync,
		func() error { return f.writeFile(creatingName, data) },
		f.dir.Sync,
		func() error { return f.createLog(m, 1) },
		func() error { return f.createLog(m, 2) },
		f.dir.Sync,
	} {
		if err := step(); err != nil {
			return err
		}
	}
	return f.renameManifest(creatingName, m, data)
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

// remove ignores errors: the store is whole regardless, and opening it tries again.
func (f *Folder) remove(name string) { _ = f.dir.Remove(name) }

// replaceManifest needs mu.
func (f *Folder) replaceManifest(m manifest) error {
	if err := f.checkLogs(); err != nil {
		return err
	}
	data := m.encode()
	if err := f.writeFile(nextName, data); err != nil {
		f.remove(nextName)
		return err
	}
	return f.renameManifest(nextName, &m, data)
}

func (f *Folder) renameManifest(from string, m *manifest, data []byte) error {
	err := f.dir.Rename(from, manifestName)
	if err == nil {
		err = f.dir.Sync()
	}
	if err != nil {
		f.inDoubt.Store(true)
		return f.fail(err)
	}
	f.manifest.Store(m)
	f.encoded = data
	return nil
}

// Install makes contents the store's. Their tables must be staged or installed.
//
// The contents may include the first log, after a [Folder.Switch], or both logs,
// while nothing is appended. Call dropLogs to remove those. Including both is how a
// folder that is [Folder.Stale] is brought up to date.
func (f *Folder) Install(contents Contents, includedLogs int) (dropLogs func(), err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := f.Err(); err != nil {
		return nil, err
	}
	old := f.manifest.Load()
	m := manifest{
		version: version, id: old.id, generation: old.generation, next: f.next.Load(),
		log: old.log + uint64(includedLogs), tags: f.options.Tags, Contents: contents,
	}
	fresh, err := f.startLogs(&m, includedLogs)
	if err == nil {
		err = f.dir.Sync()
	}
	if err == nil {
		err = f.replaceManifest(m)
	}
	if err != nil {
		f.abandonLogs(&m, includedLogs, fresh)
		return nil, err
	}
	return f.rotateLogs(old, &m, fresh), nil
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

// Contents returns those that are installed.
func (f *Folder) Contents() Contents { return f.manifest.Load().Contents }

// Version returns the version of the folder.
func (f *Folder) Version() int { return f.manifest.Load().version }

// Tags describes the types in the logs. Version 1 leaves that to its saved map.
func (f *Folder) Tags() string { return f.manifest.Load().tags }

// NeedsUpgrade reports whether the logs are of an older version or older types, so that
// nothing may be appended.
func (f *Folder) NeedsUpgrade() bool { return f.Version() != version || f.Tags() != f.options.Tags }

// Sealed reports whether the store is as a clean close left it.
func (f *Folder) Sealed() bool { return f.manifest.Load().closed() }

// BytesWritten returns how much f has written to all its files.
func (f *Folder) BytesWritten() int64 { return f.written.Load() }

// Close records the exact size of each log, so that any later damage shows, and
// then releases the folder.
func (f *Folder) Close() error { return errors.Join(f.seal(), f.Release()) }

func (f *Folder) seal() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := f.Err(); err != nil || f.Sealed() || f.NeedsUpgrade() || f.options.ReadOnly {
		return err
	}
	m := *f.manifest.Load()
	for i, log := range f.logs.Load() {
		// The second log has been durable all along, unless commits went to it.
		if i == 0 || log == f.active.Load().Writer {
			if err := log.Trim(); err != nil {
				return err
			}
		}
		m.logEnds[i] = log.End()
	}
	return f.replaceManifest(m)
}

// Release closes the logs and unlocks the folder. It writes nothing.
func (f *Folder) Release() (err error) {
	f.syncing.Lock()
	defer f.syncing.Unlock()
	if logs := f.logs.Load(); f.active.Swap(nil) != nil {
		err = errors.Join(logs[0].Close(), logs[1].Close())
	}
	return errors.Join(err, f.lock.Close(), f.dir.Close())
}
