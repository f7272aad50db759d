package gapped

import (
	"unsafe"

	"github.com/alexmap/alexmap/internal/kernel"
)

// group is eight slots. The values come first because Go pads a struct that
// ends in a field of no size.
type group[V any] struct {
	values [kernel.GroupSlots]V
	codes  [kernel.GroupSlots]int64
}

func valueBytes[V any]() uintptr { return unsafe.Sizeof(*new(V)) }

// group returns the group that holds slot, which must exist.
func (l *Leaf[K, V]) group(slot int) *group[V] {
	var g *group[V]
	return (*group[V])(unsafe.Add(l.head.Codes, slot>>3*int(unsafe.Sizeof(*g))-int(unsafe.Sizeof(g.values))))
}

func (l *Leaf[K, V]) groups() []group[V] {
	return unsafe.Slice(l.group(0), l.head.Slots/kernel.GroupSlots)
}

func (l *Leaf[K, V]) setGroups(groups []group[V]) { l.head.Codes = unsafe.Pointer(&groups[0].codes) }

// Match returns the value in slot if the entry there has the given code. The
// slot is an entry's or the one past the last.
func (l *Leaf[K, V]) Match(slot int, code int64) *V {
	if slot < int(l.head.End) {
		if g := l.group(slot); g.codes[slot&7] == code {
			return &g.values[slot&7]
		}
	}
	return nil
}

func (l *Leaf[K, V]) probe(code int64, spot *kernel.Spot) {
	spot.Leaf = &l.head
	kernel.Probe(&kernel.Root{Stride: unsafe.Sizeof(group[V]{})}, code, spot)
}

// bytes returns the memory that the leaf holds, before the allocator rounds it.
func (l *Leaf[K, V]) bytes() int {
	slots := int(l.head.Slots)
	total := int(unsafe.Sizeof(*l)) + slots*int(8+valueBytes[V]())
	if words := len(l.head.Words()); words > len(l.words) {
		total += 8 * words
	}
	if l.texts != nil {
		total += int(unsafe.Sizeof(*l.texts)) + slots*int(unsafe.Sizeof(text{}))
	}
	return total
}
