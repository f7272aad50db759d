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
func (f *Layout) with(compare any) *Layout {
	own := *f
	own.compare = compare
	return &own
}

// OrderedLayout returns the layout of the deprecated public leaves and trees, whose keys are
// sure to have a natural order.
func OrderedLayout[K cmp.Ordered, V any]() *Layout {
	f, _ := LayoutOf[K, V](nil)
	return f.gappedLayout
}

// Comparison returns the layout's comparison function.
func Comparison[K any](f *Layout) func(a, b K) int { return f.compare.(func(a, b K) int) }

// IsNumeric reports whether the keys are numbers in their natural order. It folds
// to false if K is too large for that.
func IsNumeric[K any](f *Layout) bool { return normkey.FitsWord[K]() && f.kind == order.Number }

// IsInteger reports whether the keys are integers in their natural order.
func IsInteger[K any](f *Layout) bool { return IsNumeric[K](f) && f.Numbers.AreIntegers() }

// Compare compares two keys in the layout's order.
func Compare[K any](f *Layout, a, b K) int {
	switch {
	case IsNumeric[K](f):
		return f.compareNumbers(normkey.Bits(a), normkey.Bits(b))
	case f.kind == order.Compared:
		return Comparison[K](f)(a, b)
	}
	return f.natural.Compare(order.KeyOf(&a), order.KeyOf(&b))
}

// StoredKey returns key as a map keeps it and hands it out: with its slices copied, and with one
// form for each zero and each NaN.
func StoredKey[K any](f *Layout, key K) K {
	if IsNumeric[K](f) {
		return normkey.FromBits[K](f.Numbers.Denormalize(f.Numbers.Normalize(normkey.Bits(key))))
	}
	if f.hasSlices {
		f.natural.CopySlices(order.KeyOf(&key))
	}
	return key
}

// EntryAt returns the entry in a slot.
func EntryAt[K, V any](f *Layout, l *Leaf, slot int) (key K, value *V) {
	if IsNumeric[K](f) {
		g := groupOf[V](l, slot)
		return normkey.FromBits[K](f.Numbers.Denormalize(g.norms[slot&7])), &g.payloads[slot&7]
	}
	p := f.PayloadAt(l, slot)
	return KeyOf[K, V](p, f.bytesAsString), ValueIn[V](p)
}

// Store fills the payload that TryInsert or Overflow has given a new key.
func Store[K, V any](f *Layout, p Payload, key K, value V) {
	if IsNumeric[K](f) {
		*ValueIn[V](p) = value
	} else {
		StoreEntry(f, p, key, value)
	}
}
