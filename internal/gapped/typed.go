package gapped

import (
	"cmp"
	"reflect"

	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

// This file leads from the types K and V to a Form, and back.

// Entry is a key and its value. It is the payload of any key but a number.
type Entry[K, V any] struct {
	Value V // first, so that every payload starts with the value
	Key   K
}

// FormOf returns the form of a comparison function, or if that is nil of K's
// natural order. It fails only if K has none.
//
//go:noinline
func FormOf[K, V any](compare func(a, b K) int) (*Form, error) {
	entry := reflect.TypeOf((*Entry[K, V])(nil))
	t := typesFor(entry)
	if t == nil {
		var narrow *mover
		if mayBeNarrow[K]() {
			narrow = moverOf[Entry[string, V]]()
		}
		t = learnTypes(entry, elementOf[K](), moverOf[V](), moverOf[Entry[K, V]](), narrow, stretchedInBytes[K, V](),
			func(compare any, a, b order.Key) int { return compare.(func(a, b K) int)(*(*K)(a), *(*K)(b)) })
	}
	if compare == nil {
		return t.byNature, t.unordered
	}
	return t.compared.with(compare), nil
}

//go:noinline
func (f *Form) with(compare any) *Form {
	own := *f
	own.compare = compare
	return &own
}

// OrderedForm is FormOf for a type that is sure to have a natural order.
func OrderedForm[K cmp.Ordered, V any]() *Form {
	f, _ := FormOf[K, V](nil)
	return f
}

// Comparison returns the function that f was made for.
func Comparison[K any](f *Form) func(a, b K) int { return f.compare.(func(a, b K) int) }

// IsNumeric reports whether the keys are numbers in their natural order. It folds
// to false if K is too large for that.
func IsNumeric[K any](f *Form) bool { return keycode.FitsWord[K]() && f.kind == order.Number }

// IsInteger reports whether the keys are integers in their natural order.
func IsInteger[K any](f *Form) bool { return IsNumeric[K](f) && f.Numbers.AreIntegers() }

// Compare compares two keys in the form's order.
func Compare[K any](f *Form, a, b K) int {
	switch {
	case IsNumeric[K](f):
		return f.compareNumbers(keycode.Bits(a), keycode.Bits(b))
	case f.kind == order.Compared:
		return Comparison[K](f)(a, b)
	}
	return f.natural.Compare(order.Key(&a), order.Key(&b))
}

// Stored returns key as a map keeps it and hands it out.
func Stored[K any](f *Form, key K) K {
	if IsNumeric[K](f) {
		return keycode.FromBits[K](f.Numbers.Word(f.Numbers.Code(keycode.Bits(key))))
	}
	if f.hasSlices {
		f.natural.Own(order.Key(&key))
	}
	return key
}

// EntryAt returns the entry in a slot.
func EntryAt[K, V any](f *Form, l *Leaf, slot int) (key K, value *V) {
	if IsNumeric[K](f) {
		g := groupOf[V](l, slot)
		return keycode.FromBits[K](f.Numbers.Word(g.codes[slot&7])), &g.payloads[slot&7]
	}
	p := f.PayloadAt(l, slot)
	return KeyOf[K, V](p, f.narrow), (*V)(p)
}

// Store fills the payload that Admit or Overflow has given a new key.
func Store[K, V any](f *Form, p Payload, key K, value V) {
	if IsNumeric[K](f) {
		*(*V)(p) = value
	} else {
		StoreEntry(f, p, key, value)
	}
}
