package alex

import (
	"sync"
	"sync/atomic"

	"golang.org/x/sys/cpu"

	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/order"
)

// syncState is all that changes in a SyncMap.
type syncState[K, V any] struct {
	directory atomic.Pointer[directory[K, V]]
	reshaping sync.Mutex    // held to replace the directory
	doublings atomic.Uint32 // of the streak of snapshots that leads to a gathering
}

// partition holds the keys of a SyncMap from low up to the next partition's.
//
// To change entries or retired takes both locks; to read them, either. Only
// writer is held while an Update's callback runs, and nobody waits for writer
// with another lock held, so a slow callback holds up only this range's writes.
// Several mu are taken in key order.
type partition[K, V any] struct {
	_      cpu.CacheLinePad
	writer sync.Mutex
	mu     sync.RWMutex
	// retired means that a newer directory has replaced the partition.
	retired bool
	writes  uint32 // so far; guarded by mu
	// chore is what the write under way has left to do. Guarded by writer.
	chore index.Chore
	// The partitions are reviewed when the length leaves [least, most]. Guarded
	// by writer.
	least, most int
	entries     Map[K, V]
	low         K // ignored in the first partition; never changes
	_           cpu.CacheLinePad
}

// directory lists the partitions in order. Only its pace changes.
type directory[K, V any] struct {
	parts   []*partition[K, V]
	borders index.Borders[K]
	// gathered means that there is one partition for the sake of snapshots.
	gathered bool
	pace
}

// directoryOf returns a directory with the entries of m, which it consumes.
func directoryOf[K, V any](m *Map[K, V]) *directory[K, V] {
	var first K
	parts := divide(nil, first, m, targetKeys(m.Len()))
	return newDirectory(parts, parts[0])
}

// newDirectory takes the order from fresh, which no other goroutine has yet.
func newDirectory[K, V any](parts []*partition[K, V], fresh *partition[K, V]) *directory[K, V] {
	d, lows := &directory[K, V]{parts: parts}, make([]K, len(parts)-1)
	for i, p := range parts[1:] {
		lows[i] = p.low
	}
	index.Place(&d.borders, lows, fresh.entries.index())
	return d
}

func (d *directory[K, V]) len() (total int) {
	for _, p := range d.parts {
		total += p.len()
	}
	return total
}

func (p *partition[K, V]) len() int {
	p.mu.RLock()
	defer p.mu.RUnlock()
	return p.entries.Len()
}

// load begins a call, which holds no lock yet.
func (s *SyncMap[K, V]) load() *directory[K, V] {
	for state := s.shared.Get(); ; {
		switch d := state.directory.Load(); {
		case d == nil:
			state.directory.CompareAndSwap(nil, directoryOf(new(Map[K, V])))
		case d.gathered && d.calls.Add(1) > patience:
			state.scatter(d)
		default:
			return d
		}
	}
}

// spins is how often a lock is tried before waiting for it. A lock is held for
// well under a microsecond, and waking a goroutine takes many.
const spins = 2000

func (p *partition[K, V]) claim() {
	for range spins {
		if p.writer.TryLock() {
			return
		}
	}
	p.writer.Lock()
}

func (p *partition[K, V]) readLock() {
	for range spins {
		if p.mu.TryRLock() {
			return
		}
	}
	p.mu.RLock()
}

// lock shuts readers out of a partition that the caller has claimed.
func (p *partition[K, V]) lock() {
	for range spins {
		if p.mu.TryLock() {
			return
		}
	}
	p.mu.Lock()
}

func (p *partition[K, V]) unlock() {
	p.chore = p.entries.index().TakeChore()
	p.writes++
	p.mu.Unlock()
}

// mayPanic reports whether a lock on p has to be released by a defer. Where it
// need not, Get and Set do without: a defer costs a call its overlap with the next.
func (p *partition[K, V]) mayPanic() bool { return (*index.Index[K, V])(&p.entries).MayPanic() }

// set writes to a partition that the caller has claimed.
func (p *partition[K, V]) set(key K, value V) (old V, added bool) {
	p.lock()
	defer p.unlock()
	return p.entries.Set(key, value)
}

// readLockAt returns the partition that covers key, locked for reading.
func (s *SyncMap[K, V]) readLockAt(key K) *partition[K, V] {
	for {
		// The first tries of load and readLock are spelled out, since calls would
		// cost a lookup its overlap with the next.
		var d *directory[K, V]
		if state := s.shared.Peek(); state != nil {
			d = state.directory.Load()
		}
		if d == nil || d.gathered {
			d = s.load()
		}
		p := d.parts[d.borders.Range(key)]
		if !p.mu.TryRLock() {
			p.readLock()
		}
		if !p.retired {
			return p
		}
		p.mu.RUnlock()
	}
}

// claim returns the partition that covers key, with the caller as its one writer.
// A claim for a callback may last long.
func (s *SyncMap[K, V]) claim(key K, forCallback bool) *partition[K, V] {
	for {
		d := s.load()
		p := d.parts[d.borders.Range(key)]
		if d.gathered && forCallback || !p.writer.TryLock() {
			if d.gathered {
				s.shared.Get().scatter(d)
				continue
			}
			p.claim()
		}
		if !p.retired {
			return p
		}
		p.writer.Unlock()
	}
}

// release ends a claim, and does the slow work that the write calls for.
func (s *SyncMap[K, V]) release(p *partition[K, V]) {
	if n := p.entries.Len(); p.chore == (index.Chore{}) && n >= p.least && n <= p.most {
		p.writer.Unlock()
	} else {
		s.releaseAndTidy(p)
	}
}

func (s *SyncMap[K, V]) releaseAndTidy(p *partition[K, V]) {
	// After the claim ends, or every goroutine would soon meet it.
	defer p.chore.Do()
	p.chore = index.Chore{}
	defer p.writer.Unlock()
	if n := p.entries.Len(); n < p.least || n > p.most {
		s.shared.Get().reshape(p)
	}
}

// readLock locks all of parts for reading, or none if one is retired.
func readLock[K, V any](parts []*partition[K, V]) bool {
	for i, p := range parts {
		if p.readLock(); p.retired {
			readUnlock(parts[:i+1])
			return false
		}
	}
	return true
}

func readUnlock[K, V any](parts []*partition[K, V]) {
	for _, p := range parts {
		p.mu.RUnlock()
	}
}

// read calls try with the partitions' maps, from the one that covers b on in
// the direction step, until it returns true. The answer holds at one instant:
// to go further, read starts again with more partitions locked together.
func (s *SyncMap[K, V]) read(b order.Bound[K], step int, try func(*Map[K, V]) bool) {
	for width := 1; ; {
		d := s.load()
		start := pick(step == order.Up, 0, len(d.parts)-1)
		if b.Kind != order.Unbounded {
			start = d.borders.Range(b.Key)
		}
		end := min(max(start+step*(width-1), 0), len(d.parts)-1)
		held := d.parts[min(start, end) : max(start, end)+1]
		if !readLock(held) {
			continue
		}
		done := tryEach(held, step, try)
		if done || end+step < 0 || end+step == len(d.parts) {
			return
		}
		width *= 2
	}
}

// tryEach calls try with the maps of held, in the direction step, until it
// returns true. It then unlocks them, also if a comparison function panics.
func tryEach[K, V any](held []*partition[K, V], step int, try func(*Map[K, V]) bool) bool {
	defer readUnlock(held)
	for i := range held {
		if try(&held[pick(step == order.Up, i, len(held)-1-i)].entries) {
			return true
		}
	}
	return false
}

func pick(condition bool, then, otherwise int) int {
	if condition {
		return then
	}
	return otherwise
}
