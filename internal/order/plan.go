package order

// This file plans the two operations that a lookup needs, Order.Encode and Order.Equal.
// The plans are linked lists, which take fewer instructions and registers to walk than
// slices.

// A shape selects the quickest way to encode the keys of a type.
type shape uint8

const (
	shapeText   shape = iota // a string or byte slice
	shapeBlock               // a byte array
	shapeWords               // only 64-bit integers
	shapeTime                // a single time
	shapePieces              // any other list of pieces
	shapeAny                 // no plan: the type needs a loop over elements, or outgrows a Buffer
)

// A pieceKind says how a piece is read.
type pieceKind uint8

const (
	pieceWord    pieceKind = iota // a 64-bit integer
	pieceInteger                  // any other integer, or a boolean
	pieceFloat
	pieceTime
	pieceText
	pieceRaw // part of a byte array: the last bits of the 8 bytes at the offset
	pieceAddr
)

// A piece is one item in the plan for encoding: a field, or up to 8 bytes of a byte array.
type piece struct {
	next *piece
	kind pieceKind
	room uintptr // the offset by which a text must end, for the later pieces to fit a Buffer
	step
}

// planEncoding returns the shape of a key type, and its first piece if the shape has
// pieces.
func planEncoding(steps []step, kind Kind) (shape, *piece) {
	switch {
	case kind == Bytes && steps[0].op == opBlock:
		return shapeBlock, nil
	case kind == Bytes:
		return shapeText, nil
	}
	var pieces []piece
	for _, s := range steps {
		if s.op == opArray || s.op == opSlice || s.size > 8*shortWords {
			return shapeAny, nil
		}
		pieces = appendPieces(pieces, s)
	}

	// Link the pieces from last to first, and work out the room for each. One word is held
	// back, since a cursor has up to 7 pending bytes and finish stores a whole word.
	result, room := shapeWords, 8*shortWords-8
	var first *piece
	for i := len(pieces) - 1; i >= 0; i-- {
		p := &pieces[i]
		room -= int(p.bits / 8)
		if room < 0 {
			return shapeAny, nil
		}
		if p.kind != pieceWord {
			result = shapePieces
		}
		p.room = uintptr(room)
		p.next = first
		first = p
	}
	if len(pieces) == 1 && first.kind == pieceTime {
		result = shapeTime
	}
	return result, first
}

// appendPieces appends the pieces of one step. It sets each piece's bits to the most that
// the piece writes, not counting the content of a text.
func appendPieces(pieces []piece, s step) []piece {
	p := piece{step: s}
	switch {
	case s.op == opBlock && s.size >= 8:
		p.kind = pieceRaw
		for at := uintptr(0); at < s.size; at += 8 {
			p.offset, p.bits = s.offset+min(at, s.size-8), 8*uint(min(s.size-at, 8))
			pieces = append(pieces, p)
		}
		return pieces
	case s.op == opBlock:
		for at := range s.size {
			pieces = append(pieces, piece{kind: pieceInteger, step: step{offset: s.offset + at, size: 1, bits: 8, flip: s.desc << 56}})
		}
		return pieces
	case s.op == opString || s.op == opBytes:
		p.kind, p.bits = pieceText, 8
	case s.op == opTime:
		p.kind, p.bits = pieceTime, 64+32
	case s.op == opAddr:
		p.kind, p.bits = pieceAddr, 8*(maxFixedSize+1)
	case s.op == opFloat:
		p.kind = pieceFloat
	case s.size != 8:
		p.kind = pieceInteger
	}
	return append(pieces, p)
}

// A check is one item in the plan for equality: a condition that two equal keys meet.
type check struct {
	next *check
	// If selected is not 0, the check is that these bits agree in the word at the offset.
	// Otherwise it compares the field that step describes.
	selected uint64
	step
}

// maxSelectedBlock is the longest byte array that is cheaper to compare by words
// than by a call.
const maxSelectedBlock = 32

// planEquality returns the checks for a key type of the given size. Integers, booleans and
// short byte arrays are equal exactly if their bytes are, so it compares them a word at a
// time, with padding masked out. Those checks are the cheapest, and come first.
func planEquality(steps []step, size uintptr) (first *check) {
	var words, others []check
	for _, s := range steps {
		if s.op == opInteger || s.op == opBool {
			s.op = opBlock
		}
		if s.op != opBlock || size < 8 || s.size > maxSelectedBlock {
			others = append(others, check{step: s})
			continue
		}
		for at := s.offset; at < s.offset+s.size; at++ {
			if len(words) == 0 || at >= words[len(words)-1].offset+8 {
				words = append(words, check{step: step{offset: min(at, size-8)}})
			}
			word := &words[len(words)-1]
			word.selected |= 0xFF << (8 * (at - word.offset))
		}
	}
	checks := append(words, others...)
	for i := len(checks) - 1; i >= 0; i-- {
		checks[i].next, first = first, &checks[i]
	}
	return first
}
