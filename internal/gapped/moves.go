package gapped

import (
	"math/bits"
	"slices"

	"github.com/alexmap/alexmap/internal/kernel"
)

// Moving a payload takes its type, for the garbage collector's sake. Those moves
// are here, and in insert.go, so that all the rest is compiled only once.

// mover moves the payloads of one type. Its only implementation is moves.
type mover interface {
	newLeaf(groups int) *Leaf
	cloneGroups(l *Leaf) *Leaf
	copyGroups(to, from *Leaf)
	wipe(l *Leaf)
	vacate(l *Leaf, slot int)
	newBuffer() buffer
}

type moves[P any] struct{}

func (moves[P]) copyGroups(to, from *Leaf) { copy(groupsOf[P](to), groupsOf[P](from)) }

func (moves[P]) wipe(l *Leaf) { clear(groupsOf[P](l)) }

func (moves[P]) vacate(l *Leaf, slot int) {
	var zero P
	groupOf[P](l, slot).payloads[slot&7] = zero
}

func (moves[P]) newBuffer() buffer { return new(payloads[P]) }

// buffer holds the payloads of a run. Its only implementation is payloads.
type buffer interface {
	// gather appends the entries in l's slots [from, to) to itself and to codes.
	gather(codes []int64, l *Leaf, from, to int) []int64
	// scatter puts codes, and its payloads from lo on, into the slots.
	scatter(l *Leaf, lo int, codes []int64, slots []int32)
	first() Payload
	reset(wipe bool)
}

type payloads[P any] []P

func (b *payloads[P]) gather(codes []int64, l *Leaf, from, to int) []int64 {
	n := len(codes)
	room := n + min(l.Len(), to-from)
	codes, payloads := slices.Grow(codes, room-n)[:room], slices.Grow(*b, room-n)[:room]
	for base := from &^ 63; base < to; base += 64 {
		for word := l.wordWithin(base, from, to); word != 0; word &= word - 1 {
			slot := base + bits.TrailingZeros64(word)
			g := groupOf[P](l, slot)
			codes[n], payloads[n] = g.codes[slot&7], g.payloads[slot&7]
			n++
		}
	}
	*b = payloads[:n]
	return codes[:n]
}

func (b *payloads[P]) scatter(l *Leaf, lo int, codes []int64, slots []int32) {
	codes, payloads := codes[:len(slots)], (*b)[lo:][:len(slots)]
	for i, slot := range slots {
		g := groupOf[P](l, int(slot))
		g.codes[slot&7], g.payloads[slot&7] = codes[i], payloads[i]
	}
}

func (b *payloads[P]) first() Payload { return Payload(&(*b)[0]) }

func (b *payloads[P]) reset(wipe bool) {
	if wipe {
		clear(*b)
	}
	*b = (*b)[:0]
}

// add appends one entry to a run.
func add[P any](r *run, code int64, payload P) {
	b := r.payloads.(*payloads[P])
	r.codes, *b = append(r.codes, code), append(*b, payload)
}

// grow adds an entry that InsertPayload refused, by building one or more new leaves to
// take the place of the one at spot. It appends them to leaves, and consumes that one.
func grow[P any](f *Form, leaves []*Leaf, spot *kernel.Spot, payload P, spare Spare) []*Leaf {
	l := At(spot.Leaf)
	r := f.start(l.Len()+1, l.head.Owner, l.wearSoFar(), leaves)
	r.gather(l, 0, spot.Below+1)
	rank := len(r.codes)
	add(r, spot.Code, payload)
	r.gather(l, spot.At, int(l.head.Slots))
	return r.regrow(l, spot, rank, spare)
}
