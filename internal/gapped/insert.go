package gapped

import (
	"math/bits"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
)

// insertStats describes the inserts into a leaf, so that a rebuild can leave room where the next
// will come. A run is a series of inserts, each next to the one before. A leaf with a model
// counts from when it was built. A flat leaf keeps the length of its current run.
type insertStats struct {
	rising    uint16 // inserts just after the last one, or after every key
	falling   uint16 // inserts just before the last one, or before every key
	shiftDebt uint16 // slots shifted lately, beyond freeShift an insert
}

// inserted returns the number of inserts since the leaf was built.
func (l *Leaf) inserted() int { return int(uint16(l.header.Len - l.header.BuiltLen)) }

// runLength returns the greater of the counts of rising and falling inserts.
func (l *Leaf) runLength() int { return int(max(l.inserts.rising, l.inserts.falling)) }

const (
	// freeShift is about the longest mean shift of evenly spread inserts. Longer shifts add to a
	// leaf's shiftDebt, and shorter ones pay it off.
	freeShift = 16
	// baseDebt, plus half a leaf's slots, is the shiftDebt that has cost about as much as
	// rebuilding the leaf would.
	baseDebt = 256
	// runSkip is the most gaps that a run leaves between two keys, so that a wrong model cannot
	// waste the room kept for the run.
	runSkip = 8
)

// TryInsert adds a key at the position that a search found for it, and returns its payload for
// the caller to store. It returns nil, and moves no entry, if the leaf is full or too crowded
// there, or if the key lacks the leaf's prefix. The caller then tries Enlarge, and failing that
// Overflow.
func (layout *Layout) TryInsert(pos *kernel.Position) Payload {
	l := LeafOf(pos.Leaf)
	header := &l.header
	if header.Len >= header.MaxLen || pos.PrefixMismatch {
		return nil
	}
	if l.isFlat() {
		return layout.insertFlat(l, pos.Below+1, pos.Norm)
	}
	below, at, norm := pos.Below, pos.At, pos.Norm
	if at == int(header.Slots) && header.End < header.Slots {
		return layout.TryAppend(l, norm)
	}
	slot := header.Slot(norm)
	window := slot &^ 7
	header.RunAt = 0
	if recent := int(header.LastInsert); below == recent || at == recent || below < 0 || at == int(header.Slots) {
		if l.runIsOutOfRoom(below, at) {
			return nil
		}
		slot = l.continueRun(below, at, l.ascends(pos, layout.stride), slot)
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
		l.checkSlot(slot)
		l.checkSlot(filled)
		layout.alloc.shift(l, slot, filled)
	}

	l.checkSlot(slot)
	layout.norms(&header.LeafRef, slot>>3)[slot&7] = norm
	*header.Word(filled) |= 1 << (filled & 63)
	header.Len++
	if filled < int(header.First) {
		header.First = int16(filled)
	}
	if filled >= int(header.End) {
		header.End = int16(filled + 1)
	}
	header.LastInsert = int16(slot)
	return layout.payloadInCell(&header.LeafRef, slot)
}

// TryAppend adds a key that follows all those of a leaf with a model, and returns its payload
// for the caller to store. It returns nil, and changes nothing, unless there is room after the
// last entry.
func (layout *Layout) TryAppend(l *Leaf, norm int64) Payload {
	header := &l.header
	end, slots := int(header.End), header.Slots
	if header.Len >= header.MaxLen || uint(end) >= uint(slots) {
		return nil
	}
	slot := max(min(header.Slot(norm), int(slots)-1), end)
	if slot > end+runSkip {
		slot = min(slot, end+l.maxLeap())
	}
	layout.norms(&header.LeafRef, slot>>3)[slot&7] = norm
	*header.Word(slot) |= 1 << (slot & 63)
	header.Len++
	l.inserts.rising++
	header.EdgeInserts++
	header.End, header.LastInsert, header.RunBelow, header.RunAt = int16(slot+1), int16(slot), int16(slot), slots
	return layout.payloadInCell(&header.LeafRef, slot)
}

// maxLeap returns the most gaps that a key beyond all others may leave behind it. Where most
// keys come out of order, those that it has overtaken will want them.
func (l *Leaf) maxLeap() int {
	return max(runSkip, l.inserted()-2*int(l.inserts.rising+l.inserts.falling))
}

// runIsOutOfRoom reports whether a run has used up the gaps on its way to an end of the leaf, so
// that every insert would shift further than the last, and is long enough to have paid for a
// rebuild. The next insert belongs between the slots below and at.
func (l *Leaf) runIsOutOfRoom(below, at int) bool {
	// A copy has forgotten the start of its run.
	copiedInRun := l.slotLimit != noLimit && l.runLength() == l.inserted()
	if at != below+1 || 4*l.runLength() <= l.Len()+minSlots && !copiedInRun {
		return false
	}
	slots := int(l.header.Slots)
	if l.inserts.rising > l.inserts.falling {
		return at == 0 || slots-at <= keysPastHole
	}
	return at == slots || at <= keysPastHole
}

// continueRun chooses the slot for an insert between the slots below and at, which is next to
// the last insert or at an end of the leaf. It keeps to the side of the gaps from which the run
// comes, and returns at if there are none. It records where the run should go on.
func (l *Leaf) continueRun(below, at int, climbs bool, predicted int) (slot int) {
	skip := runSkip
	if drift := BoolToInt(at == int(l.header.Slots)) - BoolToInt(below < 0); drift != 0 {
		l.header.EdgeInserts += int16(drift)
		skip = l.maxLeap()
	}
	if climbs {
		l.inserts.rising++
		slot = max(min(predicted, below+1+skip, at-1), below+1)
		if slot+1 < at {
			l.header.RunBelow, l.header.RunAt = int16(slot), int16(at)
		}
		return slot
	}
	l.inserts.falling++
	// Later keys will push leftward, so start from the window's far half.
	slot = max(min(max(predicted+kernel.GroupSlots, at-1-skip), at-1), below+1)
	if slot-1 > below {
		l.header.RunBelow, l.header.RunAt = int16(below), int16(slot)
	}
	return slot
}

// ascends reports whether an insert at pos continues a rising run rather than a falling one.
func (l *Leaf) ascends(pos *kernel.Position, stride uintptr) bool {
	switch {
	case pos.At == int(l.header.Slots):
		return true
	case pos.Below < 0:
		return pos.Below == int(l.header.LastInsert)
	}
	// Two runs may be closing in on each other; this one has the nearer key.
	s := sizes{stride: stride}
	return uint64(pos.Norm-s.normInCell(l, pos.Below)) <= uint64(s.normInCell(l, pos.At)-pos.Norm)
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
	if left >= 0 && (toLeft < toRight || right == int(l.header.Slots)) {
		gap, distance = left, at-1-left
	}
	debt := max(int(l.inserts.shiftDebt)+distance-freeShift, 0)
	if distance > limits.Current.MaxShift || debt > baseDebt+int(l.header.Slots)/2 {
		return -1
	}
	l.inserts.shiftDebt = uint16(debt)
	return gap
}

// gapFrom returns the first gap at or after slot, or the number of slots.
func (l *Leaf) gapFrom(slot int) int {
	for ; slot < int(l.header.Slots); slot = slot&^63 + 64 {
		if gaps := ^*l.header.Word(slot) >> (slot & 63); gaps != 0 {
			return slot + bits.TrailingZeros64(gaps)
		}
	}
	return int(l.header.Slots)
}

// gapBefore returns the last gap before slot, or -1.
func (l *Leaf) gapBefore(slot int) int {
	for slot--; slot >= 0; slot = slot&^63 - 1 {
		if gaps := ^*l.header.Word(slot) << (^slot & 63); gaps != 0 {
			return slot - bits.LeadingZeros64(gaps)
		}
	}
	return -1
}

// RunIsAtEnd reports whether a run of inserts is expected to go on after the leaf's last entry.
func (l *Leaf) RunIsAtEnd() bool {
	if l.isFlat() {
		return l.inserts.rising >= minFlatRun && l.header.LastInsert == l.header.Len-1
	}
	return l.header.RunAt == l.header.Slots
}
