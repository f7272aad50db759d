package format

import "math/bits"

// keyWeight is what every key weighs apart from its text: the size of an ordinal.
const keyWeight = 8

// Weight estimates the bytes that an entry takes in a file, from its key and the size of
// its encoded value. It is never 0. The store decides by weights when to compact.
func (p Point) Weight(item int) int64 { return keyWeight + int64(len(p.Text)) + int64(item) }

// Weight returns the sum of [Point.Weight] over r.
func (r Run) Weight() int64 {
	weight := keyWeight*int64(r.Len()) + r.block.values.size(r.from, r.to)
	if r.schema.order.isString() {
		for _, key := range r.block.keys.cells[r.from:r.to] {
			weight += int64(len(key))
		}
	}
	return weight
}

// size returns how many bytes a range of items takes in a file.
func (c *column) size(from, to int) (size int64) {
	if c.width != variableWidth {
		return int64(to-from) * int64(c.width)
	}
	for _, cell := range c.cells[from:to] {
		markBits := bits.Len(uint(len(cell)) + 1)
		markBytes := (markBits + 6) / 7 // a varint has 7 bits to a byte
		size += int64(markBytes + len(cell))
	}
	return size
}

// WeighEach sets the [Point.Weight] of each key's entry, or 0 if there is none. It
// decodes no value.
func (f *File) WeighEach(keys []Point, weights []int64) error {
	if width := f.schema.values.width(); width != variableWidth {
		return f.weighFixed(keys, weights, width)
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

// weighFixed sets the weights of entries whose values all have one width. Only a key's
// presence matters then, which is cheaper to find than its value.
func (f *File) weighFixed(keys []Point, weights []int64, width int) error {
	for len(keys) > 0 {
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
	return nil
}
