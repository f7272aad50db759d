package folder

import (
	"errors"
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"github.com/alexmap/alexmap/alex/store/internal/vfs"
)

const (
	// reserveUnit is the size of the reserve, which grows in such steps with the manifest.
	// It leaves a few blocks for each small file that emptying a store writes.
	reserveUnit = 64 << 10
	// manifestsInReserve is how many times the reserve is at least the manifest's size.
	manifestsInReserve = 8
	// Deletes that do not empty the store leave 1/lastShare of the reserve for one that does.
	lastShare = 4
)

// A reserve is a file that holds on to a little of the disk, so that a full disk still has
// room to log a delete and to replace the manifest. Writes that add data go through spend,
// which first makes the reserve whole. So only the writes that go through borrow can use it.
type reserve struct {
	folder  *Folder
	wanted  atomic.Int64
	touched atomic.Bool // this process has written the file

	mu   sync.RWMutex // held for reading by spend, and for writing while size changes
	size int64        // of the file; 0 until this process writes it, even if an earlier one left it
}

// fitManifest sets the size of the reserve for a manifest of this many bytes.
func (r *reserve) fitManifest(bytes int) {
	r.wanted.Store(int64(1+manifestsInReserve*bytes/reserveUnit) * reserveUnit)
}

// spend calls write while the reserve is whole, or returns why it cannot be made so.
func (r *reserve) spend(write func() error) error {
	r.mu.RLock()
	if r.size >= r.wanted.Load() {
		defer r.mu.RUnlock()
		return write()
	}
	r.mu.RUnlock()
	if err := r.makeWhole(); err != nil {
		return err
	}
	return r.spend(write)
}

func (r *reserve) makeWhole() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.size >= r.wanted.Load() {
		return nil
	}
	return r.refill()
}

// refill writes the file anew, as far as the disk has room. The caller holds mu.
func (r *reserve) refill() error {
	r.size = 0
	r.touched.Store(true)
	file, err := r.folder.createFile(reserveName)
	if err != nil {
		return err
	}
	// Zeros would take no room on a file system that compresses.
	data := make([]byte, r.wanted.Load())
	_, _ = rand.NewChaCha8([32]byte{}).Read(data) // it never fails
	n, err := file.WriteAt(data, 0)
	r.size = int64(n)
	return errors.Join(err, file.Close())
}

// borrow calls write with the room of the reserve, and then takes back what is left of it.
// It does not call write, and returns full, unless the reserve has at least atLeast bytes.
func (r *reserve) borrow(atLeast int64, full error, write func() error) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.size < atLeast {
		return full
	}
	r.folder.remove(reserveName)
	err := write()
	_ = r.refill() // spend tries again, and has the error
	return err
}

// orBorrow calls write, and if the disk is full calls it again with the room of the
// reserve. It is for writes that give back what they take, such as a new manifest.
func (r *reserve) orBorrow(write func() error) error {
	err := write()
	if r.folder.noteFull(err) && r.folder.Err() == nil {
		return r.borrow(0, err, write)
	}
	return err
}

// noteFull reports whether err means that the disk is full, and remembers it if so.
func (f *Folder) noteFull(err error) bool {
	if !vfs.IsFull(err) {
		return false
	}
	f.wasFull.Store(true)
	return true
}

// MayBeFull reports whether a write has found the disk full since the last call of
// [Folder.ForgetFull], or the last process to write here may have.
func (f *Folder) MayBeFull() bool { return f.wasFull.Load() || f.foundReserve.Load() }

// ForgetFull is for the caller who has given space back.
func (f *Folder) ForgetFull() {
	f.wasFull.Store(false)
	f.foundReserve.Store(false)
}
