package gapped

import (
	"math/bits"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
)

// heat describes the inserts since a leaf was built.
type heat struct {
	rising  uint16 // inserts just after the last one, or after every key
	falling uint16 // inserts just before the last one, or before every key
	debt    uint16 // slots shifted lately, beyond freeShift an insert
}

// inserted returns the number of inserts since the leaf was built.
func (l *Leaf) inserted() int { return int(uint16(l.head.Len - l.head.Built)) }

// runLength returns how many of those went in the commoner direction of a run.
func (l *Leaf) runLength() int { return int(max(l.heat.rising, l.heat.falling)) }

const (
	// freeShift is about the longest mean shift of evenly spread inserts.
	freeShift = 16
	// baseDebt and half a leaf's slots are the shifting that costs about as
	// much as rebuilding the leaf, once the free share is added.
	baseDebt = 256
	// runSkip is the most gaps that a run of inserts leaves between two keys,
	// so that a wrong model cannot waste the room kept for the run.
	runSkip = 8
)

// Admit adds a code at the spot that a search found for it, and returns its payload
// for the caller to store. It returns nil, and changes nothing, if the leaf is
// full or too crowded there; then the entry has to Overflow.
func (f *Form) Admit(spot *kernel.Spot) Payload {
	l := At(spot.Leaf)
	head := &l.head
	if head.Len >= head.Full || spot.Stray {
		return nil
	}
	below, at, code := spot.Below, spot.At, spot.Code
	slot := head.Slot(code)
	window := slot &^ 7
	head.RunAt = 0
	if recent := int(head.Recent); below == recent || at == recent || below < 0 || at == int(head.Slots) {
		if l.runIsOutOfRoom(below, at) {
			return nil
		}
		slot = l.continueRun(below, at, l.climbs(spot, f.stride), slot)
	} else {
		slot = max(min(slot, at-1), below+1)
	}
	filled := slot
	if slot == at {
		filled = l.nearGap(at, window)
		if filled < 0 {
			return nil
		}
		if filled < at {
			slot--
		}
		l.mustHave(slot)
		l.mustHave(filled)
		f.store.shift(l, slot, filled)
	}

	l.mustHave(slot)
	f.codes(&head.Ref, slot>>3)[slot&7] = code
	*head.Word(filled) |= 1 << (filled & 63)
	head.Len++
	if filled < int(head.First) {
		head.First = int16(filled)
	}
	if filled >= int(head.End) {
		head.End = int16(filled + 1)
	}
	head.Recent = int16(slot)
	return f.PayloadAt(l, slot)
}

// Append is Admit for a code that follows all those of a leaf, without a spot. It returns
// nil, and changes nothing, unless there is room after the last entry.
func (f *Form) Append(l *Leaf, code int64) Payload {
	head := &l.head
	end, slots := int(head.End), head.Slots
	if head.Len >= head.Full || uint(end) >= uint(slots) {
		return nil
	}
	slot := max(min(head.Slot(code), int(slots)-1), end)
	if slot > end+runSkip {
		slot = min(slot, end+l.leap())
	}
	f.codes(&head.Ref, slot>>3)[slot&7] = code
	*head.Word(slot) |= 1 << (slot & 63)
	head.Len++
	l.heat.rising++
	head.Drift++
	head.End, head.Recent, head.RunBelow, head.RunAt = int16(slot+1), int16(slot), int16(slot), slots
	return f.payloadAt(&head.Ref, slot)
}

// leap returns the most gaps that a key beyond all others may leave behind it. Where most
// keys come out of order, those that it has overtaken will want them.
func (l *Leaf) leap() int { return max(runSkip, l.inserted()-2*int(l.heat.rising+l.heat.falling)) }

// runIsOutOfRoom reports whether a run that has paid for a rebuild has reached
// an end of the leaf, where every insert would shift further than the last.
func (l *Leaf) runIsOutOfRoom(below, at int) bool {
	// A copy has forgotten the start of its run.
	copiedInRun := l.limit != noLimit && l.runLength() == l.inserted()
	return (at == 0 || below == int(l.head.Slots)-1) && (4*l.runLength() > l.Len()+minSlots || copiedInRun)
}

// continueRun chooses the slot for an insert that is next to the last one or at
// an end. It keeps to the side of the gaps from which the run comes, and
// returns at if there are none.
func (l *Leaf) continueRun(below, at int, climbs bool, home int) (slot int) {
	skip := runSkip
	if drift := Count(at == int(l.head.Slots)) - Count(below < 0); drift != 0 {
		l.head.Drift += int16(drift)
		skip = l.leap()
	}
	if climbs {
		l.heat.rising++
		slot = max(min(home, below+1+skip, at-1), below+1)
		if slot+1 < at {
			l.head.RunBelow, l.head.RunAt = int16(slot), int16(at)
		}
		return slot
	}
	l.heat.falling++
	if l.isFlat() {
		home = at
	}
	// Later keys will push leftward, so start from the window's far half.
	slot = max(min(max(home+kernel.GroupSlots, at-1-skip), at-1), below+1)
	if slot-1 > below {
		l.head.RunBelow, l.head.RunAt = int16(below), int16(slot)
	}
	return slot
}

// climbs reports whether an insert of a run follows the entry below spot, rather
// than the one at it.
func (l *Leaf) climbs(spot *kernel.Spot, stride uintptr) bool {
	switch {
	case spot.At == int(l.head.Slots):
		return true
	case spot.Below < 0 || l.isFlat():
		return spot.Below == int(l.head.Recent)
	}
	// Two runs may be closing in on each other; this one has the nearer key.
	s := sizes{stride: stride}
	return uint64(spot.Code-s.CodeAt(l, spot.Below)) <= uint64(s.CodeAt(l, spot.At)-spot.Code)
}

// nearGap chooses the gap to shift entries into, to make room just before slot
// at. It returns -1 if that is too far, or the leaf has shifted too much lately.
//
// A shift within the new key's window moves no key out of its own. Beyond it,
// rightward is better: keys sit in the first half of their windows.
func (l *Leaf) nearGap(at, window int) int {
	left, right := l.gapBefore(at), l.gapFrom(at)
	toLeft, toRight := at-1-left, right-at
	if left < window {
		toLeft += kernel.GroupSlots
	}
	gap, distance := right, toRight
	if left >= 0 && (toLeft < toRight || right == int(l.head.Slots)) {
		gap, distance = left, at-1-left
	}
	debt := max(int(l.heat.debt)+distance-freeShift, 0)
	if distance > limits.Current.Shift || debt > baseDebt+int(l.head.Slots)/2 {
		return -1
	}
	l.heat.debt = uint16(debt)
	return gap
}

// gapFrom returns the first gap at or after slot, or the number of slots.
func (l *Leaf) gapFrom(slot int) int {
	for ; slot < int(l.head.Slots); slot = slot&^63 + 64 {
		if gaps := ^*l.head.Word(slot) >> (slot & 63); gaps != 0 {
			return slot + bits.TrailingZeros64(gaps)
		}
	}
	return int(l.head.Slots)
}

// gapBefore returns the last gap before slot, or -1.
func (l *Leaf) gapBefore(slot int) int {
	for slot--; slot >= 0; slot = slot&^63 - 1 {
		if gaps := ^*l.head.Word(slot) << (^slot & 63); gaps != 0 {
			return slot - bits.LeadingZeros64(gaps)
		}
	}
	return -1
}
