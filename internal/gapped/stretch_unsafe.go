package gapped

import (
	"encoding/binary"
	"math/bits"
	"unsafe"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

// StretchSlots is the most slots that a Stretch covers.
const StretchSlots = 128

// Stretch lists neighbouring entries in the order in which a scan takes them. So
// the scan's own loop, which is inlined into its caller, never looks at a bitmap
// or a direction. The slots count from a base, the address of the first payload of a group.
type Stretch struct {
	Slots [StretchSlots + kernel.GroupSlots]uint16
	Len   int
	// whole picks the bits of a slot that count the codes before its payload.
	whole uintptr

	// Coded says that a code stands for the key, of which Numbers.Word makes the key's
	// bits, and Integers that it is an integer's. Narrow is Form.IsNarrow.
	Coded, Integers, Narrow bool
	Numbers                 keycode.Numbers
}

// NumberIn returns the code and the value in a slot of a Coded stretch.
func NumberIn[V any](base Payload, slot uint16) (int64, *V) {
	var value *V
	size, at := unsafe.Sizeof(*value), uintptr(slot)
	base = unsafe.Add(base, at*size+at&^7*8)
	return *(*int64)(unsafe.Add(base, 8*size+at&7*(8-size))), (*V)(base)
}

// EntryIn returns the entry in a slot of any other stretch.
func EntryIn[K, V any](s *Stretch, base Payload, slot uint16) Payload {
	size := unsafe.Sizeof(Entry[K, V]{})
	if mayBeNarrow[K]() && s.Narrow {
		size = unsafe.Sizeof(Entry[string, V]{})
	}
	return unsafe.Add(base, uintptr(slot)*size+uintptr(slot)&s.whole*8)
}

// eachLane times a slot repeats it four times.
const eachLane = 0x0001000100010001

// setBits lists the positions of the bits in each byte, the lowest first.
var setBits, setBitCounts = func() (lists [256][2]uint64, counts [256]uint8) {
	for b := range lists {
		for rest := uint8(b); rest != 0; rest &= rest - 1 {
			(*[8]uint16)(unsafe.Pointer(&lists[b]))[counts[b]] = uint16(bits.TrailingZeros8(rest))
			counts[b]++
		}
	}
	return lists, counts
}()

// put stores eight slots from index n on.
func (s *Stretch) put(n int, low, high uint64) {
	to := (*[16]byte)(unsafe.Pointer(&s.Slots[n&(StretchSlots-1)]))
	binary.NativeEndian.PutUint64(to[:], low)
	binary.NativeEndian.PutUint64(to[8:], high)
}

// list appends the slots in a word of a bitmap, the first of which is the given one.
func (s *Stretch) list(word uint64, first int, down bool) {
	// Going down, position p stands for slot 63-p, which is p^63.
	at, step := uint64(first)*eachLane, uint64(8*eachLane)
	if down {
		word, at, step = bits.Reverse64(word), at+63*eachLane, -step
	}
	n := s.Len
	for ; word != 0; at, word = at+step, word>>8 {
		lanes := &setBits[uint8(word)]
		s.put(n, lanes[0]^at, lanes[1]^at)
		n += int(setBitCounts[uint8(word)])
	}
	s.Len = n
}

// StretchOver makes s the entries [from, to), up to StretchSlots, of an array that is its base.
func (f *Form) StretchOver(s *Stretch, from, to int, down bool) {
	s.Len, s.whole, s.Coded, s.Integers, s.Narrow = to-from, 0, false, false, f.narrow
	slot, step := from, 1
	if down {
		slot, step = to-1, -1
	}
	for i := range s.Slots[:s.Len] {
		s.Slots[i], slot = uint16(slot), slot+step
	}
}

// StretchInLeaves readies s for Stretch and StretchWhole.
func (f *Form) StretchInLeaves(s *Stretch) {
	s.whole, s.Coded, s.Narrow, s.Numbers = ^uintptr(7), f.kind == order.Number, f.narrow, f.Numbers
	s.Integers = s.Coded && f.Numbers.AreIntegers()
}

// StretchWhole makes s all the entries of a leaf of up to StretchSlots, and returns their base.
func (f *Form) StretchWhole(s *Stretch, l *Leaf, down bool) (base Payload) {
	if s.Len = 0; l.head.Slots <= 64 {
		s.list(l.words[0], 0, down)
	} else {
		first := Count(down)
		s.list(l.words[first], 64*first, down)
		s.list(l.words[1-first], 64-64*first, down)
	}
	return f.PayloadAt(l, 0)
}

// Stretch makes s the first entries of l in the slots [from, to), or going down the
// last: those of one word of the bitmap, or if long of two. It returns their base,
// and the slots that are left.
func (f *Form) Stretch(s *Stretch, l *Leaf, from, to int, down, long bool) (base Payload, restFrom, restTo int) {
	l.mustHave(from)
	l.mustHave(to - 1)
	s.Len = 0
	low, high := from&^63, (to-1)&^63
	reach := min(high-low, 64*Count(long))
	if down {
		low = high - reach
		for at := high; at >= low; at -= 64 {
			s.list(l.wordWithin(at, from, to), at-low, true)
		}
		return f.PayloadAt(l, low), from, low
	}
	for at := low; at <= low+reach; at += 64 {
		s.list(l.wordWithin(at, from, to), at-low, false)
	}
	return f.PayloadAt(l, low), low + reach + 64, to
}
