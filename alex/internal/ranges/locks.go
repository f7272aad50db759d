package ranges

import (
	"sync"

	"golang.org/x/sys/cpu"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/order"
)

// Partition holds the keys of a SyncMap from low up to the next partition's.
//
// It has two locks. A goroutine that holds writer has claimed the partition, and is its
// only writer. mu shuts readers out for the moment in which the map changes. To change
// Entries or retired takes both locks; to read them, either.
//
// Only writer is held while an Update's callback runs, and nobody waits for writer
// with another lock held, so a slow callback holds up only this range's writes. The mu
// of several partitions are locked in key order.
type Partition struct {
	_ cpu.CacheLinePad
	// The locks share one cache line with the fields of Entries that every write changes,
	// so that only one line has to pass from core to core.
	writer  sync.Mutex
	mu      sync.RWMutex
	Entries index.Core

	// retired means that a newer directory has replaced the partition.
	retired bool
	// deferred is slow work from the write under way, to be done once the
	// partition is released. Guarded by writer.
	deferred index.DeferredWork
	// The partitions are rebalanced when the length leaves [minLen, maxLen]. Guarded
	// by writer.
	minLen, maxLen int
	low            gapped.Column // one key, or none in the first partition; never changes
	_              [24]byte      // pads to a size that the allocator aligns to cache lines
}

func (p *Partition) len() int {
	p.mu.RLock()
	defer p.mu.RUnlock()
	return p.Entries.Len()
}

// spins is how often a lock is tried before waiting for it. A lock is held for
// well under a microsecond, and waking a goroutine takes many.
const spins = 2000

// claim locks writer, and spins before it waits.
func (p *Partition) claim() {
	for range spins {
		if p.writer.TryLock() {
			return
		}
	}
	p.writer.Lock()
}

// readLock locks mu for reading, and spins before it waits.
func (p *Partition) readLock() {
	for range spins {
		if p.mu.TryRLock() {
			return
		}
	}
	p.mu.RLock()
}

// ReadUnlock unlocks a partition that [ReadLock] returned.
func (p *Partition) ReadUnlock() { p.mu.RUnlock() }

// Lock shuts readers out of a partition that the caller has claimed.
func (p *Partition) Lock() {
	for range spins {
		if p.mu.TryLock() {
			return
		}
	}
	p.mu.Lock()
}

// Unlock lets readers in again, and keeps the work that the write deferred for [Shared.Release].
func (p *Partition) Unlock() {
	if deferred := p.Entries.TakeDeferredWork(); deferred != (index.DeferredWork{}) {
		p.deferred = deferred
	}
	p.mu.Unlock()
}

// current returns the directory, or nil if there is none yet or it is gathered; the caller
// then needs State.load. It is small enough to inline: with an extra call, the CPU could
// not overlap the cache misses of one lookup with those of the next.
func (s *Shared) current() *directory {
	if state := s.peek(); state != nil {
		if d := state.directory.Load(); d != nil && !d.gathered {
			return d
		}
	}
	return nil
}

// ReadLock returns the partition that covers key, locked for reading.
func ReadLock[K any](s *Shared, key K) *Partition {
	for {
		d := s.current()
		if d == nil {
			d = s.State().load()
		}
		p := d.parts[Range(&d.borders, key)]
		if !p.mu.TryRLock() {
			p.readLock()
		}
		if !p.retired {
			return p
		}
		p.mu.RUnlock()
	}
}

// Claim returns the partition that covers key, with the caller as its one writer.
// forCallback says that the user's code will run under the claim, which may then last long.
func Claim[K any](s *Shared, key K, forCallback bool) *Partition {
	for {
		d := s.current()
		if d == nil {
			d = s.State().load()
		}
		if p := d.parts[Range(&d.borders, key)]; s.claim(d, p, forCallback) {
			return p
		}
	}
}

// claim tries to claim p, a partition of d. It returns false if d has been replaced, and the
// caller must then search again. A gathered directory has one lock for all keys, so it
// is scattered rather than make a writer wait.
func (s *Shared) claim(d *directory, p *Partition, forCallback bool) bool {
	if d.gathered {
		if forCallback || !p.writer.TryLock() {
			s.State().scatter(d)
			return false
		}
	} else if !p.writer.TryLock() {
		p.claim()
	}
	if p.retired {
		p.writer.Unlock()
		return false
	}
	return true
}

// Release ends a claim. If the write deferred some work, or left the partition too large or
// too small, it deals with that.
func (s *Shared) Release(p *Partition) {
	if p.deferred == (index.DeferredWork{}) && !p.needsRebalance() {
		p.writer.Unlock()
	} else {
		s.State().releaseSlow(p)
	}
}

// UnlockAndRelease ends a write: it lets readers in, and then ends the claim.
func (s *Shared) UnlockAndRelease(p *Partition) {
	p.Unlock()
	s.Release(p)
}

// needsRebalance reports whether a claimed partition has left its size limits.
func (p *Partition) needsRebalance() bool {
	n := p.Entries.Len()
	return n < p.minLen || n > p.maxLen
}

// releaseSlow rebalances if p needs it, ends the claim on p, and does its deferred work.
func (s *State) releaseSlow(p *Partition) {
	// This runs last, after the claim has ended, so that other writers need not wait for it.
	defer p.deferred.Do()
	p.deferred = index.DeferredWork{}
	defer p.writer.Unlock()
	if p.needsRebalance() {
		s.rebalance(p)
	}
}

// readLock locks all of parts for reading, or none if one is retired.
func readLock(parts []*Partition) bool {
	for i, p := range parts {
		p.readLock()
		if p.retired {
			readUnlock(parts[:i+1])
			return false
		}
	}
	return true
}

func readUnlock(parts []*Partition) {
	for _, p := range parts {
		p.mu.RUnlock()
	}
}

// Read calls try with the partitions' entries, from the one that covers b on in
// the direction step, until it returns true. The answer holds at one instant:
// to go further, Read starts again with more partitions locked together.
func Read[K any](s *Shared, b order.Bound[K], step int, try func(*index.Core) bool) {
	for width := 1; width > 0; {
		d := s.State().load()
		start := max(-step, 0) * (len(d.parts) - 1) // the first partition, or going down the last
		if b.Kind != order.Unbounded {
			start = Range(&d.borders, b.Key)
		}
		width = d.read(start, step, width, try)
	}
}

// read locks up to width partitions from start on, and calls try with each. It returns 0 if
// try succeeded or no partition is left, and otherwise the width for another attempt.
func (d *directory) read(start, step, width int, try func(*index.Core) bool) int {
	end := min(max(start+step*(width-1), 0), len(d.parts)-1)
	held := d.parts[min(start, end) : max(start, end)+1]
	if !readLock(held) {
		return width
	}
	defer readUnlock(held) // also if a comparison function panics
	for i := start; i != end+step; i += step {
		if try(&d.parts[i].Entries) {
			return 0
		}
	}
	if end+step < 0 || end+step == len(d.parts) {
		return 0
	}
	return 2 * width
}
