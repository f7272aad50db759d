package alex

import (
	"slices"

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

// reshape splits the partitions that have grown large, and merges those that
// have become small. It passes over any that another writer has claimed. The
// caller keeps its claim on own, so that however busy, own gets its turn.
func (s *syncState[K, V]) reshape(own *partition[K, V]) {
	// If another goroutine is at it, the partition's next write comes here
	// again. Waiting would stall this one for no gain.
	if !s.reshaping.TryLock() {
		return
	}
	defer s.reshaping.Unlock()
	target := targetKeys(s.directory.Load().len())
	for i := 0; i < len(s.directory.Load().parts); {
		i += s.review(i, target, own)
	}
}

// review reshapes the partition at from, with as many of the next as fit in with
// it, and returns the number of partitions that now stand for them.
func (s *syncState[K, V]) review(from, target int, own *partition[K, V]) int {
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
		to, keys = to+1, keys+p.entries.Len()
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
func (s *syncState[K, V]) replace(from, to, target int) int {
	parts := s.directory.Load().parts
	old := parts[from:to]
	maps := make([]*Map[K, V], len(old))
	for i, p := range old {
		p.mu.Lock()
		defer p.mu.Unlock()
		maps[i] = &p.entries
	}
	fresh := divide(nil, old[0].low, join(maps), target)
	d := newDirectory(slices.Concat(parts[:from], fresh, parts[to:]), fresh[0])
	d.gathered = target == gatheredKeys
	s.directory.Store(d)
	for _, p := range old {
		p.retired = true
	}
	return len(fresh)
}

func (p *partition[K, V]) setLimits(target int) {
	// A review walks all partitions, so it is not worth it for a few keys.
	p.least, p.most = p.entries.Len()/2, 2*target
	if p.entries.Len() < limits.Current.PartitionKeys/8 {
		p.least = min(p.entries.Len(), 1)
	}
}

// divide appends partitions of about the target size with the entries of m,
// which it consumes. The first starts at low.
func divide[K, V any](parts []*partition[K, V], low K, m *Map[K, V], target int) []*partition[K, V] {
	if count := m.Len() / target; count >= 2 {
		rank := m.index().BorderNear(m.Len()/count*(count/2), target/4)
		border, _ := m.Nth(rank)
		o, _ := m.ordering()
		parts = divide(parts, low, m.slice(0, rank), target)
		// A border outlives the key that it came from.
		return divide(parts, o.Detach(border), m.slice(rank, m.Len()), target)
	}
	p := &partition[K, V]{low: low}
	p.entries.index().Replace(m.index())
	p.setLimits(target)
	return append(parts, p)
}

// join returns a map with the entries of maps, which hold ascending key ranges.
func join[K, V any](maps []*Map[K, V]) *Map[K, V] {
	parts := make([]*index.Index[K, V], len(maps))
	for i, m := range maps {
		parts[i] = m.index()
	}
	joined := new(Map[K, V])
	joined.index().Join(parts)
	return joined
}
