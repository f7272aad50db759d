package memtable

import "encoding/binary"

const (
	wordSize = 8

	// Chunks double in size, so that a small memtable stays small and a large one has few.
	minChunk  = 1 << 10
	doublings = 10
	maxChunk  = minChunk << doublings
	// A value over 1/wasteShare of a chunk gets its own, which bounds the unused end of each.
	wasteShare = 8
)

// A Value is an encoded value. It never changes.
type Value struct {
	word  [wordSize]byte
	width int
	long  []byte
}

// Bytes returns the encoding, which may lie in v.
func (v *Value) Bytes() []byte {
	if v.long != nil {
		return v.long
	}
	return v.word[:v.width]
}

// An arena turns encoded values into words. A value that always fits is its own
// word. Any other is appended, after its length, to a chunk that never moves, and
// its word says where.
type arena struct {
	width  int // of every value, or negative
	chunks [][]byte
	open   int // the chunk that is being filled
}

// inline reports whether every value is its own word.
func (a *arena) inline() bool { return 0 <= a.width && a.width <= wordSize }

// cost returns about how much add takes from the heap.
func (a *arena) cost(item []byte) int {
	if a.inline() {
		return 0
	}
	return len(item) + len(item)/wasteShare + 1
}

// add stores an encoded value, and returns the word that get takes.
func (a *arena) add(item []byte) uint64 {
	if a.inline() {
		var word [wordSize]byte
		copy(word[:], item)
		return binary.LittleEndian.Uint64(word[:])
	}
	at, need := a.open, binary.MaxVarintLen64+len(item)
	if len(a.chunks) == 0 || cap(a.chunks[at])-len(a.chunks[at]) < need {
		at = len(a.chunks)
		size := need
		if need <= maxChunk/wasteShare {
			size, a.open = max(need, minChunk<<min(at, doublings)), at
		}
		a.chunks = append(a.chunks, make([]byte, 0, size))
	}
	chunk := a.chunks[at]
	a.chunks[at] = append(binary.AppendUvarint(chunk, uint64(len(item))), item...)
	return uint64(at)<<32 | uint64(len(chunk))
}

func (a *arena) get(word uint64) (v Value) {
	if a.inline() {
		binary.LittleEndian.PutUint64(v.word[:], word)
		v.width = a.width
		return v
	}
	data := a.chunks[word>>32][uint32(word):]
	size, n := binary.Uvarint(data)
	return Value{long: data[n:][:size:size]}
}
