package folder

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/alexmap/alexmap/alex/store/internal/vfs"
	"github.com/alexmap/alexmap/alex/store/internal/wal"
)

// A Replay takes a record of log 0 or log 1.
type Replay func(log int, record wal.Record) error

// A namedLog has its name at hand, since each commit checks that it is still in the
// folder: a removed file goes on taking writes.
type namedLog struct {
	*wal.Writer
	name string
}

// A scan is what reading one log found.
type scan struct {
	wal.Extent
	data []byte
}

// readLogs replays both logs. If ends are given, each log is cut off there and
// must be sound up to it.
func (f *Folder) readLogs(m *manifest, ends [2]int64, replay Replay) (scans [2]scan, err error) {
	for i := range scans {
		number := m.log + uint64(i)
		name := m.logName(number)
		data, err := vfs.ReadFile(f.dir, name)
		if err != nil {
			return scans, needed(name, err)
		}
		if size := int64(len(data)); size < ends[i] || m.closed() && size != ends[i] {
			return scans, corruptf("%s has %d bytes, not %d", name, size, ends[i])
		}
		if ends[i] > 0 {
			data = data[:ends[i]]
		}
		extent, err := wal.Read(data, m.idOf(number), func(r wal.Record) error {
			if i == 1 && r.Follows != scans[0].End {
				return corruptf("the log before this one has lost its end")
			}
			return replay(i, r)
		})
		if err != nil {
			return scans, fmt.Errorf("%w (in %s)", err, name)
		}
		if extent.End < ends[i] {
			return scans, corruptf("%s is damaged at byte %d", name, extent.End)
		}
		scans[i] = scan{extent, data}
	}
	return scans, nil
}

// Recover replays the logs, and readies f for commits. It changes no file unless
// both logs are sound. If log 1 has records, f is as after [Folder.Switch].
func (f *Folder) Recover(replay Replay) error {
	m := f.manifest.Load()
	scans, err := f.readLogs(m, m.logEnds, replay)
	if err != nil {
		return err
	}
	var logs [2]*wal.Writer
	if f.options.ReadOnly {
		for i := range logs {
			logs[i] = wal.NewWriter(nil, 0, scans[i].End, true)
		}
		f.logs.Store(&logs)
		return nil
	}
	for i := range logs {
		if logs[i], err = f.resumeLog(m, m.log+uint64(i), scans[i]); err != nil {
			if i == 1 {
				err = errors.Join(err, logs[0].Close())
			}
			return err
		}
	}
	f.logs.Store(&logs)
	f.active.Store(&namedLog{logs[0], m.logName(m.log)})
	if scans[1].Last < scans[1].End {
		f.follows = scans[0].End
		f.active.Store(&namedLog{logs[1], m.logName(m.log + 1)})
	}
	return f.removeLeftovers(m)
}

// resumeLog opens a log. After a crash it drops the torn end and makes the rest
// durable, since only the process may have died.
func (f *Folder) resumeLog(m *manifest, number uint64, s scan) (*wal.Writer, error) {
	file, err := f.dir.Edit(m.logName(number))
	if err != nil {
		return nil, err
	}
	log := wal.NewWriter(file, m.idOf(number), s.End, f.options.NoSync)
	if !m.closed() {
		// A record whose sync failed can be in the system's cache, marked as written.
		if _, err = file.WriteAt(s.data[s.Last:s.End], s.Last); err == nil {
			err = log.Trim()
		}
	}
	if err != nil {
		return nil, errors.Join(err, log.Close())
	}
	return log, nil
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
		logs = append(logs, wal.NewWriter(file, m.idOf(number), int64(wal.HeaderSize), f.options.NoSync))
	}
	return logs, nil
}

// abandonLogs undoes startLogs.
func (f *Folder) abandonLogs(m *manifest, count int, logs []*wal.Writer) {
	for _, log := range logs {
		_ = log.Close() // it is empty
	}
	for i := 0; i < count && !f.inDoubt.Load(); i++ {
		f.remove(m.logName(m.log + 1 - uint64(i)))
	}
}

// rotateLogs replaces as many logs of the old manifest as there are fresh ones.
func (f *Folder) rotateLogs(old, m *manifest, fresh []*wal.Writer) (drop func()) {
	all := slices.Concat(f.logs.Load()[:], fresh)
	f.syncing.Lock()
	f.logs.Store((*[2]*wal.Writer)(all[len(fresh):]))
	if len(fresh) == 2 {
		f.active.Store(&namedLog{fresh[0], m.logName(m.log)})
	}
	f.syncing.Unlock()
	return func() {
		for i, log := range all[:len(fresh)] {
			_ = log.Close() // the tables have all that it held
			f.remove(old.logName(old.log + uint64(i)))
		}
	}
}

// Append adds a record to the active log. If the disk is full it calls makeRoom, which
// is to return the result of one more try. An error is final.
func (f *Folder) Append(keys int, payload []byte, makeRoom func(cause error, try func() error) error) error {
	if err := f.Err(); err != nil {
		return err
	}
	record := wal.Record{Len: uint64(keys), Follows: f.follows, Payload: payload}
	err := f.append(record)
	if vfs.IsFull(err) && f.Err() == nil {
		err = makeRoom(err, func() error { return f.append(record) })
	}
	if err == nil {
		err = f.dir.Check(f.active.Load().name)
	}
	if err != nil {
		return f.fail(err)
	}
	return nil
}

func (f *Folder) append(record wal.Record) error {
	if err := f.unseal(); err != nil {
		return err
	}
	written, err := f.active.Load().Append(record)
	f.written.Add(int64(written))
	return err
}

// checkLogs keeps a new manifest out of a folder that has been emptied. It needs mu.
func (f *Folder) checkLogs() error {
	m := f.manifest.Load()
	err := cmp.Or(f.dir.Check(m.logName(m.log)), f.dir.Check(m.logName(m.log+1)))
	if errors.Is(err, fs.ErrNotExist) {
		return f.fail(err)
	}
	return err
}

// unseal waits for the first commit, so that a store that is only read is never
// written, and opens on a full disk.
func (f *Folder) unseal() error {
	if !f.Sealed() {
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := f.Err(); err != nil {
		return err
	}
	m := *f.manifest.Load()
	m.logEnds = [2]int64{}
	return f.replaceManifest(m)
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
		err = f.dir.Check(log.name)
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
	m, logs := f.manifest.Load(), f.logs.Load()
	f.follows = logs[0].End()
	f.active.Store(&namedLog{logs[1], m.logName(m.log + 1)})
	return nil
}

// LogBytes returns the size of the records in both logs.
func (f *Folder) LogBytes() int64 {
	logs := f.logs.Load()
	return logs[0].End() + logs[1].End() - 2*int64(wal.HeaderSize)
}

// Verify checks that the manifest and the logs on the disk hold every commit, and
// that the other files are there.
func (f *Folder) Verify() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	data, err := vfs.ReadFile(f.dir, manifestName)
	if err != nil {
		return needed(manifestName, err)
	}
	if _, err := parseManifest(data); err != nil {
		return err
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
	second := logs[1].End() // once that has a record, the first has its last
	_, err = f.readLogs(m, [2]int64{logs[0].End(), second}, func(int, wal.Record) error { return nil })
	return err
}
