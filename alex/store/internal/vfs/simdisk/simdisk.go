// Package simdisk is a folder in memory, for tests. Start at [Disk]. It can fail any call
// ([Disk.Before]), have a size ([Disk.Limit]), and show what a crash at any moment could
// leave ([Disk.Killed], [Disk.PowerCut]).
package simdisk

import (
	"io"
	"io/fs"
	"maps"
	"slices"
	"sync"
	"syscall"

	"github.com/alexmap/alexmap/alex/store/internal/vfs"
)

// A Call names one file call, such as {"sync", "000001.log"}. A call on the folder
// has no name.
type Call struct{ Op, Name string }

// A Disk is a [vfs.Dir].
type Disk struct {
	mu      sync.Mutex
	hook    func(Call) error
	files   map[string]*inode
	durable map[string]*inode
	changes []rename // since the folder was synced
	locks   int      // that are shared, or -1 for one that is not
	handles int
	room    int // for all the files, or 0 for no limit
	peak    int // the most that the files have taken since the last call of Peak
}

// A rename with no from creates a name, and one with no to removes one.
type rename struct {
	from, to string
	file     *inode
}

func (r rename) applyTo(files map[string]*inode) {
	delete(files, r.from)
	if r.to != "" {
		files[r.to] = r.file
	}
}

// An inode is the content of a file: as reads see it, and as a power cut would leave it.
type inode struct {
	data, durable []byte
	changes       []change // since it was synced
}

// A change writes data at offset, or with nil data cuts the file off there.
type change struct {
	offset int
	data   []byte
}

func (c change) applyTo(data []byte) []byte {
	if end := c.offset + len(c.data); end > len(data) {
		data = append(data, make([]byte, end-len(data))...)
	}
	copy(data[c.offset:], c.data)
	if c.data == nil {
		return data[:c.offset]
	}
	return data
}

// New returns an empty Disk.
func New() *Disk { return &Disk{files: map[string]*inode{}, durable: map[string]*inode{}} }

// Before makes every call that can fail ask hook first, and fail with its error. A
// write that fails is half done, and a sync that fails forgets what it had to write.
// The hook may use d, and may be called from several goroutines at once.
func (d *Disk) Before(hook func(Call) error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.hook = hook
}

// Limit makes a write fail, half done, if the files would then pass this many bytes.
// With 0 there is no limit.
func (d *Disk) Limit(bytes int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.room = bytes
}

// Used returns the size of all the files.
func (d *Disk) Used() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.used()
}

// Peak returns the most that all the files have taken at once since the last call.
func (d *Disk) Peak() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	peak := d.peak
	d.peak = d.used()
	return peak
}

func (d *Disk) used() (bytes int) {
	for _, file := range d.files {
		bytes += len(file.data)
	}
	return bytes
}

// Handles returns how many files and locks are open.
func (d *Disk) Handles() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.handles
}

// begin asks the hook, and then locks d.
func (d *Disk) begin(op, name string) (err error) {
	d.mu.Lock()
	if hook := d.hook; hook != nil {
		d.mu.Unlock()
		if err = hook(Call{op, name}); err != nil {
			err = &fs.PathError{Op: op, Path: name, Err: err}
		}
		d.mu.Lock()
	}
	return err
}

func (d *Disk) do(op, name string, act func() error) error {
	err := d.begin(op, name)
	defer d.mu.Unlock()
	if err != nil {
		return err
	}
	return act()
}

func (d *Disk) withFile(op, name string, act func(*inode)) error {
	return d.do(op, name, func() error {
		if d.files[name] == nil {
			return &fs.PathError{Op: op, Path: name, Err: fs.ErrNotExist}
		}
		act(d.files[name])
		return nil
	})
}

func (d *Disk) change(r rename) {
	r.applyTo(d.files)
	d.changes = append(d.changes, r)
}

func (d *Disk) ensure(name string) *inode {
	if d.files[name] == nil {
		d.change(rename{to: name, file: new(inode)})
	}
	return d.files[name]
}

func (d *Disk) newHandle(name string, file *inode) *handle {
	d.handles++
	return &handle{disk: d, name: name, file: file}
}

func (d *Disk) Open(bool) error {
	return d.do("hold", "", func() error {
		d.handles++
		return nil
	})
}

func (d *Disk) Close() error {
	err := d.begin("close", "")
	defer d.mu.Unlock()
	d.handles--
	return err
}

func (d *Disk) Names() (names []string, err error) {
	err = d.do("list", "", func() error {
		names = slices.Sorted(maps.Keys(d.files))
		return nil
	})
	return names, err
}

func (d *Disk) Lock(name string, shared bool) (lock io.Closer, err error) {
	err = d.do("lock", name, func() error {
		if d.locks < 0 || d.locks > 0 && !shared {
			return vfs.ErrLocked
		}
		h := d.newHandle(name, nil)
		h.locks = 1
		if !shared {
			h.locks, h.file = -1, d.ensure(name)
		}
		lock, d.locks = h, d.locks+h.locks
		return nil
	})
	return lock, err
}

func (d *Disk) Create(name string) (file vfs.File, err error) {
	err = d.do("create", name, func() error {
		h := d.newHandle(name, d.ensure(name))
		h.change(change{})
		file = h
		return nil
	})
	return file, err
}

func (d *Disk) Edit(name string) (file vfs.HeldFile, err error) {
	err = d.withFile("edit", name, func(n *inode) { file = d.newHandle(name, n) })
	return file, err
}

func (d *Disk) Read(name string) (source vfs.Source, size int64, err error) {
	err = d.withFile("open", name, func(n *inode) { source, size = d.newHandle(name, n), int64(len(n.data)) })
	return source, size, err
}

func (d *Disk) Rename(from, to string) error {
	return d.withFile("rename", from, func(n *inode) { d.change(rename{from, to, n}) })
}

func (d *Disk) Remove(name string) error {
	return d.withFile("remove", name, func(*inode) { d.change(rename{from: name}) })
}

func (d *Disk) Sync() error {
	return d.do("sync", "", func() error {
		d.durable, d.changes = maps.Clone(d.files), nil
		return nil
	})
}

// A handle is an open file or lock.
type handle struct {
	disk   *Disk
	name   string
	file   *inode
	locks  int // its share of the disk's
	closed bool
}

func (h *handle) begin(op string) error {
	err := h.disk.begin(op, h.name)
	if h.closed {
		return fs.ErrClosed
	}
	return err
}

func (h *handle) change(c change) {
	h.file.data = c.applyTo(h.file.data)
	h.file.changes = append(h.file.changes, c)
}

func (h *handle) ReadAt(p []byte, offset int64) (int, error) {
	err := h.begin("read")
	defer h.disk.mu.Unlock()
	if err != nil {
		return 0, err
	}
	n := copy(p, h.file.data[min(offset, int64(len(h.file.data))):])
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

func (h *handle) WriteAt(p []byte, offset int64) (int, error) {
	err := h.begin("write")
	defer h.disk.mu.Unlock()
	if d := h.disk; err != nil {
		p = p[:len(p)/2]
	} else if d.room > 0 {
		if fits := max(len(h.file.data)+max(d.room-d.used(), 0)-int(offset), 0); fits < len(p) {
			p, err = p[:fits], &fs.PathError{Op: "write", Path: h.name, Err: syscall.ENOSPC}
		}
	}
	if len(p) > 0 {
		h.change(change{int(offset), slices.Clone(p)})
		h.disk.peak = max(h.disk.peak, h.disk.used())
	}
	return len(p), err
}

func (h *handle) Check(written int64) error {
	return h.disk.do("check", h.name, func() error {
		if h.disk.files[h.name] != h.file || int64(len(h.file.data)) < written {
			return &fs.PathError{Op: "check", Path: h.name, Err: fs.ErrNotExist}
		}
		return nil
	})
}

func (h *handle) Truncate(size int64) error {
	err := h.begin("truncate")
	defer h.disk.mu.Unlock()
	if err == nil {
		h.change(change{offset: int(size)})
	}
	return err
}

func (h *handle) Sync() error {
	err := h.begin("sync")
	defer h.disk.mu.Unlock()
	if err == nil {
		for _, c := range h.file.changes {
			h.file.durable = c.applyTo(h.file.durable)
		}
	}
	h.file.changes = nil
	return err
}

func (h *handle) Close() error {
	err := h.begin("close")
	defer h.disk.mu.Unlock()
	if !h.closed {
		h.closed = true
		h.disk.handles--
		h.disk.locks -= h.locks
	}
	return err
}
