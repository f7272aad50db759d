package ranges

import (
	"slices"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/limits"
)

// partitionCount is about how many partitions a large SyncMap has. More would
// make goroutines meet less often, and Snapshot slower.
const partitionCount = 64

// targetKeys returns the size to aim for in a map of the given length. A
// partition splits above twice that, and two merge if they are within it.
func targetKeys(total int) int {
	return max(total/partitionCount, limits.Current.PartitionKeys)
}

// rebalance splits the partitions that have grown large, and merges those that
// have become small. It passes over any that another writer has claimed. The
// caller keeps its claim on own, so that this partition is dealt with however busy it is.
func (s *State) rebalance(own *Partition) {
	// If another goroutine is at it, the partition's next write comes here
	// again. Waiting would stall this one for no gain.
	if !s.rebalancing.TryLock() {
		return
	}
	defer s.rebalancing.Unlock()
	target := targetKeys(s.directory.Load().len())
	for i := 0; i < len(s.directory.Load().parts); {
		i += s.rebalanceAt(i, target, own)
	}
}

// rebalanceAt merges the partition at from with as many of the next as fit in the target
// size, or splits it if it is too large. It returns how far the caller should advance in
// the list of partitions, which may be a new one.
func (s *State) rebalanceAt(from, target int, own *Partition) int {
	parts := s.directory.Load().parts
	to, keys := from, 0
	for _, p := range parts[from:] {
		if n := p.len(); keys+n > target && min(keys, n) > 0 {
			break
		}
		if p != own {
			if !p.writer.TryLock() {
				break
			}
			defer p.writer.Unlock()
		}
		to++
		keys += p.Entries.Len()
	}
	if to > from+1 || keys > 2*target {
		return s.replace(from, to, target)
	}
	if to > from {
		parts[from].setLimits(target)
	}
	return 1
}

// replace puts new partitions of about the target size in place of the claimed
// ones in [from, to), and returns their number.
func (s *State) replace(from, to, target int) int {
	parts := s.directory.Load().parts
	old := parts[from:to]
	entries := make([]*index.Core, len(old))
	for i, p := range old {
		p.mu.Lock()
		defer p.mu.Unlock()
		entries[i] = &p.Entries
	}
	var joined index.Core
	joined.Join(entries)
	fresh := divide(nil, old[0].low, &joined, target)
	d := newDirectory(slices.Concat(parts[:from], fresh, parts[to:]), joined.Layout())
	d.gathered = target == gatheredKeys
	s.directory.Store(d)
	for _, p := range old {
		p.retired = true
	}
	return len(fresh)
}

// tinyShare says when a partition is too small to be worth a rebalance each time it halves,
// since that visits all partitions: below 1/tinyShare of the least target size.
const tinyShare = 8

// setLimits sets the lengths at which a write to p starts a rebalance: half of what it has,
// and twice the target. A tiny partition waits until it is empty.
func (p *Partition) setLimits(target int) {
	p.minLen, p.maxLen = p.Entries.Len()/2, 2*target
	if p.Entries.Len() < limits.Current.PartitionKeys/tinyShare {
		p.minLen = min(p.Entries.Len(), 1)
	}
}

// divide appends partitions of about the target size with the entries of x,
// which it consumes. The first starts at low.
func divide(parts []*Partition, low gapped.Column, x *index.Core, target int) []*Partition {
	if count := x.Len() / target; count >= 2 {
		middle := x.Len() / count * (count / 2)
		slack := target / 4 // how far the border may move to avoid cutting a leaf
		rank := x.BorderNear(middle, slack)
		border := x.Layout().Keys.Make(1)
		x.CopyKey(border, rank)
		if natural := x.Layout().Natural(); natural != nil {
			natural.DeepCopy(border.Key(0)) // a border outlives the key that it came from
		}
		var below, above index.Core
		below.SliceOf(x, 0, rank)
		above.SliceOf(x, rank, x.Len())
		parts = divide(parts, low, &below, target)
		return divide(parts, border, &above, target)
	}
	p := &Partition{low: low}
	p.Entries.Replace(x)
	p.setLimits(target)
	return append(parts, p)
}
