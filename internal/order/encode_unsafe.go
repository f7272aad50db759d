package order

import (
	"net/netip"
	"unsafe"
)

const (
	// A string ends with terminator. So that this sorts below any content, the bytes 0 and
	// 1 are each written as escape, followed by the byte plus one.
	terminator = 0
	escape     = 1

	// Each element of a slice follows anotherElement, and terminator follows the last.
	anotherElement = 1

	// An address starts with its family.
	familyNone, familyIPv4, familyIPv6 = 0, 4, 6

	// maxFixedSize is the most bytes that a step writes, apart from strings and elements:
	// the family and the 16 bytes of an IPv6 address.
	maxFixedSize = 1 + 16

	// highBits is the top bit of each byte of a word.
	highBits = 0x8080808080808080
)

// escapeBits tests 8 bytes at once. Its result has one of highBits set exactly if some
// byte of word is 0 or 1, and so needs an escape.
func escapeBits(word uint64) uint64 { return (word - 0x0202020202020202) &^ word }

// encode writes the encoding of any key to b, from end on, and returns the new end.
func (t *table) encode(key unsafe.Pointer, b *Buffer, end cursor) cursor {
	for i := range t.steps {
		s := &t.steps[i]
		p := unsafe.Add(key, s.offset)
		memory := b.reserve(end, maxFixedSize)
		switch s.op {
		case opInteger, opBool:
			end = end.put(memory, bigEndian(s.integer(p)), s.bits)
		case opFloat:
			end = end.put(memory, bigEndian(s.float(p)), s.bits)
		case opTime:
			seconds, nanoseconds := instant(p)
			end = end.putWord(memory, bigEndian(seconds^s.desc)).put(memory, bigEndian(fraction(nanoseconds, s.desc)), 32)
		case opBlock:
			end = b.putBlock(end, block(p, s.size), s.desc)
		case opString, opBytes:
			end = b.putText(end, text(p), s.desc)
		case opAddr:
			end = end.putAddr(memory, p, s.desc)
			if addr := (*netip.Addr)(p); addr.Is6() {
				end = b.putText(end, addr.Zone(), s.desc)
			}
		case opArray:
			for j := range s.length {
				end = s.element.encode(s.element.at(p, j), b, end)
			}
		case opSlice:
			slice := (*sliceHeader)(p)
			for j := range slice.len {
				end = end.putByte(b.reserve(end, 1), anotherElement, s.desc)
				end = s.element.encode(s.element.at(slice.data, j), b, end)
			}
			end = end.putByte(b.reserve(end, 1), terminator, s.desc)
		}
	}
	return end
}

func (c cursor) putByte(memory unsafe.Pointer, value byte, desc uint64) cursor {
	return c.put(memory, uint64(value^byte(desc)), 8)
}

// putBlock appends the bytes of an array. Their number is fixed, so they need no escapes
// and no terminator.
func (b *Buffer) putBlock(end cursor, content string, desc uint64) cursor {
	memory := b.reserve(end, len(content))
	for ; len(content) >= 8; content = content[8:] {
		end = end.putWord(memory, wordAt(dataOf(content), 0)^desc)
	}
	for i := range len(content) {
		end = end.putByte(memory, content[i], desc)
	}
	return end
}

// putText appends a string, with escapes and a terminator.
func (b *Buffer) putText(end cursor, content string, desc uint64) cursor {
	memory := b.reserve(end, len(content)+1)
	for len(content) > 0 {
		if len(content) >= 8 && escapeBits(wordAt(dataOf(content), 0))&highBits == 0 {
			end, content = end.putWord(memory, wordAt(dataOf(content), 0)^desc), content[8:]
			continue
		}
		next := content[0]
		if next <= escape {
			memory = b.reserve(end, len(content)+2)
			end = end.putByte(memory, escape, desc)
			next++
		}
		end, content = end.putByte(memory, next, desc), content[1:]
	}
	return end.putByte(memory, terminator, desc)
}

// encodeIPv4 returns the family and the four bytes of an IPv4 address, as 40 bits for a
// cursor. low is the address's low half, from addrHalves.
func encodeIPv4(low, desc uint64) uint64 {
	return bigEndian((familyIPv4<<32 | uint64(uint32(low)) ^ desc) << 24)
}

// putAddr appends an address without its zone.
func (c cursor) putAddr(memory, p unsafe.Pointer, desc uint64) cursor {
	high, low := addrHalves(p)
	switch addr := (*netip.Addr)(p); {
	case addr.Is4():
		return c.put(memory, encodeIPv4(low, desc), 40)
	case addr.Is6():
		return c.putByte(memory, familyIPv6, desc).putWord(memory, bigEndian(high^desc)).putWord(memory, bigEndian(low^desc))
	}
	return c.putByte(memory, familyNone, desc)
}
