package folder

import (
	"errors"
	"io"
	"slices"

	"github.com/alexmap/alexmap/alex/store/internal/vfs"
)

// syncEvery bounds what a table leaves unsynced, since a commit's sync can have
// to wait for all of it.
const syncEvery = 8 << 20

// A Staged is a table that is being written. Each of its files is created at the
// first write.
type Staged struct {
	Table
	file, filter output
}

// Stage starts a table. End it with [Staged.Finish] or [Staged.Discard].
func (f *Folder) Stage(tombstones bool) *Staged {
	s := &Staged{Table: Table{Number: f.next.Add(1) - 1, Tombstones: tombstones}}
	s.file.folder, s.filter.folder = f, f
	s.file.name, s.filter.name = f.manifest.Load().tableNames(&s.Table)
	return s
}

// Writers returns where to write the table and its filter.
func (s *Staged) Writers() (file, filter io.Writer) { return &s.file, &s.filter }

// Finish syncs and closes the files, and records their stamps in the Table.
func (s *Staged) Finish() (err error) {
	s.File, err = s.file.finish()
	if err == nil {
		s.Filter, err = s.filter.finish()
	}
	return err
}

// Discard removes the files of a table that will not be installed.
func (s *Staged) Discard() {
	for _, o := range []*output{&s.file, &s.filter} {
		_ = o.close()
		if o.created { // the error that led here matters more
			o.folder.remove(o.name)
		}
	}
}

// Salt returns the salt of a table's filter.
func (f *Folder) Salt(t *Table) uint32 { return uint32(f.manifest.Load().idOf(t.Number)) }

// Retire removes a table that is not installed, unless a failure has left that in doubt.
func (f *Folder) Retire(t *Table) {
	if f.inDoubt.Load() {
		return
	}
	file, filter := f.manifest.Load().tableNames(t)
	f.remove(file)
	if t.Filter.Size > 0 {
		f.remove(filter)
	}
}

// Files are a table, open for reading.
type Files struct {
	File, Filter vfs.Source // Filter may be nil
}

// Close closes both files.
func (files Files) Close() (err error) {
	if files.Filter != nil {
		err = files.Filter.Close()
	}
	return errors.Join(err, files.File.Close())
}

// Files opens the files of a table, if they are the ones that it names.
func (f *Folder) Files(t *Table) (files Files, err error) {
	file, filter := f.manifest.Load().tableNames(t)
	files.File, err = f.openStamped(file, t.File)
	if err != nil || t.Filter.Size == 0 {
		return files, err
	}
	files.Filter, err = f.openStamped(filter, t.Filter)
	if err != nil {
		err = errors.Join(err, files.File.Close())
	}
	return files, err
}

// openStamped opens a file, and fails unless it has the stamp that the manifest gives.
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
	created      bool
	size, synced int64
	end          []byte // the last four bytes
}

func (o *output) Write(p []byte) (n int, err error) {
	err = o.folder.reserve.spend(func() (err error) {
		if o.file == nil {
			o.created = true
			o.file, err = o.folder.createFile(o.name)
			if err != nil {
				return err
			}
		}
		n, err = o.file.WriteAt(p, o.size)
		return err
	})
	o.folder.noteFull(err)
	o.folder.written.Add(int64(n))
	o.size += int64(n)
	o.end = append(o.end, p[max(len(p)-4, 0):]...)
	o.end = slices.Delete(o.end, 0, max(len(o.end)-4, 0))
	if err == nil && o.size-o.synced >= syncEvery {
		o.synced = o.size
		err = o.file.Sync()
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
		err = o.file.Close()
		o.file = nil
	}
	return err
}
