package order

import (
	"encoding/binary"
	"math/bits"
	"sync"
	"unsafe"
)

// shortWords is the size of a Buffer's own memory.
const shortWords = 16

// A Buffer holds one encoding at a time. It is meant for the stack, and its zero
// value is ready to use.
//
// Only whole, aligned words are stored in it. A map reads words back at once,
// and a load that spans two stores waits for both to retire, and so for the cache
// misses of the lookup before.
type Buffer struct {
	short [shortWords]uint64
	long  *[]uint64 // from longBuffers, once an encoding has outgrown short
}

var longBuffers = sync.Pool{New: func() any { return new([]uint64) }}

// Release gives back the memory that a long encoding borrowed. That ends the life of
// the encoding, but b may be used again.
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
func (b *Buffer) reserve(end cursor, n int) unsafe.Pointer {
	words := b.words()
	if need := (int(end.at)+n)/8 + 2; need > len(words) {
		words = b.grow(need)
	}
	return unsafe.Pointer(&words[0])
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

// A cursor is the end of an encoding that is being written. It is passed by value,
// to stay in registers. Its words hold their first byte lowest.
type cursor struct {
	at      uintptr // of the word that is not yet full
	pending uint64  // that word
	scale   uint64  // 256 to the power of the bytes in it
}

// start is the cursor of an empty encoding.
func start() cursor { return cursor{scale: 1} }

func store(memory unsafe.Pointer, at uintptr, word uint64) {
	binary.LittleEndian.PutUint64((*[8]byte)(unsafe.Add(memory, at))[:], word)
}

// putWord appends 8 bytes. One multiplication splits them between two words.
func (c cursor) putWord(memory unsafe.Pointer, word uint64) cursor {
	high, low := bits.Mul64(word, c.scale)
	store(memory, c.at, c.pending|low)
	return cursor{c.at + 8, high, c.scale}
}

// put appends the low n bits of word, 8 to 64, whose other bits are 0.
func (c cursor) put(memory unsafe.Pointer, word uint64, n uint) cursor {
	high, low := bits.Mul64(word, c.scale)
	low |= c.pending
	store(memory, c.at, low)
	scale := bits.RotateLeft64(c.scale, int(n))
	if scale <= c.scale {
		c.at, low = c.at+8, high
	}
	return cursor{c.at, low, scale}
}

// finish stores the last word, and returns the encoding's size without its padding.
func (c cursor) finish(memory unsafe.Pointer) int {
	store(memory, c.at, c.pending)
	return int(c.at) + bits.TrailingZeros64(c.scale)/8
}

// bigEndian turns a number at the top of a word into bytes for a cursor.
func bigEndian(number uint64) uint64 { return bits.ReverseBytes64(number) }
