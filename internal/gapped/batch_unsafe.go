package gapped

import (
	"encoding/binary"
	"math/bits"
	"unsafe"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// BatchSlots is the most slots that an IterBatch covers.
const BatchSlots = 128

// IterBatch lists up to BatchSlots neighbouring entries in the order in which a scan takes them.
// So the scan's own loop, which is inlined into its caller, never looks at a bitmap or a
// direction.
//
// Each is listed as its distance from a base, which is the first payload of a group. The
// distance is in bytes if usesByteOffsets holds for the map's types, and otherwise in cells.
type IterBatch struct {
	// Slots has the distances, which are not slot numbers. appendSlots stores eight at a time, and
	// may write a group past the last.
	Slots [BatchSlots + kernel.GroupSlots]uint16
	Len   int
	// slotStep and groupStep are what a slot and a group count for.
	slotStep, groupStep uint64
	// groupMask rounds a cell's number down to the number of norms that lie before its payload. It
	// is 0 where there are none.
	groupMask uintptr

	// Numeric says that the keys are numbers, which Numbers makes from their norms, and Integers
	// that they are integers. BytesAsString is Layout.StoresBytesAsString.
	Numeric, Integers, BytesAsString bool
	Numbers                          normkey.Numbers
}

// usesByteOffsets reports whether the byte offset of any entry in a batch fits 16 bits, and
// whether a number's normalized key lies at a fixed distance from its value. It folds to a
// constant.
func usesByteOffsets[K, V any]() bool {
	return unsafe.Sizeof(Entry[K, V]{}) <= 64 && (unsafe.Sizeof(*new(K)) > 8 || unsafe.Sizeof(*new(V)) == 8)
}

// NumberIn returns the normalized key and the value of one element of a batch of numbers.
func NumberIn[K, V any](first Payload, slot uint16) (int64, *V) {
	base := unsafe.Pointer(first)
	size, at := unsafe.Sizeof(*new(V)), uintptr(slot)
	if usesByteOffsets[K, V]() {
		return *(*int64)(unsafe.Add(base, at+8*size)), (*V)(unsafe.Add(base, at))
	}
	base = unsafe.Add(base, at*size+at&^7*8)
	return *(*int64)(unsafe.Add(base, 8*size+at&7*(8-size))), (*V)(base)
}

// EntryIn returns the entry of one element of a batch whose keys are not numbers.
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

// eachLane, multiplied by a 16-bit number, repeats it in all four lanes of a word.
const eachLane = 0x0001000100010001

// bitList has the positions of the set bits of one byte, the lowest first, as 16-bit lanes.
// bytes is how much of lanes they fill.
type bitList struct {
	lanes    [2]uint64
	bytes, _ uint64
}

// position returns the position of the i-th set bit.
func (b *bitList) position(i int) int { return int((*[8]uint16)(unsafe.Pointer(&b.lanes))[i&7]) }

// setBits has the bitList of every byte.
var setBits = func() (lists [256]bitList) {
	for b := range lists {
		for rest := uint8(b); rest != 0; rest &= rest - 1 {
			(*[8]uint16)(unsafe.Pointer(&lists[b].lanes))[lists[b].bytes/2] = uint16(bits.TrailingZeros8(rest))
			lists[b].bytes += 2
		}
	}
	return lists
}()

// appendSlots appends the entries that one word of a bitmap marks. Bit 0 stands for the slot
// first. It lists eight slots at a time, without a branch for each.
func (s *IterBatch) appendSlots(word uint64, first int, down bool) {
	at, slot, group := uint64(first/kernel.GroupSlots)*s.groupStep, s.slotStep, s.groupStep*eachLane
	if down {
		word, at, slot, group = bits.Reverse64(word), at+7*(s.groupStep+slot), -slot, -group
	}
	empty := uint(bits.TrailingZeros64(word)/8) & 7
	at, word = at*eachLane+uint64(empty)*group, word>>(8*empty)
	// No batch covers more than two words, so the stores stay inside Slots.
	lists, to := &setBits, unsafe.Pointer(&s.Slots[s.Len&(BatchSlots-1)])
	for ; word != 0; at, word = at+group, word>>8 {
		list := &lists[uint8(word)]
		binary.NativeEndian.PutUint64((*[16]byte)(to)[:], at+list.lanes[0]*slot)
		binary.NativeEndian.PutUint64((*[16]byte)(to)[8:], at+list.lanes[1]*slot)
		to = unsafe.Add(to, list.bytes)
	}
	s.Len = int(uintptr(to)-uintptr(unsafe.Pointer(&s.Slots))) / 2
}

// InitArrayBatch readies s for n entries of a plain array, which is its base. It returns what to
// multiply an entry's index by.
func (layout *Layout) InitArrayBatch(s *IterBatch, n int) (step int) {
	s.Len, s.groupMask, s.Numeric, s.Integers, s.BytesAsString = n, 0, false, false, layout.bytesAsString
	if layout.byteOffsets {
		return layout.Entries.Size()
	}
	return 1
}

// InitLeafBatch readies s for FillBatch and FillBatchWithLeaf.
func (layout *Layout) InitLeafBatch(s *IterBatch) {
	s.groupMask = 0
	if layout.hasNorms {
		s.groupMask = ^uintptr(kernel.GroupSlots - 1)
	}
	s.Numeric, s.BytesAsString, s.Numbers = layout.kind == order.Number, layout.bytesAsString, layout.Numbers
	s.Integers = s.Numeric && layout.Numbers.AreIntegers()
	s.slotStep, s.groupStep = 1, kernel.GroupSlots
	if layout.byteOffsets {
		s.slotStep, s.groupStep = uint64(layout.payload), uint64(layout.stride)
	}
}

// FillBatchWithLeaf lists all the entries of a leaf of up to BatchSlots slots, and returns their
// base.
func (layout *Layout) FillBatchWithLeaf(s *IterBatch, l *Leaf, down bool) (base Payload) {
	if l.isFlat() {
		return layout.fillFlatBatch(s, l, 0, l.Len(), down)
	}
	s.Len = 0
	if l.header.Slots <= 64 {
		s.appendSlots(l.words[0], 0, down)
	} else {
		first := BoolToInt(down)
		s.appendSlots(l.words[first], 64*first, down)
		s.appendSlots(l.words[1-first], 64-64*first, down)
	}
	return layout.firstCell(l)
}

// shortSlots is how many slots the first batch of a scan covers. Many scans stop after a few
// entries.
const shortSlots = 3 * kernel.GroupSlots

// shortFlatSlots is as many entries as shortSlots hold in a leaf with gaps.
const shortFlatSlots = 16

// fillFlatBatch lists the entries in the slots [from, to) of a flat leaf, and returns their base.
func (layout *Layout) fillFlatBatch(s *IterBatch, l *Leaf, from, to int, down bool) (base Payload) {
	cells, offsets := l.order()[from:to], &cellNumbers
	if layout.byteOffsets {
		offsets = &layout.alloc.cellBytes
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
	return layout.firstCell(l)
}

// cellOffsets lists, for each cell of a flat leaf, what an IterBatch holds for it.
type cellOffsets [flatSlots]uint16

// cellNumbers serves the types for which a batch counts in cells.
var cellNumbers = listCells(1, kernel.GroupSlots)

// listCells returns the distance of each cell from the first, given what a cell and a group count for.
func listCells(cellStep, groupStep uintptr) (offsets cellOffsets) {
	for cell := range offsets {
		offsets[cell] = uint16(cell/kernel.GroupSlots*int(groupStep) + cell%kernel.GroupSlots*int(cellStep))
	}
	return offsets
}

// FillBatch lists the first entries of l in the slots [from, to), or going down the last. It
// covers shortSlots, or if long is set up to BatchSlots. It returns the entries' base, and the
// slots that are left.
func (layout *Layout) FillBatch(s *IterBatch, l *Leaf, from, to int, down, long bool) (base Payload, restFrom, restTo int) {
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
		return layout.fillFlatBatch(s, l, from, to, down), restFrom, restTo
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
		return layout.payloadInCell(&l.header.LeafRef, restTo&^63), restFrom, restTo
	}
	low := from &^ 63
	restFrom = min(to, low+BatchSlots)
	if !long {
		restFrom = min(to, from&^7+shortSlots)
	}
	for at := low; at < restFrom; at += 64 {
		s.appendSlots(l.wordWithin(at, from, restFrom), at-low, false)
	}
	return layout.payloadInCell(&l.header.LeafRef, low), restFrom, to
}
