package format

import (
	"math"
	"sync/atomic"
)

// A Budget is the bytes of heap that several caches may take together. It is safe for
// concurrent use.
type Budget struct{ left atomic.Int64 }

// NewBudget returns a Budget of this many bytes.
func NewBudget(bytes int) *Budget {
	b := new(Budget)
	b.left.Store(int64(bytes))
	return b
}

// A Share is what one cache has taken from a Budget. With a nil Budget it has no limit.
type Share struct {
	Budget *Budget
	taken  atomic.Int64 // negative once it is released
}

// Take reserves this many bytes for the cache, and reports whether the Budget had them.
func (s *Share) Take(bytes int) bool {
	b, n := s.Budget, int64(bytes)
	if b == nil {
		return true
	}
	if b.left.Load() < n {
		return false
	}
	// Another cache may have taken the bytes meanwhile, or s may have been released.
	if b.left.Add(-n) < 0 || s.taken.Add(n) < 0 {
		b.left.Add(n)
		return false
	}
	return true
}

// Release returns to the Budget all that was taken. Every later Take from that Budget
// fails.
func (s *Share) Release() {
	if taken := s.taken.Swap(math.MinInt64); taken > 0 {
		s.Budget.left.Add(taken)
	}
}

const (
	// cachedPageBytes is the size of a cachedPage, rounded up as the allocator does.
	cachedPageBytes = 512
	// IndexCacheBytes is the most that one File takes for its index.
	IndexCacheBytes = maxCachedPages * cachedPageBytes
)

// ShareCache makes f cache its index only while a budget lasts. Call it before any
// query, and release the result when f is closed.
func (f *File) ShareCache(budget *Budget) *Share {
	f.cache.share = &Share{Budget: budget}
	return f.cache.share
}
