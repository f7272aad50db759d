package gapped

import (
	"math/bits"

	"github.com/alexmap/alexmap/internal/kernel"
)

// Remove empties a slot. It reports whether the leaf has fallen so low that the
// caller should ask if it is Sparse, or merge it.
func (f *Form) Remove(l *Leaf, slot int) (low bool) {
	head := &l.head
	l.mustHave(slot)
	f.codes(&head.Ref, slot>>3)[slot&7] = kernel.Gap
	*head.Word(slot) &^= 1 << (slot & 63)
	head.Len--
	head.RunAt = 0
	head.Built--
	if slot != int(head.First) || head.Len%edgeWrites == 0 {
		l.NoteWrite()
	}
	switch {
	case head.Len == 0:
		head.First, head.End = 0, 0
	case slot == int(head.First):
		head.First = int16(head.Next(slot))
	case slot == int(head.End)-1:
		head.End = int16(head.Prev(slot) + 1)
	}
	if f.hasPointers {
		f.store.vacate(f.PayloadAt(l, slot))
	}
	return head.Len < head.Low
}

// Sparse reports whether a repack would save enough, were spare of the leaf's
// slots not counted.
func (l *Leaf) Sparse(spare int) bool {
	return l.Len() < leastKeys(int(l.head.Slots)-spare)
}

// RemoveRange is Remove for the slots [from, to), of which there is at least one.
func (f *Form) RemoveRange(l *Leaf, from, to int) (low bool) {
	head, removed := &l.head, 0
	l.mustHave(from)
	l.mustHave(to - 1)
	for base := from &^ 63; base < to; base += 64 {
		word := l.wordWithin(base, from, to)
		*head.Word(base) &^= word
		for ; word != 0; word &= word - 1 {
			slot := base + bits.TrailingZeros64(word)
			f.codes(&head.Ref, slot>>3)[slot&7] = kernel.Gap
			if f.hasPointers {
				f.store.vacate(f.PayloadAt(l, slot))
			}
			removed++
		}
	}
	head.Len -= int16(removed)
	head.RunAt = 0
	head.Built -= int16(removed)
	l.NoteWrite()
	switch {
	case head.Len == 0:
		head.First, head.End = 0, 0
	case from <= int(head.First):
		head.First = int16(head.Next(to))
	case to >= int(head.End):
		head.End = int16(head.Prev(from) + 1)
	}
	return head.Len < head.Low
}
