package gapped

import (
	"math/bits"
	"unsafe"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

// Stretch is up to 64 neighbouring entries, as a scan takes them one by one. Its
// methods are small enough to inline into the scan's own loop.
//
// It holds addresses rather than pointers, so that an idle cursor keeps no old
// leaf alive. It may be read only while its map is alive and unchanged.
type Stretch struct {
	left   uint64 // the slots not yet taken, in the order of travel
	mirror uint   // 63 going down, when the bits of left are reversed

	keys, values uintptr // of the first slot
	stride, step uintptr // between groups, and between the payloads of one

	// Coded says that a code stands for the key, of which Numbers.Word makes the key's bits.
	Coded   bool
	Numbers keycode.Numbers
}

// More reports whether any entry is left.
func (s *Stretch) More() bool { return s.left != 0 }

// Take returns the place of the next entry.
func (s *Stretch) Take() uintptr {
	slot := uint(bits.TrailingZeros64(s.left)) ^ s.mirror
	s.left &= s.left - 1
	return uintptr(slot)
}

// NumberIn returns the code and the value at a place that Take gave, in a Coded stretch.
func NumberIn[V any](s *Stretch, at uintptr) (int64, *V) {
	var g *group[V]
	address := s.values + at>>3*unsafe.Sizeof(*g)
	g = *(**group[V])(unsafe.Pointer(&address))
	return g.codes[at&7], &g.payloads[at&7]
}

// KeyIn returns the key at a place that Take gave, in any other stretch.
func KeyIn[K any](s *Stretch, at uintptr) K {
	address := s.keys + at>>3*s.stride + at&7*s.step
	return **(**K)(unsafe.Pointer(&address))
}

// ValueIn returns the value beside it.
func ValueIn[V any](s *Stretch, at uintptr) *V {
	address := s.values + at>>3*s.stride + at&7*s.step
	return *(**V)(unsafe.Pointer(&address))
}

// Drop leaves no entry to take.
func (s *Stretch) Drop() { s.left = 0 }

func (s *Stretch) aim(slots uint64, down bool) {
	if s.left, s.mirror = slots, 0; down {
		s.left, s.mirror = bits.Reverse64(slots), 63
	}
}

// Over makes s the given entries, 1 to 64 of them, which are on the heap.
func Over[K, V any](s *Stretch, entries []Entry[K, V], down bool) {
	first := &entries[0]
	s.keys, s.values, s.Coded = uintptr(unsafe.Pointer(&first.Key)), uintptr(unsafe.Pointer(first)), false
	s.stride, s.step = kernel.GroupSlots*unsafe.Sizeof(*first), unsafe.Sizeof(*first)
	s.aim(^uint64(0)>>(64-len(entries)), down)
}

// Stretch makes s the entries of l in those of the slots [from, to) that share a
// word of the bitmap with the first of them, or going down with the last. It
// returns the slots that are left.
func (f *Form) Stretch(s *Stretch, l *Leaf, from, to int, down bool) (restFrom, restTo int) {
	base := from &^ 63
	if restFrom, restTo = base+64, to; down {
		base = (to - 1) &^ 63
		restFrom, restTo = from, base
	}
	s.values, s.stride, s.step = uintptr(f.payloadAt(&l.head.Ref, base)), f.stride, f.payload
	s.keys, s.Coded, s.Numbers = s.values+f.keyOffset, f.kind == order.Number, f.Numbers
	s.aim(l.wordWithin(base, from, to), down)
	return restFrom, restTo
}
