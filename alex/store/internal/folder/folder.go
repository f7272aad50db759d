// Package folder keeps the files of a store consistent through any crash. Start at
// [Folder]. docs/store-format.md specifies the files.
//
// The manifest names tables, which never change, and two logs. Commits go to the
// first log. A flush takes three steps:
//
//	Switch   sends commits to the second log, which is already there
//	Stage    writes tables that hold what the first log does
//	Install  renames a new manifest into place, which drops the first log
//
// A crash before the rename leaves the old tables and both logs, and one after it
// the new tables and the second log. Either is the whole store. A compaction takes
// the last two steps, and keeps the logs.
package folder

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/vfs"
	"github.com/alexmap/alexmap/alex/store/internal/wal"
)

// Options say how to open a folder.
type Options struct {
	ReadOnly, NoSync bool
	Timeout          time.Duration // for the lock
	Tags             string        // of the types that will be written
	TagsNameFields   bool          // so the folder needs version 3
	MaxLogPadding    int64         // the most zeros to write ahead of a log's records
	NoCreate         error         // why no store may be created, if so
}

// version returns the version of a folder that is written under these options.
func (o *Options) version() int {
	if o.TagsNameFields {
		return namedVersion
	}
	return plainVersion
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

	syncing  sync.Mutex   // keeps a log from being closed under a sync
	rotating sync.RWMutex // keeps a log from being dropped under a check
	logs     atomic.Pointer[[2]*wal.Writer]
	active   atomic.Pointer[wal.Writer] // one of logs, or nil unless they are open for writing
	follows  int64                      // the end of the log before active

	reserve      reserve
	wasFull      atomic.Bool // a write has found the disk full
	foundReserve atomic.Bool // at Open, so the last writer crashed or found the disk full

	failure atomic.Pointer[error] // that has ended all writing
	inDoubt atomic.Bool           // either of two manifests may last, so the files of both must stay
	written atomic.Int64          // bytes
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
	f.reserve.folder = f
	f.lock, err = lock(dir, options)
	if err != nil {
		return nil, errors.Join(err, dir.Close())
	}
	if err := f.load(); err != nil {
		return nil, errors.Join(err, f.Release())
	}
	f.next.Store(f.manifest.Load().next)
	f.reserve.fitManifest(len(f.encoded))
	return f, nil
}

// load reads the manifest, or creates a store if the folder has none.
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
	f.foundReserve.Store(slices.Contains(names, reserveName))
	m, encoded, err := f.readManifest()
	f.manifest.Store(&m)
	f.encoded = encoded
	return needed(manifestName, err)
}

// readManifest returns the manifest that is on the disk, and its bytes.
func (f *Folder) readManifest() (manifest, []byte, error) {
	source, size, err := f.dir.Read(manifestName)
	if err != nil {
		return manifest{}, nil, err
	}
	m, encoded, err := parseManifest(source, size)
	return m, encoded, errors.Join(err, source.Close())
}

// create makes a store in a folder that has these files.
func (f *Folder) create(names []string) error {
	for _, name := range names {
		if name != creatingName && isOfCreation(name) {
			f.remove(name)
		}
	}
	// The file that marks a creation is written once, so that it is never missing.
	m := &manifest{version: f.options.version(), id: rand.Uint64(), next: 1, log: 1, tags: f.options.Tags}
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

// writeFile creates a small file, and syncs it.
func (f *Folder) writeFile(name string, data []byte) error {
	if err := f.checkLogs(); err != nil {
		return err
	}
	f.written.Add(int64(len(data)))
	return vfs.WriteFile(f.dir, name, data)
}

// createFile creates a file, unless the folder is no longer this store's.
func (f *Folder) createFile(name string) (vfs.File, error) {
	if err := f.checkLogs(); err != nil {
		return nil, err
	}
	return f.dir.Create(name)
}

// remove removes a file, unless the folder is no longer this store's. It ignores errors:
// the store is whole regardless, and opening it tries again.
func (f *Folder) remove(name string) {
	if !errors.Is(f.checkLogs(), fs.ErrNotExist) {
		_ = f.dir.Remove(name)
	}
}

// checkManifest ends all writing if the manifest on the disk is not the last that f
// wrote, as when a backup has been copied over it. The caller holds mu.
func (f *Folder) checkManifest() error {
	_, encoded, err := f.readManifest()
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil && !errors.Is(err, format.ErrCorrupt):
		return err
	case bytes.Equal(encoded, f.encoded):
		return nil
	default:
		err = fmt.Errorf("%s: %w", manifestName, vfs.ErrReplaced)
	}
	f.inDoubt.Store(true)
	return f.fail(err)
}

// replaceManifest makes m the manifest, durably. The caller holds mu, and has called checkManifest.
func (f *Folder) replaceManifest(m manifest) error {
	data := m.encode()
	if err := f.writeFile(nextName, data); err != nil {
		f.remove(nextName)
		return err
	}
	return f.renameManifest(nextName, &m, data)
}

// renameManifest renames a synced file that holds data, the encoding of m, into place.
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
	f.reserve.fitManifest(len(data))
	return nil
}

// Install makes contents the store's. Their tables must be staged or installed.
//
// includedLogs is how many logs the contents make needless: none, the first after a
// [Folder.Switch], or both while nothing is appended. Call dropLogs to remove those.
// Including both is how a folder is upgraded.
func (f *Folder) Install(contents Contents, includedLogs int) (dropLogs func(), err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := f.Err(); err != nil {
		return nil, err
	}
	if err := f.checkManifest(); err != nil {
		return nil, err
	}
	old := f.manifest.Load()
	m := manifest{
		version: f.options.version(), id: old.id, generation: old.generation, next: f.next.Load(),
		log: old.log + uint64(includedLogs), tags: f.options.Tags, Contents: contents,
	}
	var fresh []*wal.Writer
	err = f.reserve.orBorrow(func() (err error) {
		fresh, err = f.startLogs(&m, includedLogs)
		if err == nil {
			err = f.dir.Sync()
		}
		if err == nil {
			err = f.replaceManifest(m)
		}
		if err != nil {
			f.abandonLogs(&m, includedLogs, fresh)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return f.rotateLogs(old, fresh), nil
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

// Tags describes the types in the logs. Version 1 leaves that to its table.
func (f *Folder) Tags() string { return f.manifest.Load().tags }

// NeedsUpgrade reports whether the logs are of an older version or older types, so that
// nothing may be appended.
func (f *Folder) NeedsUpgrade() bool {
	return f.Version() != f.options.version() || f.Tags() != f.options.Tags
}

// Sealed reports whether the store is as a clean close left it.
func (f *Folder) Sealed() bool { return f.manifest.Load().closed() }

// BytesWritten returns how much f has written to tables, logs and manifests.
func (f *Folder) BytesWritten() int64 { return f.written.Load() }

// Close records the exact size of each log, so that any later damage shows, and
// then releases the folder.
func (f *Folder) Close() error { return errors.Join(f.seal(), f.Release()) }

// seal writes the manifest of a clean close, if the store has been written to, and removes
// the reserve. If the disk was full the reserve stays, so that nothing else takes its room
// before the store is opened again.
func (f *Folder) seal() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := f.Err(); err != nil || f.options.ReadOnly {
		return err
	}
	if f.Sealed() || f.NeedsUpgrade() {
		if f.reserve.touched.Load() && !f.MayBeFull() { // by a write that failed
			f.remove(reserveName)
		}
		return nil
	}
	if err := cmp.Or(f.checkLogs(), f.checkManifest()); err != nil {
		return err
	}
	m := *f.manifest.Load()
	for i, log := range f.logs.Load() {
		// The second log has been durable all along, unless commits went to it.
		if i == 0 || log == f.active.Load() {
			if err := log.Trim(); err != nil {
				return err
			}
		}
		m.logEnds[i] = log.End()
	}
	if err := f.reserve.orBorrow(func() error { return f.replaceManifest(m) }); err != nil {
		return err
	}
	if !f.wasFull.Load() {
		f.remove(reserveName)
	}
	return nil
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
