package order

import (
	"net/netip"
	"unsafe"
)

// This file holds the quick ways to encode a key, on which the time of a lookup depends.
// They follow the plans of plan.go, and fall back on table.encode, which handles every
// key.

// encoding implements Order.Encode.
func (t *table) encoding(key unsafe.Pointer, b *Buffer) string {
	short := unsafe.Pointer(&b.short)
	switch t.shape {
	case shapeWords:
		at := uintptr(0)
		for p := t.pieces; p != nil; p, at = p.next, at+8 {
			store(short, at, bigEndian(*(*uint64)(unsafe.Add(key, p.offset))^p.flip))
		}
		return view(short, int(at))
	case shapePieces:
		if size := t.pieces.write(key, short); size >= 0 {
			return view(short, paddedSize(size))
		}
	case shapeTime:
		p := t.pieces
		seconds, nanoseconds := instant(unsafe.Add(key, p.offset))
		store(short, 0, bigEndian(seconds^p.desc))
		store(short, 8, bigEndian(fraction(nanoseconds, p.desc)))
		return view(short, 16)
	case shapeText:
		return text(key)
	case shapeBlock:
		return view(key, int(t.size))
	}
	encoding := t.writeAny(key, b)
	return view(dataOf(encoding), paddedSize(len(encoding)))
}

// paddedSize rounds size up to a whole number of words.
func paddedSize(size int) int { return (size + 7) &^ 7 }

// appendEncoding implements Order.Append.
func (t *table) appendEncoding(dst []byte, key unsafe.Pointer) []byte {
	var b Buffer
	switch short := unsafe.Pointer(&b.short); t.shape {
	case shapeText, shapeBlock:
		return append(dst, t.encoding(key, &b)...)
	case shapeWords, shapeTime, shapePieces:
		if size := t.pieces.write(key, short); size >= 0 {
			return append(dst, view(short, size)...)
		}
	}
	dst = append(dst, t.writeAny(key, &b)...)
	b.Release()
	return dst
}

// view returns the size bytes at data as a string. It skips the checks of unsafe.String,
// which a lookup would pay for.
func view(data unsafe.Pointer, size int) string {
	return *(*string)(unsafe.Pointer(&struct {
		data unsafe.Pointer
		size int
	}{data, size}))
}

// writeAny writes the encoding of any key to b, and returns it. In b, zeros follow it up
// to the end of a word.
func (t *table) writeAny(key unsafe.Pointer, b *Buffer) string {
	end := t.encode(key, b, start())
	memory := b.reserve(end, 0)
	return view(memory, end.finish(memory))
}

// write encodes the pieces from p on into short, a Buffer's own memory, and returns the
// size. It returns -1 if the encoding may not fit, a string needs an escape, or an address
// is zero or has a zone. It is one long function because a call would push its state out
// of registers.
func (p *piece) write(key, short unsafe.Pointer) int {
	end := start()
	for ; p != nil; p = p.next {
		field := unsafe.Add(key, p.offset)
		if p.kind == pieceWord {
			end = end.putWord(short, bigEndian(*(*uint64)(field)^p.flip))
			continue
		}
		// Each case below leaves its last n bits in word, which the end of the loop
		// appends.
		var word uint64
		n := p.bits
		switch {
		case p.kind == pieceText:
			data, size := dataOf(text(field)), uintptr(len(text(field)))
			if end.at+size > p.room {
				return -1
			}

			// Append the text's whole words, and leave the remaining bytes in word.
			n = uint(size) % 8 * 8
			switch {
			case size >= 8:
				for last := size - 8; ; data, last = unsafe.Add(data, 8), last-8 {
					word = wordAt(data, 0)
					if escapeBits(word)&highBits != 0 {
						return -1
					}
					end = end.putWord(short, word^p.desc)
					if last < 8 {
						word = wordAt(data, last) >> 8 >> (n ^ 56) // the last 8 bytes, less those already appended
						break
					}
				}
			case size >= 4:
				word = load4To7(data, size)
			case size > 0:
				word = load1To3(data, size)
			}
			beyond := allOnes << n
			if escapeBits(word|beyond)&highBits != 0 {
				return -1
			}
			word, n = word^p.desc&^(beyond<<8), n+8 // with the terminator
		case p.kind == pieceTime:
			seconds, nanoseconds := instant(field)
			end = end.putWord(short, bigEndian(seconds^p.desc))
			word, n = bigEndian(fraction(nanoseconds, p.desc)), 32
		case p.kind == pieceFloat:
			word = bigEndian(p.float(field))
		case p.kind == pieceRaw:
			word = (wordAt(field, 0) ^ p.desc) >> (-n & 63)
		case p.kind == pieceInteger:
			word = bigEndian(p.integer(field))
		case (*netip.Addr)(field).Is4():
			_, low := addrHalves(field)
			word, n = encodeIPv4(low, p.desc), 40
		case (*netip.Addr)(field).Is6() && (*netip.Addr)(field).Zone() == "":
			// The family, the 16 bytes, and the terminator of an empty zone.
			high, low := addrHalves(field)
			high, low = bigEndian(high^p.desc), bigEndian(low^p.desc)
			end = end.putWord(short, uint64(familyIPv6^byte(p.desc))|high<<8).putWord(short, high>>56|low<<8)
			word, n = low>>56|uint64(terminator^byte(p.desc))<<8, 16
		default:
			return -1
		}
		end = end.put(short, word, n)
	}
	return end.finish(short)
}
