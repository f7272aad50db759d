package alex

import (
	"cmp"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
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
// have become small. Only the partitions being replaced are held up.
func (s *SyncMap[K, V]) reshape() {
	// If another goroutine is at it and misses the partition, its next write
	// comes here again. Waiting would stall this one for no gain.
	if !s.reshaping.TryLock() {
		return
	}
	defer s.reshaping.Unlock()
	target := targetKeys(s.load().len())
	for i := 0; i < len(s.load().parts); {
		parts := s.load().parts
		end, keys := i+1, parts[i].len()
		for ; end < len(parts); end++ {
			next := parts[end].len()
			if keys+next > target && min(keys, next) > 0 {
				break
			}
			keys += next
		}
		if end > i+1 || keys > 2*target {
			i += s.replace(i, end, target)
			continue
		}
		parts[i].mu.Lock()
		parts[i].setLimits(target)
		parts[i].mu.Unlock()
		i++
	}
}

// replace puts new partitions of about the target size in place of those in
// [from, to), and returns their number.
func (s *SyncMap[K, V]) replace(from, to, target int) int {
	parts := s.load().parts
	old := parts[from:to]
	maps := make([]*Map[K, V], len(old))
	for i, p := range old {
		p.mu.Lock()
		defer p.mu.Unlock()
		maps[i] = &p.entries
	}
	fresh := divide(nil, old[0].low, join(maps), target)
	s.directory.Store(newDirectory(slices.Concat(parts[:from], fresh, parts[to:])))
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
func divide[K cmp.Ordered, V any](parts []*partition[K, V], low K, m *Map[K, V], target int) []*partition[K, V] {
	if count := m.Len() / target; count >= 2 {
		border := m.borderNear(m.Len()/count*(count/2), target/4)
		parts = divide(parts, low, m.Below(border).Clone(), target)
		return divide(parts, border, m.From(border).Clone(), target)
	}
	p := &partition[K, V]{low: low}
	p.entries.replace(m)
	p.setLimits(target)
	return append(parts, p)
}

// borderNear returns a key at which to divide m, at most slack keys before the
// given rank. It prefers the start of a leaf, where no entry has to be copied.
func (m *Map[K, V]) borderNear(rank, slack int) K {
	var spot kernel.Spot
	key, _ := m.Nth(rank)
	leaf := m.tree.Descend(key, &spot)
	if first, _ := leaf.Entry(int(spot.Leaf.First)); m.Index(first) >= rank-slack {
		key = first
	}
	if keycode.IsText[K]() { // a border outlives the key that it came from
		return keycode.FromText[K](strings.Clone(keycode.Text(key)))
	}
	return key
}

// join returns a map with the entries of maps, which hold ascending key ranges.
func join[K cmp.Ordered, V any](maps []*Map[K, V]) *Map[K, V] {
	trees := make([]*inner.Tree[K, V], len(maps))
	for i, m := range maps {
		trees[i] = &m.tree
	}
	joined := new(Map[K, V])
	joined.tree.Join(trees)
	return joined
}
