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
// To change Entries or retired takes both locks; to read them, either. Only
// writer is held while an Update's callback runs, and nobody waits for writer
// with another lock held, so a slow callback holds up only this range's writes.
// Several mu are taken in key order.
type Partition struct {
	_ cpu.CacheLinePad
	// The locks, and what each write changes in Entries, fill one cache line. Each
	// such line has to pass from core to core.
	writer  sync.Mutex
	mu      sync.RWMutex
	Entries index.Core

	// retired means that a newer directory has replaced the partition.
	retired bool
	// deferred is what the write under way has left to do. Guarded by writer.
	deferred index.DeferredWork
	// The partitions are reviewed when the length leaves [least, most]. Guarded
	// by writer.
	minLen, maxLen int
	low            gapped.Column // one key, or none in the first partition; never changes
	_              [32]byte      // up to a size that the allocator aligns to cache lines
}

func (p *Partition) len() int {
	p.mu.RLock()
	defer p.mu.RUnlock()
	return p.Entries.Len()
}

// spins is how often a lock is tried before waiting for it. A lock is held for
// well under a microsecond, and waking a goroutine takes many.
const spins = 2000

func (p *Partition) claim() {
	for range spins {
		if p.writer.TryLock() {
			return
		}
	}
	p.writer.Lock()
}

func (p *Partition) readLock() {
	for range spins {
		if p.mu.TryRLock() {
			return
		}
	}
	p.mu.RLock()
}

// ReadUnlock ends what ReadLock began.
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

// Unlock lets them in again.
func (p *Partition) Unlock() {
	if deferred := p.Entries.TakeDeferredWork(); deferred != (index.DeferredWork{}) {
		p.deferred = deferred
	}
	p.mu.Unlock()
}

// current is State.load, with its first try spelled out: calls would cost a lookup
// its overlap with the next. It returns nil if load has to decide.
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
// A claim for a callback may last long.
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

// claim reports false if p has to be sought again.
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

// Release ends a claim, and does the slow work that the write calls for.
func (s *Shared) Release(p *Partition) {
	if p.deferred == (index.DeferredWork{}) && !p.needsRebalance() {
		p.writer.Unlock()
	} else {
		s.State().releaseSlow(p)
	}
}

// UnlockAndRelease is Unlock and then Release.
func (s *Shared) UnlockAndRelease(p *Partition) {
	p.Unlock()
	s.Release(p)
}

func (p *Partition) needsRebalance() bool {
	n := p.Entries.Len()
	return n < p.minLen || n > p.maxLen
}

func (s *State) releaseSlow(p *Partition) {
	// After the claim ends, or every goroutine would soon meet it.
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
		start := max(-step, 0) * (len(d.parts) - 1)
		if b.Kind != order.Unbounded {
			start = Range(&d.borders, b.Key)
		}
		width = d.read(start, step, width, try)
	}
}

// read is one try of Read, on up to width partitions. It returns the width of the next, or 0.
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
