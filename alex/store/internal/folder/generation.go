package folder

import (
	"errors"
	"io"
	"slices"

	"github.com/alexmap/alexmap/alex/store/internal/vfs"
	"github.com/alexmap/alexmap/alex/store/internal/wal"
)

// syncEvery bounds what a rebuild leaves unsynced, since a commit's sync can have
// to wait for all of it.
const syncEvery = 8 << 20

// A Fill writes a base, and a filter with this salt or none at all.
type Fill func(base, filter io.Writer, salt uint32) error

// Stage writes the files of the next generation, durably. After an error, or a
// panic in fill, none of them remains.
func (f *Folder) Stage(fill Fill) (g Generation, err error) {
	if err := f.Err(); err != nil {
		return g, err
	}
	m := f.current()
	g.Number = m.Number + 1
	base := &output{folder: f, name: baseName(g.Number)}
	filter := &output{folder: f, name: filterName(g.Number)}
	staged := false
	defer func() {
		if !staged {
			_, _ = base.close(), filter.close() // the error that led here matters more
			f.Discard(Generation{Number: m.Number + 1})
		}
	}()
	if err := fill(base, filter, uint32(m.idOf(g.Number))); err != nil {
		return g, err
	}
	if g.Base, err = base.finish(); err != nil {
		return g, err
	}
	if g.Filter, err = filter.finish(); err != nil {
		return g, err
	}
	if err := f.createLog(m, g.Number+1); err != nil {
		return g, err
	}
	err = f.dir.Sync()
	staged = err == nil
	return g, err
}

// Discard removes a generation that was staged but not installed, unless a failed
// Install has left that in doubt.
func (f *Folder) Discard(g Generation) {
	if f.Err() == nil {
		f.remove(baseName(g.Number), filterName(g.Number), logName(g.Number+1))
	}
}

// Install makes a staged generation the store's. It needs a [Folder.Switch] first.
func (f *Folder) Install(g Generation) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := f.Err(); err != nil {
		return err
	}
	m := manifest{ID: f.manifest.ID, Generation: g}
	file, err := f.dir.Edit(logName(g.Number + 1))
	if err != nil {
		return err
	}
	if err := f.replaceManifest(nextName, m); err != nil {
		return errors.Join(err, file.Close())
	}
	old := f.logs.Load()
	f.logs.Store(&[2]*wal.Writer{old[1], wal.NewWriter(file, m.idOf(g.Number+1), int64(wal.HeaderSize), f.noSync)})
	_ = old[0].Close() // the new base has all that it held
	f.remove(logName(g.Number - 1))
	return nil
}

// Retire removes the base and the filter of a generation that has been replaced.
func (f *Folder) Retire(g Generation) {
	if f.remove(baseName(g.Number)); g.Filter.Size > 0 {
		f.remove(filterName(g.Number))
	}
}

// remove ignores errors: the store is whole regardless, and opening it tries again.
func (f *Folder) remove(names ...string) {
	for _, name := range names {
		_ = f.dir.Remove(name)
	}
}

// Files are a generation, open for reading.
type Files struct {
	Base, Filter vfs.Source // Filter may be nil
	Salt         uint32     // of the filter
}

// Close closes both files.
func (files Files) Close() (err error) {
	if files.Filter != nil {
		err = files.Filter.Close()
	}
	return errors.Join(err, files.Base.Close())
}

// Files opens the files of a generation, if they are the ones that it names.
func (f *Folder) Files(g Generation) (Files, error) { return f.openFiles(f.current(), g) }

func (f *Folder) openFiles(m manifest, g Generation) (files Files, err error) {
	files.Salt = uint32(m.idOf(g.Number))
	if files.Base, err = f.openStamped(baseName(g.Number), g.Base); err != nil || g.Filter.Size == 0 {
		return files, err
	}
	if files.Filter, err = f.openStamped(filterName(g.Number), g.Filter); err != nil {
		err = errors.Join(err, files.Base.Close())
	}
	return files, err
}

func (f *Folder) openStamped(name string, want Stamp) (vfs.Source, error) {
	source, size, err := f.dir.Read(name)
	if err != nil {
		return nil, needed(name, err)
	}
	var end [4]byte
	if size != want.Size || size < int64(len(end)) {
		err = corruptf("%s has %d bytes, not %d", name, size, want.Size)
	} else if n, readErr := source.ReadAt(end[:], size-int64(len(end))); n < len(end) {
		err = readErr
	} else if little.Uint32(end[:]) != want.Checksum {
		err = corruptf("%s is damaged, or belongs to another store", name)
	}
	if err != nil {
		return nil, errors.Join(err, source.Close())
	}
	return source, nil
}

// An output streams a file, which it creates at the first write.
type output struct {
	folder       *Folder
	name         string
	file         vfs.File
	size, synced int64
	end          []byte // the last four bytes
}

func (o *output) Write(p []byte) (n int, err error) {
	if o.file == nil {
		if o.file, err = o.folder.dir.Create(o.name); err != nil {
			return 0, err
		}
	}
	n, err = o.file.WriteAt(p, o.size)
	o.folder.written.Add(int64(n))
	o.size += int64(n)
	o.end = append(o.end, p[max(len(p)-4, 0):]...)
	o.end = slices.Delete(o.end, 0, max(len(o.end)-4, 0))
	if err == nil && o.size-o.synced >= syncEvery {
		o.synced, err = o.size, o.file.Sync()
	}
	return n, err
}

func (o *output) finish() (Stamp, error) {
	if o.file == nil {
		return Stamp{}, nil
	}
	return Stamp{o.size, little.Uint32(o.end)}, errors.Join(o.file.Sync(), o.close())
}

func (o *output) close() (err error) {
	if o.file != nil {
		o.file, err = nil, o.file.Close()
	}
	return err
}
