package order

import (
	"net/netip"
	"unsafe"
)

const (
	// A string ends with terminator. Its bytes 0 and 1 become escape, then the byte plus one.
	terminator = 0
	escape     = 1

	// Each element of a slice follows anotherElement, and terminator follows the last.
	anotherElement = 1

	// An address starts with its family.
	familyNone, familyIPv4, familyIPv6 = 0, 4, 6

	timeSize = 12

	// maxFixedSize bounds what a step writes, apart from strings and elements.
	maxFixedSize = 1 + 16

	highBits = 0x8080808080808080
)

// lowBytes returns a word with some of highBits set if any byte of word needs an escape.
func lowBytes(word uint64) uint64 { return (word - 0x0202020202020202) &^ word }

// encode writes the image of any key to b, from end on, and returns the new end.
func (t *table) encode(key unsafe.Pointer, b *Buffer, end cursor) cursor {
	for i := range t.steps {
		s := &t.steps[i]
		p := unsafe.Add(key, s.offset)
		words := b.reserve(end, maxFixedSize)
		switch s.op {
		case opInteger, opBool:
			end = end.put(words, s.integer(p), uint64(s.bits))
		case opFloat:
			end = end.put(words, s.float(p), uint64(s.bits))
		case opTime:
			seconds, nanoseconds := instant(p)
			end = end.put(words, seconds^s.desc, 64).put(words, fraction(nanoseconds, s.desc), 32)
		case opBlock:
			end = b.putBlock(end, block(p, s.size), s.desc)
		case opString, opBytes:
			end = b.putText(end, text(p), s.desc)
		case opAddr:
			end = b.putAddr(end, p, s.desc)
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

func (c cursor) putByte(words []uint64, value byte, desc uint64) cursor {
	return c.put(words, (uint64(value)^desc)<<56, 8)
}

func (b *Buffer) putBlock(end cursor, content string, desc uint64) cursor {
	words := b.reserve(end, len(content))
	for ; len(content) >= 8; content = content[8:] {
		end = end.put(words, wordAt(content, 0)^desc, 64)
	}
	for i := range len(content) {
		end = end.putByte(words, content[i], desc)
	}
	return end
}

func (b *Buffer) putText(end cursor, content string, desc uint64) cursor {
	words := b.reserve(end, len(content)+1)
	for len(content) > 0 {
		if len(content) >= 8 && lowBytes(wordAt(content, 0))&highBits == 0 {
			end, content = end.put(words, wordAt(content, 0)^desc, 64), content[8:]
			continue
		}
		next := content[0]
		if next <= escape {
			words = b.reserve(end, len(content)+2)
			end = end.putByte(words, escape, desc)
			next++
		}
		end, content = end.putByte(words, next, desc), content[1:]
	}
	return end.putByte(words, terminator, desc)
}

// putAddr needs maxFixedSize reserved.
func (b *Buffer) putAddr(end cursor, p unsafe.Pointer, desc uint64) cursor {
	words, addr := b.words(), (*netip.Addr)(p)
	high, low := addrHalves(p)
	switch {
	case addr.Is4():
		return end.put(words, (familyIPv4<<32|uint64(uint32(low))^desc)<<24, 40)
	case addr.Is6():
		end = end.putByte(words, familyIPv6, desc).put(words, high^desc, 64).put(words, low^desc, 64)
		return b.putText(end, addr.Zone(), desc)
	}
	return end.putByte(words, familyNone, desc)
}
