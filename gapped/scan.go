package gapped

import (
	"math/bits"

	"github.com/alexmap/alexmap/internal/keycode"
)

// Ascend yields the entries in the slots [from, to) in order, until *version
// changes. It returns the last key yielded, and false if yield did. Once
// *version has changed it no longer reads the leaf.
func (l *Leaf[K, V]) Ascend(from, to int, version *uint64, yield func(K, V) bool) (last K, more bool) {
	start := *version
	from, to = max(from, int(l.head.First)), min(to, int(l.head.End))
	for base := from &^ 63; base < to; base += 64 {
		for word := l.wordWithin(base, from, to); word != 0; word &= word - 1 {
			slot := base + bits.TrailingZeros64(word)
			g := l.group(slot)
			if keycode.IsText[K]() {
				last = keycode.FromText[K](l.texts.keys[slot].String())
			} else {
				last = keycode.Canonical(keycode.FromBits[K](keycode.Order[K](g.codes[slot&7])))
			}
			if !yield(last, g.values[slot&7]) {
				return last, false
			}
			if *version != start {
				return last, true
			}
		}
	}
	return last, true
}

// Descend is Ascend from the last of the slots to the first.
func (l *Leaf[K, V]) Descend(from, to int, version *uint64, yield func(K, V) bool) (last K, more bool) {
	start := *version
	from, to = max(from, int(l.head.First)), min(to, int(l.head.End))
	for base := (to - 1) &^ 63; base+64 > from; base -= 64 {
		for word := bits.Reverse64(l.wordWithin(base, from, to)); word != 0; word &= word - 1 {
			var value *V
			last, value = l.Entry(base + 63 - bits.TrailingZeros64(word))
			if !yield(last, *value) {
				return last, false
			}
			if *version != start {
				return last, true
			}
		}
	}
	return last, true
}

// wordWithin returns the bitmap's word that starts at slot base, less the slots
// outside [from, to).
func (l *Leaf[K, V]) wordWithin(base, from, to int) uint64 {
	const all = ^uint64(0)
	return *l.head.Word(base) & (all << uint(max(from-base, 0))) &^ (all << uint(to-base))
}
