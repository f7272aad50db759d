package format

import "slices"

// A Run is a view of consecutive entries of one block, still encoded. It is valid until
// its [Walker] moves on.
type Run struct {
	block    *columns
	schema   *Schema // as stored
	from, to int     // indexes in block
}

// Len returns the number of entries.
func (r Run) Len() int { return r.to - r.from }

// Cut splits off up to n entries from the start of r, or from its end.
func (r Run) Cut(n int, fromEnd bool) (piece, rest Run) {
	n = min(n, r.Len())
	piece, rest = r, r
	if fromEnd {
		piece.from, rest.to = r.to-n, r.to-n
	} else {
		piece.to, rest.from = r.from+n, r.from+n
	}
	return piece, rest
}

// Point returns a copy of key i.
func (r Run) Point(i int) Point {
	p := r.schema.order.viewAt(&r.block.keys, r.from+i)
	return Point{p.ordinal, string(p.text)}
}

// Text returns a view of key i, which must not be a number.
func (r Run) Text(i int) []byte { return r.block.keys.cells[r.from+i] }

// AppendOrdinals appends the ordinals of the keys, which must be numbers.
func (r Run) AppendOrdinals(dst []uint64) []uint64 {
	dst = slices.Grow(dst, r.Len())
	keys, order := r.block.keys.items(r.from, r.to), r.schema.order
	if order.width == 8 && order.kind != kindFloat {
		flip := order.ordinalOfBits(0) // the sign bit of a signed key, or 0
		for ; len(keys) >= 8; keys = keys[8:] {
			dst = append(dst, little.Uint64(keys)^flip)
		}
		return dst
	}
	for key := range slices.Chunk(keys, order.width) {
		dst = append(dst, order.ordinal(key))
	}
	return dst
}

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
	// The search covered the whole block, of which r is a part.
	inRun := r.from <= at && at < r.to
	return min(max(at, r.from), r.to) - r.from, found && inRun
}
