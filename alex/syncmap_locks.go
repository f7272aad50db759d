package alex

import (
	"cmp"
	"sync"

	"golang.org/x/sys/cpu"

	"github.com/alexmap/alexmap/gapped"
	"github.com/alexmap/alexmap/internal/bound"
)

// partition holds the keys of a SyncMap from low up to the next partition's.
type partition[K cmp.Ordered, V any] struct {
	_  cpu.CacheLinePad
	mu sync.RWMutex
	// retired means that a newer directory has replaced the partition.
	retired bool
	// The partitions are reviewed when the length leaves [least, most].
	least, most int
	entries     Map[K, V]
	low         K // ignored in the first partition; never changes
	_           cpu.CacheLinePad
}

// directory lists the partitions in order. It never changes.
type directory[K cmp.Ordered, V any] struct {
	parts []*partition[K, V]
	lows  Map[K, int] // to indexes in parts, but for the first
}

func newDirectory[K cmp.Ordered, V any](parts []*partition[K, V]) *directory[K, V] {
	lows, indexes := make([]K, len(parts)-1), make([]int, len(parts)-1)
	for i, p := range parts[1:] {
		lows[i], indexes[i] = p.low, i+1
	}
	index, err := FromSorted(lows, indexes)
	if err != nil {
		panic(err)
	}
	d := &directory[K, V]{parts: parts}
	d.lows.replace(index)
	return d
}

// index returns the index of the partition that covers key.
func (d *directory[K, V]) index(key K) int {
	_, i, _ := d.lows.Floor(key)
	return i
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

func (s *SyncMap[K, V]) load() *directory[K, V] {
	if d := s.directory.Load(); d != nil {
		return d
	}
	var first K
	s.directory.CompareAndSwap(nil, newDirectory(divide(nil, first, new(Map[K, V]), targetKeys(0))))
	return s.directory.Load()
}

// spins is how often a lock is tried before waiting for it. A lock is held for
// well under a microsecond, and waking a goroutine takes many.
const spins = 2000

func (p *partition[K, V]) acquire(write bool) {
	for range spins {
		if write && p.mu.TryLock() || !write && p.mu.TryRLock() {
			return
		}
	}
	if write {
		p.mu.Lock()
	} else {
		p.mu.RLock()
	}
}

// lock returns the partition that covers key, locked.
func (s *SyncMap[K, V]) lock(key K, write bool) *partition[K, V] {
	for {
		d := s.load()
		p := d.parts[d.index(key)]
		if p.acquire(write); !p.retired {
			return p
		}
		if write {
			p.mu.Unlock()
		} else {
			p.mu.RUnlock()
		}
	}
}

// unlock releases a partition after a write, and then does the slow work that
// the write calls for. With the lock held, every goroutine would soon meet it.
func (s *SyncMap[K, V]) unlock(p *partition[K, V]) {
	n := p.entries.Len()
	due, built := n < p.least || n > p.most, p.entries.built
	p.entries.built = false
	p.mu.Unlock()
	if built {
		gapped.Restock[K, V]()
	}
	if due {
		s.reshape()
	}
}

// readLock locks all of parts for reading, or none if one is retired.
func readLock[K cmp.Ordered, V any](parts []*partition[K, V]) bool {
	for i, p := range parts {
		if p.acquire(false); p.retired {
			readUnlock(parts[:i+1])
			return false
		}
	}
	return true
}

func readUnlock[K cmp.Ordered, V any](parts []*partition[K, V]) {
	for _, p := range parts {
		p.mu.RUnlock()
	}
}

// read calls try with the partitions' maps, from the one that covers b on in
// the direction step, until it returns true. The answer holds at one instant:
// to go further, read starts again with more partitions locked together.
func (s *SyncMap[K, V]) read(b bound.Bound[K], step int, try func(*Map[K, V]) bool) {
	for width := 1; ; {
		d := s.load()
		start := pick(step == bound.Up, 0, len(d.parts)-1)
		if b.Kind != bound.None {
			start = d.index(b.Key)
		}
		end := min(max(start+step*(width-1), 0), len(d.parts)-1)
		held := d.parts[min(start, end) : max(start, end)+1]
		if !readLock(held) {
			continue
		}
		done := false
		for i := start; !done && i != end+step; i += step {
			done = try(&d.parts[i].entries)
		}
		readUnlock(held)
		if done || end+step < 0 || end+step == len(d.parts) {
			return
		}
		width *= 2
	}
}
