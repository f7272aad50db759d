package ranges

import (
	"sync"
	"sync/atomic"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/index"
)

// State is the mutable part of a SyncMap. The zero State is an empty map.
type State struct {
	directory   directoryPointer
	rebalancing sync.Mutex    // held to replace the directory
	doublings   atomic.Uint32 // how often the streak of snapshots that a gathering needs has doubled
}

// A directory lists one or more partitions in key order. After it is published, only its
// snapshot statistics change.
type directory struct {
	parts   []*Partition
	borders Borders
	// gathered means that all keys were put in one partition, to make snapshots cheap.
	gathered  bool
	snapshots snapshotStats
}

// directoryOf returns a directory with the entries of x, which it consumes.
func directoryOf(x *index.Core) *directory {
	return newDirectory(divide(nil, gapped.Column{}, x, targetKeys(x.Len())), x.Layout())
}

// newDirectory returns a directory of parts, with the borders between them.
func newDirectory(parts []*Partition, layout *gapped.Layout) *directory {
	d := &directory{parts: parts}
	if len(parts) > 1 {
		lows := layout.Keys.Make(len(parts) - 1)
		for i, p := range parts[1:] {
			layout.Keys.Copy(lows.Slice(i, i+1), p.low)
		}
		d.borders = bordersOf(layout, lows)
	}
	return d
}

func (d *directory) len() (total int) {
	for _, p := range d.parts {
		total += p.len()
	}
	return total
}

// load returns the current directory, and creates the first. It may scatter a gathered
// one, so the caller must hold no lock.
func (s *State) load() *directory {
	for {
		d := s.directory.Load()
		switch {
		case d == nil:
			s.directory.storeFirst(directoryOf(new(index.Core)))
		case d.gathered && d.snapshots.calls.Add(1) > maxGatheredCalls:
			s.scatter(d)
		default:
			return d
		}
	}
}

// Len returns the number of keys. It is exact when no write is under way.
func (s *State) Len() int { return s.load().len() }

// Partitions returns the number of ranges.
func (s *State) Partitions() int { return len(s.load().parts) }

// Replace puts the entries of x, which it consumes, in place of all others.
//
// A call that has already loaded the old directory finishes in it. It began before
// this one ended, so it may take effect first.
func (s *State) Replace(x *index.Core) {
	d := directoryOf(x)
	s.rebalancing.Lock()
	defer s.rebalancing.Unlock()
	s.directory.Store(d)
}

// CopyOrder gives a new index the order of the keys.
func (s *State) CopyOrder(empty *index.Core) {
	p := s.load().parts[0]
	p.readLock()
	defer p.mu.RUnlock()
	empty.EmptyLike(&p.Entries)
}

// Clear removes every key, and keeps the order.
func (s *State) Clear() {
	var empty index.Core
	s.CopyOrder(&empty)
	s.Replace(&empty)
}

// Snapshot fills a new index with the entries as they are at one instant.
func (s *State) Snapshot(into *index.Core) {
	d := s.load()
	for !readLock(d.parts) {
		d = s.load()
	}
	var writes uint32
	clones := []*index.Core{into} // a single partition is cloned straight into the result
	if len(d.parts) > 1 {
		cores := make([]index.Core, len(d.parts))
		clones = make([]*index.Core, len(cores))
		for i := range cores {
			clones[i] = &cores[i]
		}
	}
	for i, p := range d.parts {
		clones[i].CloneOf(&p.Entries)
		writes += p.Entries.Writes()
		p.mu.RUnlock()
	}
	s.noteSnapshot(d, writes)
	if len(clones) > 1 {
		into.Join(clones)
	}
}
