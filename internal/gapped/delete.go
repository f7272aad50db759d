package gapped

import (
	"math/bits"

	"github.com/alexmap/alexmap/internal/kernel"
)

// Delete removes the entry in a slot. In a flat leaf the later entries move down a slot. It
// reports whether the leaf is now under its MinLen, so that the caller should merge it or ask if
// it is Sparse.
func (layout *Layout) Delete(l *Leaf, slot int) (low bool) {
	header := &l.header
	l.checkSlot(slot)
	if slot != int(header.First) || header.Len%edgeWrites == 1 {
		l.NoteWrite()
	}
	if l.isFlat() {
		layout.deleteFlat(l, slot, slot+1)
		return header.Len < header.MinLen
	}
	layout.norms(&header.LeafRef, slot>>3)[slot&7] = kernel.Gap
	*header.Word(slot) &^= 1 << (slot & 63)
	header.Len--
	header.RunAt = 0
	header.BuiltLen--
	switch {
	case header.Len == 0:
		header.First, header.End = 0, 0
	case slot == int(header.First):
		header.First = int16(header.Next(slot))
	case slot == int(header.End)-1:
		header.End = int16(header.Prev(slot) + 1)
	}
	if layout.hasPointers {
		layout.alloc.clearPayload(layout.payloadInCell(&header.LeafRef, slot))
	}
	return header.Len < header.MinLen
}

// Sparse reports whether the leaf wastes enough memory to be worth a repack, if spare of its
// slots are not counted.
func (l *Leaf) Sparse(spare int) bool {
	return l.Len() < minLen(int(l.header.Slots)-spare)
}

// DeleteRange removes the entries in the slots [from, to), which is not an empty range. It
// reports whether the leaf is now under its MinLen.
func (layout *Layout) DeleteRange(l *Leaf, from, to int) (low bool) {
	header, removed := &l.header, 0
	l.checkSlot(from)
	l.checkSlot(to - 1)
	l.NoteWrite()
	if l.isFlat() {
		layout.deleteFlat(l, from, to)
		return header.Len < header.MinLen
	}
	for base := from &^ 63; base < to; base += 64 {
		word := l.wordWithin(base, from, to)
		*header.Word(base) &^= word
		for ; word != 0; word &= word - 1 {
			slot := base + bits.TrailingZeros64(word)
			layout.norms(&header.LeafRef, slot>>3)[slot&7] = kernel.Gap
			if layout.hasPointers {
				layout.alloc.clearPayload(layout.payloadInCell(&header.LeafRef, slot))
			}
			removed++
		}
	}
	header.Len -= int16(removed)
	header.RunAt = 0
	header.BuiltLen -= int16(removed)
	switch {
	case header.Len == 0:
		header.First, header.End = 0, 0
	case from <= int(header.First):
		header.First = int16(header.Next(to))
	case to >= int(header.End):
		header.End = int16(header.Prev(from) + 1)
	}
	return header.Len < header.MinLen
}
