package gapped

import (
	"math/bits"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
)

// Remove empties a slot. It reports whether the leaf has fallen so low that the
// caller should ask if it is Sparse, or merge it.
func (l *Leaf[K, V]) Remove(slot int) (low bool) {
	head := &l.head
	l.group(slot).vacate(slot)
	if keycode.IsText[K]() {
		l.texts.remove(slot)
	}
	*head.Word(slot) &^= 1 << (slot & 63)
	head.Len--
	head.RunAt = 0
	switch {
	case head.Len == 0:
		head.First, head.End = 0, 0
	case slot == int(head.First):
		head.First = int16(head.Next(slot))
	case slot == int(head.End)-1:
		head.End = int16(head.Prev(slot) + 1)
	}
	if keycode.IsText[K]() {
		l.relink(slot)
	}
	return head.Len < int16(l.low)
}

func (g *group[V]) vacate(slot int) {
	var zero V
	g.codes[slot&7], g.values[slot&7] = kernel.Gap, zero
}

// Sparse reports whether a repack would save enough, were spare of the leaf's
// slots not counted.
func (l *Leaf[K, V]) Sparse(spare int) bool {
	return l.Len() < leastKeys(int(l.head.Slots)-spare)
}

// RemoveRange empties the slots [from, to), which do not hold all the entries.
func (l *Leaf[K, V]) RemoveRange(from, to int) {
	head := &l.head
	for base := from &^ 63; base < to; base += 64 {
		word := l.wordWithin(base, from, to)
		*head.Word(base) &^= word
		head.Len -= int16(bits.OnesCount64(word))
		for ; word != 0; word &= word - 1 {
			slot := base + bits.TrailingZeros64(word)
			l.group(slot).vacate(slot)
			if keycode.IsText[K]() {
				l.texts.remove(slot)
			}
		}
	}
	head.RunAt = 0
	head.First, head.End = int16(head.Next(0)), int16(head.Prev(int(head.End))+1)
	if keycode.IsText[K]() {
		l.relink(to)
	}
}
