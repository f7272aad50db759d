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
	Slots [StretchSlots + kernel.GroupSlots]uint8
	Len   int
	// whole picks the bits of a slot that count the codes before its payload.
	whole uintptr

	// Coded says that a code stands for the key, of which Numbers.Word makes the key's bits.
	Coded   bool
	Numbers keycode.Numbers
}

// NumberIn returns the code and the value in a slot of a Coded stretch.
func NumberIn[V any](base Payload, slot uintptr) (int64, *V) {
	var g *group[V]
	g = (*group[V])(unsafe.Add(base, slot&^7*(unsafe.Sizeof(*g)/8)))
	return g.codes[slot&7], &g.payloads[slot&7]
}

// EntryIn returns the entry in a slot of any other stretch.
func EntryIn[K, V any](s *Stretch, base Payload, slot uintptr) *Entry[K, V] {
	var e *Entry[K, V]
	return (*Entry[K, V])(unsafe.Add(base, slot*unsafe.Sizeof(*e)+slot&s.whole*8))
}

// eachByte times a number below 256 repeats it in every byte.
const eachByte = 0x0101010101010101

// setBits lists the positions of the bits in each byte, the lowest first.
var setBits, setBitCounts = func() (lists [256]uint64, counts [256]uint8) {
	for b := range lists {
		for rest := uint8(b); rest != 0; rest &= rest - 1 {
			lists[b] |= uint64(bits.TrailingZeros8(rest)) << (8 * counts[b])
			counts[b]++
		}
	}
	return lists, counts
}()

// list appends the slots in a word of a bitmap, the first of which is the given one.
func (s *Stretch) list(word uint64, first int, down bool) {
	// Going down, position p stands for slot 63-p, which is p^63.
	flip := uint64(first) * eachByte
	if down {
		word, flip = bits.Reverse64(word), flip^63*eachByte
	}
	n := s.Len
	for at := uint64(0); word != 0; at, word = at+8*eachByte, word>>8 {
		binary.LittleEndian.PutUint64(s.Slots[n&(StretchSlots-1):], setBits[uint8(word)]^at^flip)
		n += int(setBitCounts[uint8(word)])
	}
	s.Len = n
}

// Over makes s the entries [from, to) of an array of up to StretchSlots, which is its base.
func (s *Stretch) Over(from, to int, down bool) {
	const lanes = 0x0706050403020100
	s.Len, s.whole, s.Coded = to-from, 0, false
	// Going down, a byte may borrow from those after it, which are past the end.
	slots, step := uint64(from)*eachByte+lanes, uint64(8*eachByte)
	if down {
		slots, step = uint64(to-1)*eachByte-lanes, -step
	}
	for i := 0; i < s.Len; i, slots = i+8, slots+step {
		binary.LittleEndian.PutUint64(s.Slots[i:], slots)
	}
}

// Stretch makes s the first entries of l in the slots [from, to), or going down the
// last: those of one word of the bitmap, or if long of two. It returns their base,
// and the slots that are left.
func (f *Form) Stretch(s *Stretch, l *Leaf, from, to int, down, long bool) (base Payload, restFrom, restTo int) {
	l.mustHave(from)
	l.mustHave(to - 1)
	s.Len, s.whole, s.Coded, s.Numbers = 0, ^uintptr(7), f.kind == order.Number, f.Numbers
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
