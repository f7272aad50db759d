package order

import (
	"encoding/binary"
	"math/bits"
	"sync"
	"unsafe"
)

// shortWords is the size of a Buffer's own memory, in words. 128 bytes hold most keys, and
// are cheap to clear on the stack.
const shortWords = 16

// A Buffer holds one key encoding at a time. It is meant for the stack, and its zero value
// is ready to use. Call Release when done with it.
//
// Only whole, aligned words are stored in it. A lookup reads the words back at once, and
// the CPU cannot serve a load from two pending stores. The load would wait until both had
// finished, and so for the cache misses of the lookup before.
type Buffer struct {
	short [shortWords]uint64
	long  *[]uint64 // from longBuffers, once an encoding has outgrown short
}

// longBuffers holds the memory that Buffers borrow for long encodings.
var longBuffers = sync.Pool{New: func() any { return new([]uint64) }}

// Release gives back any memory that a long encoding borrowed. The encoding must not be
// read afterwards, but b may be used again.
func (b *Buffer) Release() {
	if b.long != nil {
		b.releaseLong()
	}
}

// releaseLong is a separate function so that Release inlines.
//
//go:noinline
func (b *Buffer) releaseLong() {
	longBuffers.Put(b.long)
	b.long = nil
}

// words returns the memory that b is using.
func (b *Buffer) words() []uint64 {
	if b.long != nil {
		return *b.long
	}
	return b.short[:]
}

// reserve returns b's memory, with room for n more bytes after end.
func (b *Buffer) reserve(end cursor, n int) unsafe.Pointer {
	words := b.words()

	// The two extra words are for the cursor's pending bytes and for finish.
	if need := (int(end.at)+n)/8 + 2; need > len(words) {
		words = b.grow(need)
	}
	return unsafe.Pointer(&words[0])
}

// grow moves b's contents to borrowed memory of at least need words, and returns that.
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

// A cursor is the end of an encoding that is being written. It collects bytes until they
// fill a word, with the first byte lowest. It is passed by value, so that it stays in
// registers.
type cursor struct {
	at      uintptr // the offset of the word that is not yet full
	pending uint64  // the bytes of that word so far
	scale   uint64  // 256 to the power of the number of those bytes
}

// start returns the cursor of an empty encoding.
func start() cursor { return cursor{scale: 1} }

// store writes a word at an offset in memory, with its lowest byte first.
func store(memory unsafe.Pointer, at uintptr, word uint64) {
	binary.LittleEndian.PutUint64((*[8]byte)(unsafe.Add(memory, at))[:], word)
}

// putWord appends 8 bytes. Multiplying by scale shifts them past the pending bytes: the
// low half of the product completes the current word, and the high half starts the next.
func (c cursor) putWord(memory unsafe.Pointer, word uint64) cursor {
	high, low := bits.Mul64(word, c.scale)
	store(memory, c.at, c.pending|low)
	return cursor{c.at + 8, high, c.scale}
}

// put appends the low n bits of word. n is a multiple of 8 from 8 to 64, and the other
// bits must be 0.
func (c cursor) put(memory unsafe.Pointer, word uint64, n uint) cursor {
	high, low := bits.Mul64(word, c.scale)
	low |= c.pending
	store(memory, c.at, low)
	scale := bits.RotateLeft64(c.scale, int(n))
	if scale <= c.scale { // the rotation wrapped, so the word is full
		c.at, low = c.at+8, high
	}
	return cursor{c.at, low, scale}
}

// finish stores the last word, and returns the encoding's size without its padding.
func (c cursor) finish(memory unsafe.Pointer) int {
	store(memory, c.at, c.pending)
	return int(c.at) + bits.TrailingZeros64(c.scale)/8
}

// bigEndian turns a number at the top of a word into bytes for a cursor, with the most
// significant first.
func bigEndian(number uint64) uint64 { return bits.ReverseBytes64(number) }
