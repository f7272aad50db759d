package gapped

import (
	"cmp"
	"reflect"

	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// This file leads from the types K and V to a Layout, and back.

// Entry is a key and its value. It is the payload of any key but a number.
type Entry[K, V any] struct {
	Value V // first, so that every payload starts with the value
	Key   K
}

// LayoutOf returns the layout for a comparison function, or if that is nil for K's natural
// order. It fails only if K has none.
//
//go:noinline
func LayoutOf[K, V any](compare func(a, b K) int) (*Layout, error) {
	entry := reflect.TypeOf((*Entry[K, V])(nil))
	t := cachedTypeInfo(entry)
	if t == nil {
		var bytesAsString *typedOps
		if mayBeByteSlice[K]() {
			bytesAsString = typedOpsOf[Entry[string, V]]()
		}
		t = newTypeInfo(entry, typeDescOf[K](), typedOpsOf[V](), typedOpsOf[Entry[K, V]](), bytesAsString, usesByteOffsets[K, V](),
			func(compare any, a, b order.Key) int {
				return compare.(func(a, b K) int)(*order.KeyAs[K](a), *order.KeyAs[K](b))
			})
	}
	if compare == nil {
		return t.naturalLayout, t.orderErr
	}
	return t.comparedLayout.with(compare), nil
}

// with returns a copy of the layout that has a comparison function.
//
//go:noinline
func (layout *Layout) with(compare any) *Layout {
	own := *layout
	own.compare = compare
	return &own
}

// OrderedLayout returns the layout of the deprecated public leaves and trees, whose keys are
// sure to have a natural order.
func OrderedLayout[K cmp.Ordered, V any]() *Layout {
	layout, _ := LayoutOf[K, V](nil)
	return layout.gappedLayout
}

// Comparison returns the layout's comparison function.
func Comparison[K any](layout *Layout) func(a, b K) int { return layout.compare.(func(a, b K) int) }

// IsNumeric reports whether the keys are numbers in their natural order. It folds
// to false if K is too large for that.
func IsNumeric[K any](layout *Layout) bool {
	return normkey.FitsWord[K]() && layout.kind == order.Number
}

// IsInteger reports whether the keys are integers in their natural order.
func IsInteger[K any](layout *Layout) bool {
	return IsNumeric[K](layout) && layout.Numbers.AreIntegers()
}

// Compare compares two keys in the layout's order.
func Compare[K any](layout *Layout, a, b K) int {
	switch {
	case IsNumeric[K](layout):
		return layout.compareNumbers(normkey.Bits(a), normkey.Bits(b))
	case layout.kind == order.Compared:
		return Comparison[K](layout)(a, b)
	}
	return layout.natural.Compare(order.KeyOf(&a), order.KeyOf(&b))
}

// StoredKey returns key as a map keeps it and hands it out: with its slices copied, and with one
// form for each zero and each NaN.
func StoredKey[K any](layout *Layout, key K) K {
	if IsNumeric[K](layout) {
		return normkey.FromBits[K](layout.Numbers.Denormalize(layout.Numbers.Normalize(normkey.Bits(key))))
	}
	if layout.hasSlices {
		layout.natural.CopySlices(order.KeyOf(&key))
	}
	return key
}

// EntryAt returns the entry in a slot.
func EntryAt[K, V any](layout *Layout, l *Leaf, slot int) (key K, value *V) {
	if IsNumeric[K](layout) {
		g := groupOf[V](l, slot)
		return normkey.FromBits[K](layout.Numbers.Denormalize(g.norms[slot&7])), &g.payloads[slot&7]
	}
	p := layout.PayloadAt(l, slot)
	return KeyOf[K, V](p, layout.bytesAsString), ValueIn[V](p)
}

// Store fills the payload that TryInsert or Overflow has given a new key.
func Store[K, V any](layout *Layout, p Payload, key K, value V) {
	if IsNumeric[K](layout) {
		*ValueIn[V](p) = value
	} else {
		StoreEntry(layout, p, key, value)
	}
}
