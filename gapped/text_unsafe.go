package gapped

import (
	"unsafe"

	"github.com/alexmap/alexmap/internal/kernel"
)

// text is a string key and its link to the key before it, in the space of a
// plain string. The zero text is a gap.
type text struct {
	data *byte
	bits uint64 // from the top: length (40 bits), link (24)
}

const linkBits = 24

// newText returns s, not tied to the key before it.
func newText(s string) text {
	return text{unsafe.StringData(s), uint64(len(s))<<linkBits | uint64(untied)}
}

func (t text) String() string { return unsafe.String(t.data, t.bits>>linkBits) }

func (t text) link() link { return link(t.bits & (1<<linkBits - 1)) }

func (t *text) setLink(l link) { t.bits = t.bits>>linkBits<<linkBits | uint64(l) }

// prefetchTexts starts to load the keys and codes around the slot predicted for
// code. Lines fit strings loosely, so it takes several groups on each side.
func (l *Leaf[K, V]) prefetchTexts(code int64) {
	const reach = 2 * kernel.GroupSlots
	slot := l.head.Cell(code) * kernel.GroupSlots
	from, to := max(slot-reach, 0), min(slot+kernel.WindowSlots+reach, int(l.head.Slots))
	kernel.Prefetch(unsafe.Pointer(&l.texts.keys[from]), uintptr(to-from)*unsafe.Sizeof(text{}))
}
