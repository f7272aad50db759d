package store

import (
	"cmp"
	"fmt"
	"io/fs"
	"math"
	"time"

	"github.com/alexmap/alexmap/alex/store/internal/bloom"
)

// Options tune a [Store]. A zero field means the default. They may differ from one
// [Open] to the next.
type Options struct {
	// RebuildThreshold flushes the memtable when its keys exceed this share of those in
	// the tables, which count as at least 4,096. The default is 0.1.
	RebuildThreshold float64
	// MaxDeltaBytes bounds the memory for recent writes. The memtable is flushed when it or
	// its log reaches half of this, and writers wait for that rather than pass it, except by
	// the size of one transaction. It is also flushed once it has deleted a quarter of the
	// store, if that is over an eighth of this. The default is 128 MiB.
	MaxDeltaBytes int
	// FilterBits is the size of the Bloom filter of each new table, in bits a
	// key. It is at most 64, and negative for no filter. The default is 10,
	// which lets about 1.3% of absent keys through.
	FilterBits int
	// NoSync returns from a commit before it is on the disk. Commits then survive a
	// killed process, but a power cut may take those since the last [Store.Sync].
	NoSync bool
	// ReadOnly opens a store that exists, and writes nothing, so it serves a read-only
	// disk. Any number of processes may do so at once, but not beside a writer. Writes
	// fail with [ErrReadOnly].
	ReadOnly bool
	// Timeout is how long Open waits for the lock before it fails with [ErrLocked].
	// The default is not to wait.
	Timeout time.Duration
	// FileMode is the permissions of new files, before the umask. It must let the owner
	// read and write. The default is 0o666.
	FileMode fs.FileMode
}

// The defaults, which the fields of Options explain.
const (
	defaultThreshold  = 0.1
	defaultDeltaBytes = 128 << 20
	defaultFilterBits = 10
)

// largestDelta keeps a memtable well within the writes that it can number.
const largestDelta = min(16<<30, math.MaxInt/2)

// resolve checks the options, which may be nil, and returns them with the defaults filled in.
func (o *Options) resolve() (Options, error) {
	r := *cmp.Or(o, new(Options))
	switch {
	case !(r.RebuildThreshold >= 0): // or NaN
		return r, fmt.Errorf("alex: %w: RebuildThreshold is %v, and must be 0 or more", fs.ErrInvalid, r.RebuildThreshold)
	case r.MaxDeltaBytes < 0:
		return r, fmt.Errorf("alex: %w: MaxDeltaBytes is %d, and must be 0 or more", fs.ErrInvalid, r.MaxDeltaBytes)
	case r.FilterBits > bloom.MaxBits:
		return r, fmt.Errorf("alex: %w: FilterBits is %d, and must be at most %d", fs.ErrInvalid, r.FilterBits, bloom.MaxBits)
	case r.Timeout < 0:
		return r, fmt.Errorf("alex: %w: Timeout is %v, and must be 0 or more", fs.ErrInvalid, r.Timeout)
	case r.FileMode != 0 && !r.ReadOnly && r.FileMode&^0o177 != 0o600:
		return r, fmt.Errorf("alex: %w: FileMode is %#o, and must be permissions that include 0600", fs.ErrInvalid, uint32(r.FileMode))
	}
	r.RebuildThreshold = cmp.Or(r.RebuildThreshold, defaultThreshold)
	r.MaxDeltaBytes = min(cmp.Or(r.MaxDeltaBytes, defaultDeltaBytes), largestDelta)
	r.FilterBits = cmp.Or(r.FilterBits, defaultFilterBits)
	return r, nil
}
