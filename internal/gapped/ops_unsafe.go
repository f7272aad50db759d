package gapped

import (
	"math/bits"
	"unsafe"

	"github.com/alexmap/alexmap/internal/kernel"
)

// typedOps moves the payloads of one type within leaves and between them. That takes their type,
// for the garbage collector's sake, so these few functions are all that is compiled for each
// type.
type typedOps struct {
	*TypeDesc
	// shift moves the entries between at and gap one slot toward the gap.
	shift func(l *Leaf, at, gap int)
	// gather copies the entries in l's slots [from, to), and returns their number.
	gather func(norms []int64, into Payload, l *Leaf, from, to int) int
	// gatherCells copies the entries in some cells of a flat leaf. It leaves norms alone if the leaf
	// has none.
	gatherCells func(norms []int64, into Column, l *Leaf, cells []uint8, hasNorms bool)
	// scatter puts norms, and as many payloads, into the slots.
	scatter      func(l *Leaf, norms []int64, from Payload, slots []int32)
	clearPayload func(p Payload)
	copyGroups   func(to, from *Leaf)
	clearGroups  func(l *Leaf)
}

// group is eight cells of a leaf that has norms. The payloads come first because Go pads a struct
// that ends in a field of no size.
type group[P any] struct {
	payloads [kernel.GroupSlots]P
	norms    [kernel.GroupSlots]int64
}

// groupOf returns the group that holds a cell, which must exist.
func groupOf[P any](l *Leaf, cell int) *group[P] {
	var g *group[P]
	return (*group[P])(unsafe.Add(l.header.Norms, cell>>3*int(unsafe.Sizeof(*g))-int(unsafe.Sizeof(g.payloads))))
}

// plainCell returns the payload in a cell, which must exist, of a leaf that has no norms.
// Norms is then the address of the cell after the first group.
func plainCell[P any](l *Leaf, cell uint8) (p *P) {
	return (*P)(unsafe.Add(l.header.Norms, (int(cell)-kernel.GroupSlots)*int(unsafe.Sizeof(*p))))
}

// copyCells copies all the cells of a leaf to one that is no smaller.
func (s *allocator) copyCells(to, from *Leaf) {
	if s.hasNorms {
		s.copyGroups(to, from)
	} else {
		s.Move(s.firstCell(to), s.firstCell(from), int(from.header.Slots))
	}
}

// clearCells zeroes all the cells of a leaf.
func (s *allocator) clearCells(l *Leaf) {
	if s.hasNorms {
		s.clearGroups(l)
	} else {
		s.Zero(s.firstCell(l), int(l.header.Slots))
	}
}

//go:noinline
func typedOpsOf[P any]() *typedOps {
	return &typedOps{
		TypeDesc: typeDescOf[P](),
		shift: func(l *Leaf, at, gap int) {
			step, g := 1|(at-gap)>>(bits.UintSize-1), groupOf[P](l, gap)
			norm, payload := &g.norms[gap&7], &g.payloads[gap&7]
			for gap != at {
				gap += step
				g = groupOf[P](l, gap)
				*norm, *payload = g.norms[gap&7], g.payloads[gap&7]
				norm, payload = &g.norms[gap&7], &g.payloads[gap&7]
			}
		},
		gather: func(norms []int64, into Payload, l *Leaf, from, to int) (n int) {
			payloads := unsafe.Slice((*P)(unsafe.Pointer(into)), len(norms))
			for base := from &^ 63; base < to; base += 64 {
				for word := l.wordWithin(base, from, to); word != 0; word &= word - 1 {
					slot := base + bits.TrailingZeros64(word)
					g := groupOf[P](l, slot)
					norms[n], payloads[n] = g.norms[slot&7], g.payloads[slot&7]
					n++
				}
			}
			return n
		},
		gatherCells: func(norms []int64, into Column, l *Leaf, cells []uint8, hasNorms bool) {
			payloads := unsafe.Slice((*P)(unsafe.Pointer(into.first)), into.Len)
			if !hasNorms {
				for i, cell := range cells {
					payloads[i] = *plainCell[P](l, cell)
				}
				return
			}
			for i, cell := range cells {
				g := groupOf[P](l, int(cell))
				norms[i], payloads[i] = g.norms[cell&7], g.payloads[cell&7]
			}
		},
		scatter: func(l *Leaf, norms []int64, from Payload, slots []int32) {
			norms, payloads := norms[:len(slots)], unsafe.Slice((*P)(unsafe.Pointer(from)), len(slots))
			for i, slot := range slots {
				g := groupOf[P](l, int(slot))
				g.norms[slot&7], g.payloads[slot&7] = norms[i], payloads[i]
			}
		},
		clearPayload: func(p Payload) {
			var zero P
			*(*P)(unsafe.Pointer(p)) = zero
		},
		copyGroups: func(to, from *Leaf) {
			copy(unsafe.Slice(groupOf[P](to, 0), to.groups()), unsafe.Slice(groupOf[P](from, 0), from.groups()))
		},
		clearGroups: func(l *Leaf) { clear(unsafe.Slice(groupOf[P](l, 0), l.groups())) },
	}
}
