package folder

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/alexmap/alexmap/alex/store/internal/vfs"
	"github.com/alexmap/alexmap/alex/store/internal/wal"
)

// A Replay takes a record of the first log, whose number is 0, or of the second.
type Replay func(log int, record wal.Record) error

// readLogs replays both logs. If ends are given, each log is read up to there, and must
// be sound that far.
func (f *Folder) readLogs(m *manifest, ends [2]int64, replay Replay) (extents [2]wal.Extent, err error) {
	for i := range extents {
		extents[i], err = f.readLog(m, m.log+uint64(i), ends[i], func(r wal.Record) error {
			if i == 1 && r.Follows != extents[0].End {
				return corruptf("the log before this one has lost its end")
			}
			return replay(i, r)
		})
		if err != nil {
			break
		}
	}
	return extents, err
}

// readLog replays one log up to end, or with 0 as far as its records go.
func (f *Folder) readLog(m *manifest, number uint64, end int64, apply func(wal.Record) error) (extent wal.Extent, err error) {
	name := m.logName(number)
	source, size, err := f.dir.Read(name)
	if err != nil {
		return extent, needed(name, err)
	}
	defer func() { err = errors.Join(err, source.Close()) }()
	if size < end || m.closed() && size != end {
		return extent, corruptf("%s has %d bytes, not %d", name, size, end)
	}
	extent, err = wal.Read(source, cmp.Or(end, size), m.idOf(number), apply)
	if err != nil {
		return extent, fmt.Errorf("%w (in %s)", err, name)
	}
	if extent.End < end {
		return extent, corruptf("%s is damaged at byte %d", name, extent.End)
	}
	return extent, nil
}

// Recover replays the logs, and readies f for commits. It changes no file unless
// both logs are sound. If the second log has records, commits go on there.
func (f *Folder) Recover(replay Replay) error {
	m := f.manifest.Load()
	extents, err := f.readLogs(m, m.logEnds, replay)
	if err != nil {
		return err
	}
	var logs [2]*wal.Writer
	if f.options.ReadOnly {
		for i := range logs {
			logs[i] = wal.NewWriter(nil, 0, extents[i].End, wal.Options{})
		}
		f.logs.Store(&logs)
		return nil
	}
	for i := range logs {
		logs[i], err = f.resumeLog(m, m.log+uint64(i), extents[i])
		if err != nil {
			if i == 1 {
				err = errors.Join(err, logs[0].Close())
			}
			return err
		}
	}
	f.logs.Store(&logs)
	f.active.Store(logs[0])
	if extents[1].End > int64(wal.HeaderSize) {
		f.follows = extents[0].End
		f.active.Store(logs[1])
	}
	return f.removeLeftovers(m)
}

// resumeLog opens a log for writing. After a crash it drops the torn end and makes the rest
// durable, since only the process may have died.
func (f *Folder) resumeLog(m *manifest, number uint64, extent wal.Extent) (*wal.Writer, error) {
	name := m.logName(number)
	file, err := f.dir.Edit(name)
	if err != nil {
		return nil, err
	}
	log := f.newLogWriter(file, m.idOf(number), extent.End)
	if !m.closed() {
		if err = f.writeAgain(name, file, extent.Synced, extent.End); err == nil {
			err = log.Trim()
		}
	}
	if err != nil {
		return nil, errors.Join(err, log.Close())
	}
	return log, nil
}

// writeAgain writes a part of a file over itself. After a failed sync, Linux keeps the
// pages in its cache and marks them as written, so another sync alone would skip them.
func (f *Folder) writeAgain(name string, file vfs.File, from, to int64) error {
	source, _, err := f.dir.Read(name)
	if err != nil {
		return err
	}
	_, err = io.Copy(io.NewOffsetWriter(file, from), io.NewSectionReader(source, from, to-from))
	return errors.Join(err, source.Close())
}

func (f *Folder) newLogWriter(file vfs.HeldFile, id uint64, end int64) *wal.Writer {
	return wal.NewWriter(file, id, end, wal.Options{NoSync: f.options.NoSync, MaxPadding: f.options.MaxLogPadding})
}

// removeLeftovers removes what a crash or a failure has left behind.
func (f *Folder) removeLeftovers(m *manifest) error {
	names, err := f.dir.Names()
	if err != nil {
		return err
	}
	wanted := m.names()
	leftovers := slices.DeleteFunc(names, func(name string) bool { return wanted[name] || !m.canHaveWritten(name) })
	if m.closed() && len(leftovers) == 0 {
		return nil
	}
	// The manifest must be durable before anything relies on it.
	if err := f.dir.Sync(); err != nil {
		return err
	}
	for _, name := range leftovers {
		f.remove(name)
	}
	return nil
}

func (f *Folder) createLog(m *manifest, number uint64) error {
	return f.writeFile(m.logName(number), wal.Header(m.idOf(number)))
}

// startLogs creates and opens the last count of the logs that m names.
func (f *Folder) startLogs(m *manifest, count int) (logs []*wal.Writer, err error) {
	for number := m.log + 2 - uint64(count); number < m.log+2; number++ {
		if err := f.createLog(m, number); err != nil {
			return logs, err
		}
		file, err := f.dir.Edit(m.logName(number))
		if err != nil {
			return logs, err
		}
		logs = append(logs, f.newLogWriter(file, m.idOf(number), int64(wal.HeaderSize)))
	}
	return logs, nil
}

// abandonLogs closes and removes the logs that startLogs made for a manifest that was not installed.
func (f *Folder) abandonLogs(m *manifest, count int, logs []*wal.Writer) {
	for _, log := range logs {
		_ = log.Close() // it is empty
	}
	for i := 0; i < count && !f.inDoubt.Load(); i++ {
		f.remove(m.logName(m.log + 1 - uint64(i)))
	}
}

// rotateLogs puts the fresh logs behind the open ones, and takes as many off the front.
// It returns the function that removes those, which the old manifest names.
func (f *Folder) rotateLogs(old *manifest, fresh []*wal.Writer) (drop func()) {
	all := slices.Concat(f.logs.Load()[:], fresh)
	f.syncing.Lock()
	f.rotating.Lock()
	f.logs.Store((*[2]*wal.Writer)(all[len(fresh):]))
	f.rotating.Unlock()
	if len(fresh) == 2 {
		f.active.Store(fresh[0])
	}
	f.syncing.Unlock()
	return func() {
		for i, log := range all[:len(fresh)] {
			_ = log.Close() // the tables have all that it held
			f.remove(old.logName(old.log + uint64(i)))
		}
	}
}

// Append adds a record to the active log: some commits, which leave this many keys.
//
// After an error the record is not in the log, and another may follow, unless
// [Folder.Err] says that all writing has ended.
func (f *Folder) Append(keys int, payload []byte) error {
	err := f.unseal()
	if err == nil {
		err = f.checkBeforeFirstRecord()
	}
	if err == nil {
		err = f.reserve.spend(func() error { return f.append(keys, payload) })
	}
	f.noteFull(err)
	return err
}

// checkBeforeFirstRecord checks the manifest if the active log is empty. A backup that is
// copied over the files shows in a log that has shrunk, but an empty log cannot shrink.
func (f *Folder) checkBeforeFirstRecord() error {
	// Whoever holds mu checks the manifest too, and a commit need not wait for their syncs.
	if f.ActiveLogBytes() > 0 || f.Err() != nil || !f.mu.TryLock() {
		return nil
	}
	defer f.mu.Unlock()
	return f.checkManifest()
}

// AppendToReserve adds a record that only deletes, for which Append found the disk full.
// It uses the room of the reserve, and returns full if too little of that is left.
func (f *Folder) AppendToReserve(keys int, payload []byte, full error) error {
	var atLeast int64
	if keys > 0 {
		atLeast = f.reserve.wanted.Load()/lastShare + int64(len(payload))
	}
	if err := f.unseal(); err != nil {
		return err
	}
	return f.reserve.borrow(atLeast, full, func() error {
		if err := f.append(keys, payload); err != nil {
			return err
		}
		return f.trimLog() // the zeros after the record would keep the reserve's room
	})
}

func (f *Folder) append(keys int, payload []byte) error {
	if err := f.Err(); err != nil {
		return err
	}
	log := f.active.Load()
	// Before the write, which would otherwise land in a backup that was copied over the log.
	if err := log.Check(); err != nil {
		return f.fail(err)
	}
	written, err := log.Append(wal.Record{Len: uint64(keys), Follows: f.follows, Payload: payload})
	f.written.Add(int64(written))
	if vfs.IsFull(err) {
		return cmp.Or(f.trimLog(), err) // once the record is durably gone, the log is sound
	}
	if err != nil {
		return f.fail(err)
	}
	return nil
}

// trimLog cuts the active log off after its last record, durably. An error ends all writing.
func (f *Folder) trimLog() error {
	if err := f.active.Load().Trim(); err != nil {
		return f.fail(err)
	}
	return nil
}

// checkLogs ends all writing if a log has been removed or replaced. The folder's files are
// then someone else's, such as those of a restored backup, and must be left alone.
func (f *Folder) checkLogs() error {
	f.rotating.RLock()
	defer f.rotating.RUnlock()
	if f.active.Load() == nil {
		return nil
	}
	logs := f.logs.Load()
	err := cmp.Or(logs[0].Check(), logs[1].Check())
	if errors.Is(err, fs.ErrNotExist) {
		_ = f.fail(err) // an earlier failure would hide this one from the caller
	}
	return err
}

// unseal takes the logs' sizes out of the manifest, so that they may grow. That waits for
// the first commit, so that a store that is only read is never written, and opens on a full disk.
func (f *Folder) unseal() error {
	if !f.Sealed() {
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := f.Err(); err != nil {
		return err
	}
	if err := f.checkManifest(); err != nil {
		return err
	}
	m := *f.manifest.Load()
	m.logEnds = [2]int64{}
	return f.reserve.orBorrow(func() error { return f.replaceManifest(m) })
}

// SyncLog makes the active log durable. It may overlap an Append.
func (f *Folder) SyncLog() error {
	f.syncing.Lock()
	defer f.syncing.Unlock()
	if err := f.Err(); err != nil || !f.options.NoSync || f.options.ReadOnly {
		return err
	}
	log := f.active.Load()
	if log == nil {
		return fs.ErrClosed
	}
	err := log.Sync()
	if err == nil {
		err = log.Check()
	}
	if err != nil {
		return f.fail(err)
	}
	return nil
}

// Switch sends later records to the second log. Those may outlive a power cut, so
// all of the first must.
func (f *Folder) Switch() error {
	if err := f.SyncLog(); err != nil {
		return err
	}
	logs := f.logs.Load()
	f.follows = logs[0].End()
	f.active.Store(logs[1])
	return nil
}

// LogBytes returns the size of the records in both logs.
func (f *Folder) LogBytes() int64 {
	logs := f.logs.Load()
	return logs[0].End() + logs[1].End() - 2*int64(wal.HeaderSize)
}

// ActiveLogBytes returns the size of the records in the log that takes commits.
func (f *Folder) ActiveLogBytes() int64 {
	if log := f.active.Load(); log != nil {
		return log.End() - int64(wal.HeaderSize)
	}
	return 0
}

// Verify checks that the manifest and the logs on the disk hold every commit, and
// that the other files are there.
func (f *Folder) Verify() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	_, data, err := f.readManifest()
	if err != nil {
		return needed(manifestName, err)
	}
	// After a failure the manifest may be the next one, whose files are as good.
	if !bytes.Equal(data, f.encoded) && !f.inDoubt.Load() {
		return corruptf("%s was replaced while the store was open", manifestName)
	}
	m := f.manifest.Load()
	for t := range m.tables() {
		files, err := f.Files(t)
		if err == nil {
			err = files.Close()
		}
		if err != nil {
			return err
		}
	}
	logs := f.logs.Load()
	second := logs[1].End() // read first: once it has a record, the first log no longer grows
	_, err = f.readLogs(m, [2]int64{logs[0].End(), second}, func(int, wal.Record) error { return nil })
	return err
}
