package gapped

import (
	"encoding/binary"
	"math/bits"
	"unsafe"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// BatchSlots is the most slots that a Stretch covers.
const BatchSlots = 128

// IterBatch lists neighbouring entries in the order in which a scan takes them. So
// the scan's own loop, which is inlined into its caller, never looks at a bitmap
// or a direction. They count from a base, the address of the first payload of a
// group: in bytes if the types are stretchedInBytes, and otherwise in slots.
type IterBatch struct {
	Slots [BatchSlots + kernel.GroupSlots]uint16
	Len   int
	// slotStep and groupStep are what a slot and a group count for.
	slotStep, groupStep uint64
	// groupMask picks the bits of a slot that count the codes before its payload.
	groupMask uintptr

	// Numeric says that a code stands for the key, of which Numbers.Word makes the key's
	// bits, and Integers that it is an integer's. Narrow is Form.IsNarrow.
	Numeric, Integers, BytesAsString bool
	Numbers                          normkey.Numbers
}

// usesByteOffsets reports whether the offset of any entry in a stretch or a list fits
// 16 bits, and leads to its code too. It folds to a constant.
func usesByteOffsets[K, V any]() bool {
	return unsafe.Sizeof(Entry[K, V]{}) <= 64 && (unsafe.Sizeof(*new(K)) > 8 || unsafe.Sizeof(*new(V)) == 8)
}

// NumberIn returns the code and the value in a slot of a Coded stretch.
func NumberIn[K, V any](first Payload, slot uint16) (int64, *V) {
	base := unsafe.Pointer(first)
	size, at := unsafe.Sizeof(*new(V)), uintptr(slot)
	if usesByteOffsets[K, V]() {
		return *(*int64)(unsafe.Add(base, at+8*size)), (*V)(unsafe.Add(base, at))
	}
	base = unsafe.Add(base, at*size+at&^7*8)
	return *(*int64)(unsafe.Add(base, 8*size+at&7*(8-size))), (*V)(base)
}

// EntryIn returns the entry in a slot of any other stretch.
func EntryIn[K, V any](s *IterBatch, base Payload, slot uint16) Payload {
	if usesByteOffsets[K, V]() {
		return Payload(unsafe.Add(unsafe.Pointer(base), slot))
	}
	size := unsafe.Sizeof(Entry[K, V]{})
	if mayBeByteSlice[K]() && s.BytesAsString {
		size = unsafe.Sizeof(Entry[string, V]{})
	}
	return Payload(unsafe.Add(unsafe.Pointer(base), uintptr(slot)*size+uintptr(slot)&s.groupMask*8))
}

// eachLane times a slot repeats it four times.
const eachLane = 0x0001000100010001

// bitList has the positions of the bits in a byte, the lowest first, and the bytes that those take.
type bitList struct {
	lanes    [2]uint64
	bytes, _ uint64
}

var setBits = func() (lists [256]bitList) {
	for b := range lists {
		for rest := uint8(b); rest != 0; rest &= rest - 1 {
			(*[8]uint16)(unsafe.Pointer(&lists[b].lanes))[lists[b].bytes/2] = uint16(bits.TrailingZeros8(rest))
			lists[b].bytes += 2
		}
	}
	return lists
}()

// appendSlots appends the slots in a word of a bitmap, the first of which is the given one.
func (s *IterBatch) appendSlots(word uint64, first int, down bool) {
	at, slot, group := uint64(first/kernel.GroupSlots)*s.groupStep, s.slotStep, s.groupStep*eachLane
	if down {
		word, at, slot, group = bits.Reverse64(word), at+7*(s.groupStep+slot), -slot, -group
	}
	empty := uint(bits.TrailingZeros64(word)/8) & 7
	at, word = at*eachLane+uint64(empty)*group, word>>(8*empty)
	// No stretch has more than two words, so the stores stay inside Slots.
	lists, to := &setBits, unsafe.Pointer(&s.Slots[s.Len&(BatchSlots-1)])
	for ; word != 0; at, word = at+group, word>>8 {
		list := &lists[uint8(word)]
		binary.NativeEndian.PutUint64((*[16]byte)(to)[:], at+list.lanes[0]*slot)
		binary.NativeEndian.PutUint64((*[16]byte)(to)[8:], at+list.lanes[1]*slot)
		to = unsafe.Add(to, list.bytes)
	}
	s.Len = int(uintptr(to)-uintptr(unsafe.Pointer(&s.Slots))) / 2
}

// InitArrayBatch readies s for n entries of an array that is its base. It returns what
// the index of each is multiplied by.
func (f *Layout) InitArrayBatch(s *IterBatch, n int) (step int) {
	s.Len, s.groupMask, s.Numeric, s.Integers, s.BytesAsString = n, 0, false, false, f.bytesAsString
	if f.byteOffsets {
		return f.Entries.Size()
	}
	return 1
}

// InitLeafBatch readies s for Stretch and StretchWhole.
func (f *Layout) InitLeafBatch(s *IterBatch) {
	s.groupMask, s.Numeric, s.BytesAsString, s.Numbers = ^uintptr(7), f.kind == order.Number, f.bytesAsString, f.Numbers
	s.Integers = s.Numeric && f.Numbers.AreIntegers()
	s.slotStep, s.groupStep = 1, kernel.GroupSlots
	if f.byteOffsets {
		s.slotStep, s.groupStep = uint64(f.payload), uint64(f.stride)
	}
}

// FillBatchWithLeaf makes s all the entries of a leaf of up to StretchSlots, and returns their base.
func (f *Layout) FillBatchWithLeaf(s *IterBatch, l *Leaf, down bool) (base Payload) {
	if l.isFlat() {
		return f.fillFlatBatch(s, l, 0, l.Len(), down)
	}
	s.Len = 0
	if l.header.Slots <= 64 {
		s.appendSlots(l.words[0], 0, down)
	} else {
		first := BoolToInt(down)
		s.appendSlots(l.words[first], 64*first, down)
		s.appendSlots(l.words[1-first], 64-64*first, down)
	}
	return f.payloadInCell(&l.header.LeafRef, 0)
}

// shortSlots is the reach of a stretch that is not long.
const shortSlots = 3 * kernel.GroupSlots

// shortFlatSlots is as many entries as shortSlots hold in a leaf with gaps.
const shortFlatSlots = 16

// fillFlatBatch lists the entries in the slots [from, to) of a flat leaf, and returns their base.
func (f *Layout) fillFlatBatch(s *IterBatch, l *Leaf, from, to int, down bool) (base Payload) {
	cells, offsets := l.order()[from:to], &cellNumbers
	if f.byteOffsets {
		offsets = &f.alloc.cellBytes
	}
	slots := s.Slots[:len(cells)]
	if down {
		for i, cell := range cells {
			slots[len(cells)-1-i] = offsets[cell%flatSlots]
		}
	} else {
		for i, cell := range cells {
			slots[i] = offsets[cell%flatSlots]
		}
	}
	s.Len = len(cells)
	return f.payloadInCell(&l.header.LeafRef, 0)
}

// cellOffsets lists, for each cell of a flat leaf, what an IterBatch holds for it.
type cellOffsets [flatSlots]uint16

// cellNumbers serves the types for which a batch counts in slots.
var cellNumbers = listCells(1, kernel.GroupSlots)

func listCells(cellStep, groupStep uintptr) (offsets cellOffsets) {
	for cell := range offsets {
		offsets[cell] = uint16(cell/kernel.GroupSlots*int(groupStep) + cell%kernel.GroupSlots*int(cellStep))
	}
	return offsets
}

// FillBatch makes s the first entries of l in the slots [from, to), or going down the
// last: those of a few groups, or if long of two words of the bitmap. It returns their
// base, and the slots that are left.
func (f *Layout) FillBatch(s *IterBatch, l *Leaf, from, to int, down, long bool) (base Payload, restFrom, restTo int) {
	l.checkSlot(from)
	l.checkSlot(to - 1)
	if l.isFlat() {
		restFrom, restTo = to, to
		if !long && down {
			restFrom, restTo = from, max(from, to-shortFlatSlots)
			from = restTo
		} else if !long {
			to = min(to, from+shortFlatSlots)
			restFrom = to
		}
		return f.fillFlatBatch(s, l, from, to, down), restFrom, restTo
	}
	s.Len = 0
	if down {
		reach := (to-1)&^63 - 64
		if !long {
			reach = to - shortSlots
		}
		restFrom, restTo = from, max(from, reach)
		for at := (to - 1) &^ 63; at >= restTo&^63; at -= 64 {
			s.appendSlots(l.wordWithin(at, restTo, to), at-restTo&^63, true)
		}
		return f.payloadInCell(&l.header.LeafRef, restTo&^63), restFrom, restTo
	}
	low := from &^ 63
	restFrom = min(to, low+BatchSlots)
	if !long {
		restFrom = min(to, from&^7+shortSlots)
	}
	for at := low; at < restFrom; at += 64 {
		s.appendSlots(l.wordWithin(at, from, restFrom), at-low, false)
	}
	return f.payloadInCell(&l.header.LeafRef, low), restFrom, to
}
