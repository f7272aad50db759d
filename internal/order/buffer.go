package order

import (
	"math/bits"
	"runtime"
	"sync"
)

// shortWords is the size of a Buffer's own memory.
const shortWords = 16

// A Buffer holds one image at a time. It is meant for the stack, and its zero
// value is ready to use.
//
// Only whole, aligned words are stored in it. A map reads words back at once,
// and a load that spans two stores waits for both to retire, and so for the cache
// misses of the lookup before.
type Buffer struct {
	short [shortWords]uint64
	long  *[]uint64 // from longBuffers, once an image has outgrown short
}

var longBuffers = sync.Pool{New: func() any { return new([]uint64) }}

// Release gives back the memory that a long image borrowed. That ends the life of
// the image, but b may be used again.
func (b *Buffer) Release() {
	if b.long != nil {
		b.releaseLong()
	}
}

//go:noinline
func (b *Buffer) releaseLong() {
	longBuffers.Put(b.long)
	b.long = nil
}

func (b *Buffer) words() []uint64 {
	if b.long != nil {
		return *b.long
	}
	return b.short[:]
}

// reserve returns b's memory, with room for n more bytes after end.
func (b *Buffer) reserve(end cursor, n int) []uint64 {
	need := int(end.bits/64) + n/8 + 2
	if words := b.words(); need <= len(words) {
		return words
	}
	return b.grow(need)
}

func (b *Buffer) grow(need int) []uint64 {
	old := b.words()
	if b.long == nil {
		b.long = longBuffers.Get().(*[]uint64)
	}
	if len(*b.long) < need {
		*b.long = make([]uint64, max(need, 2*len(old)))
	}
	copy(*b.long, old)
	return *b.long
}

// A cursor is the end of an image that is being written. It is passed by value,
// to stay in registers.
type cursor struct {
	bits    uint64 // the length so far
	pending uint64 // the last bits%64 of them, at the top
}

// put appends the top n bits of word, whose other bits are 0. It has no branch,
// since the lengths of strings cannot be predicted.
func (c cursor) put(words []uint64, word, n uint64) cursor {
	pending := c.pending | word>>(c.bits&63)
	words[c.bits/64] = bigEndian(pending)
	if c.bits&63+n >= 64 {
		pending = word << 1 << (^c.bits & 63)
	}
	return cursor{c.bits + n, pending}
}

const littleEndian = runtime.GOARCH != "s390x" && runtime.GOARCH != "ppc64" &&
	runtime.GOARCH != "mips" && runtime.GOARCH != "mips64"

// bigEndian returns the word whose memory is word's bytes, highest first.
func bigEndian(word uint64) uint64 {
	if littleEndian {
		return bits.ReverseBytes64(word)
	}
	return word
}
