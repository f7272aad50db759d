package format

import (
	"math"
	"math/bits"
	"sync/atomic"
)

// This file is for a store, which reads many files as one.

// Key returns key i. Its text is a view of the block.
func (r Run) Key(i int) Point {
	keys, order := &r.block.keys, &r.schema.order
	i += r.from
	switch {
	case order.isString():
		return Point{Text: textOf(keys.cells[i])}
	case keys.width == 8:
		return Point{Ordinal: order.ordinalOfBits(little.Uint64(keys.fixed[8*i:]))}
	}
	return Point{Ordinal: order.ordinal(keys.item(i))}
}

// Search returns how many keys of r are below key, and whether the next is key.
func (r Run) Search(key Point) (below int, found bool) {
	keys, p := &r.block.keys, key.view()
	if r.schema.order == ordinalOrder {
		words := keys.fixed[8*r.from : 8*r.to]
		at := floorOfWords(words, p.ordinal)
		if at >= 0 && little.Uint64(words[8*at:]) == p.ordinal {
			return at, true
		}
		return at + 1, false
	}
	at := r.schema.order.floor(keys, p)
	found = r.schema.order.matches(keys, at, p)
	if !found {
		at++
	}
	return min(max(at, r.from), r.to) - r.from, found && r.from <= at && at < r.to
}

// A Decoder is a Coder for walks, which decode many short runs. Where the keys are
// 64-bit integers and the values lie in memory as in a file, it only copies.
type Decoder struct {
	*Coder
	copies                                   bool
	flip                                     uint64 // turns an ordinal into its key
	keyView, valueView, keysView, valuesView []byte // of the Coder's memory
}

// NewDecoder returns a Decoder with a Coder of its own.
func (s *Schema) NewDecoder() Decoder {
	c := s.NewCoder()
	keys, fixedKeys := s.keys.(fixedCodec)
	values, fixedValues := s.values.(fixedCodec)
	if !fixedKeys || !fixedValues || !keys.layout.verbatim || !values.layout.verbatim || s.order.width != 8 || s.order.kind == kindFloat {
		return Decoder{Coder: c}
	}
	_ = c.Decode(Run{}) // which only makes the slices
	return Decoder{c, true, s.order.ordinalOfBits(0), c.key.bytes(), c.value.bytes(), c.keys.bytes(), c.values.bytes()}
}

// Decode is [Coder.Decode].
func (d *Decoder) Decode(run Run) error {
	if !d.copies || run.schema != d.schema {
		return d.Coder.Decode(run)
	}
	copy(d.keysView, run.block.keys.items(run.from, run.to))
	copy(d.valuesView, run.block.values.items(run.from, run.to))
	return nil
}

// DecodeEntry is [Coder.DecodeEntry], for an item of the right width.
func (d *Decoder) DecodeEntry(p Point, item []byte) error {
	if !d.copies {
		return d.Coder.DecodeEntry(p, item)
	}
	little.PutUint64(d.keyView, p.Ordinal^d.flip)
	copy(d.valueView, item)
	return nil
}

// Weight is about what an entry takes in a file, given the size of its item. It is never 0.
func (p Point) Weight(item int) int64 { return 8 + int64(len(p.Text)) + int64(item) }

// Weight returns the sum of [Point.Weight] over r.
func (r Run) Weight() int64 {
	weight := 8*int64(r.Len()) + r.block.values.size(r.from, r.to)
	if r.schema.order.isString() {
		for _, key := range r.block.keys.cells[r.from:r.to] {
			weight += int64(len(key))
		}
	}
	return weight
}

// size returns the bytes that appendItems would append.
func (c *column) size(from, to int) (size int64) {
	if c.width != variableWidth {
		return int64(to-from) * int64(c.width)
	}
	for _, cell := range c.cells[from:to] {
		size += int64(len(cell) + (bits.Len(uint(len(cell))+1)+6)/7)
	}
	return size
}

// WeighEach sets the [Point.Weight] of each key's entry, or 0 if there is none. It
// decodes no value.
func (f *File) WeighEach(keys []Point, weights []int64) error {
	for width := f.schema.values.width(); width != variableWidth && len(keys) > 0; {
		var present [prefetchGroupSize]bool
		group := keys[:min(len(keys), prefetchGroupSize)]
		if err := f.HasEach(group, present[:]); err != nil {
			return err
		}
		for i, key := range group {
			weights[i] = 0
			if present[i] {
				weights[i] = key.Weight(width)
			}
		}
		keys, weights = keys[len(group):], weights[len(group):]
	}
	c := f.cursor()
	defer c.release()
	for i, key := range keys {
		if i+1 < len(keys) {
			f.Prefetch(keys[i+1], 0)
		}
		found, err := c.seek(key.view())
		if err != nil {
			return err
		}
		weights[i] = 0
		if found {
			weights[i] = key.Weight(int(c.block.values.size(c.entry, c.entry+1)))
		}
	}
	return nil
}

// A Budget is the bytes of heap that several caches may take together.
type Budget struct{ left atomic.Int64 }

// NewBudget returns a Budget of this many bytes.
func NewBudget(bytes int) *Budget {
	b := new(Budget)
	b.left.Store(int64(bytes))
	return b
}

// A Share is what one cache has taken from a Budget. With no Budget it has no limit.
type Share struct {
	Budget *Budget
	taken  atomic.Int64 // negative once it is released
}

// Take reports whether the cache may grow by this many bytes.
func (s *Share) Take(bytes int) bool {
	b, n := s.Budget, int64(bytes)
	if b == nil {
		return true
	}
	if b.left.Load() < n {
		return false
	}
	if b.left.Add(-n) < 0 || s.taken.Add(n) < 0 {
		b.left.Add(n)
		return false
	}
	return true
}

// Release gives back all that was taken, for good.
func (s *Share) Release() {
	if taken := s.taken.Swap(math.MinInt64); taken > 0 {
		s.Budget.left.Add(taken)
	}
}

const (
	// cachedPageBytes is the size class of a cachedPage.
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
