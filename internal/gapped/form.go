package gapped

import (
	"cmp"
	"fmt"
	"reflect"
	"sync"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

// Form is how the entries of one order lie in leaves. It never changes.
//
// It has no type parameters, so that little is compiled for each type of map. A
// generic function that takes one must be given the types that it was made for.
type Form struct {
	sizes
	kind    order.Kind
	Numbers keycode.Numbers
	store   *store
	planner planner
	*types

	natural *order.Untyped // nil under a comparison function
	compare any            // that func(a, b K) int

	// pointee is where a key keeps the address of its first string or slice, or
	// is negative. isText says that the key is nothing else.
	pointee   int
	isText    bool
	hasSlices bool
}

// sizes describe the memory of a leaf.
type sizes struct {
	payload, stride uintptr // the bytes in a payload and in a group
	hasPointers     bool
}

// types is all that is known of one type of key with one type of value.
type types struct {
	Keys, Values, Entries *Element
	keyOffset             uintptr // in an entry
	// callCompare calls a Form's comparison function.
	callCompare func(compare any, a, b order.Key) int

	compared  *Form // which lacks only its function
	byNature  *Form
	unordered error // why byNature is nil
}

// knownTypes maps each type *Entry[K, V] to its *types.
var knownTypes sync.Map

//go:noinline
func typesFor(entry reflect.Type) *types {
	known, _ := knownTypes.Load(entry)
	t, _ := known.(*types)
	return t
}

func learnTypes(entry reflect.Type, keys *Element, values, entries *mover, callCompare func(any, order.Key, order.Key) int) *types {
	t := &types{Keys: keys, Values: values.Element, Entries: entries.Element, keyOffset: entry.Elem().Field(1).Offset, callCompare: callCompare}
	t.compared = t.newForm(order.Compared, comparedPlanner{}, entries)
	switch natural, err := order.Of(keys.typ); {
	case err != nil:
		t.unordered = err
	case natural.Kind() == order.Number:
		t.byNature = t.newForm(order.Number, numberPlanner{}, values)
		t.byNature.natural, t.byNature.Numbers = natural, keycode.NumbersOf(keys.typ.Kind())
	default:
		f := t.newForm(natural.Kind(), imagePlanner{}, entries)
		f.pointee, f.isText = firstPointee(keys.typ), f.kind == order.Bytes && keys.typ.Kind() != reflect.Array
		t.byNature, f.natural, f.hasSlices = f, natural, natural.HasSlices()
	}
	known, _ := knownTypes.LoadOrStore(entry, t)
	return known.(*types)
}

func (t *types) newForm(kind order.Kind, p planner, payloads *mover) *Form {
	s := storeFor(payloads)
	return &Form{sizes: s.sizes, kind: kind, store: s, planner: p, types: t, pointee: -1}
}

// Kind returns the kind of the form's order.
func (f *Form) Kind() order.Kind { return f.kind }

// Natural returns the form's order, or nil if that is a comparison function.
func (f *Form) Natural() *order.Untyped { return f.natural }

// Sizes returns the bytes in a payload and in a group.
func (f *Form) Sizes() (payload, stride uintptr) { return f.payload, f.stride }

// HasSlices reports whether a key must go through Stored before it is inserted.
func (f *Form) HasSlices() bool { return f.hasSlices }

// CompareKeys compares two keys. They escape, so this is for those on the heap.
func (f *Form) CompareKeys(a, b order.Key) int {
	if f.kind == order.Compared {
		return f.callCompare(f.compare, a, b)
	}
	return f.natural.Compare(a, b)
}

// FirstDescent returns the index of the first key that is not above the one
// before it, or 0.
func (f *Form) FirstDescent(keys Column) int {
	if f.kind == order.Number {
		return f.firstNumberDescent(keys)
	}
	for i := 1; i < keys.Len; i++ {
		if f.CompareKeys(keys.Key(i-1), keys.Key(i)) >= 0 {
			return i
		}
	}
	return 0
}

// Split returns the keys and the values in a column of entries.
func (f *Form) Split(entries Column) (keys, values Column) {
	return entries.field(f.keyOffset), entries
}

// KeyAt returns the key in a slot, unless it is a number.
func (f *Form) KeyAt(l *Leaf, slot int) order.Key { return f.KeyIn(f.PayloadAt(l, slot)) }

// Seek sets spot.At to the first entry of l from a key of a natural order on and, if
// the key is absent, the rest of spot to its place. It returns the key's payload or nil.
// A tree joins these steps to those of its own descent instead.
func (f *Form) Seek(l *Leaf, key order.Key, spot *kernel.Spot) Payload {
	if spot.Leaf = &l.head; f.kind == order.Number {
		spot.Code = f.Code(key)
		kernel.Probe(&kernel.Root{Stride: f.stride}, spot.Code, spot)
		return f.Match(l, spot.At, spot.Code)
	}
	var buffer order.Buffer
	defer buffer.Release()
	var landing kernel.Landing
	image := f.Image(key, &buffer)
	kernel.Land(&kernel.Root{Top: Payload(l)}, image, &landing)
	return f.SeekImage(&landing, key, image, spot)
}

// Code returns the code of a numeric key.
func (f *Form) Code(key order.Key) int64 {
	return f.Numbers.Code(keycode.BitsAt(Payload(key), f.Keys.size))
}

// CopyKey copies the key in a slot to the first element of a column.
func (f *Form) CopyKey(to Column, l *Leaf, slot int) {
	if f.kind == order.Number {
		keycode.StoreBits(to.At(0), f.Keys.size, f.Numbers.Word(f.CodeAt(l, slot)))
	} else {
		f.Keys.Copy(to, f.Keys.Over(Payload(f.KeyAt(l, slot)), 1))
	}
}

// CopyEntry copies the entry in a slot to the first element of a column.
func (f *Form) CopyEntry(to Column, l *Leaf, slot int) {
	keys, values := f.Split(to)
	f.CopyKey(keys, l, slot)
	f.Values.Copy(values, f.Values.Over(f.PayloadAt(l, slot), 1))
}

// Describe returns the key in a slot as text.
func (f *Form) Describe(l *Leaf, slot int) string {
	key := f.Keys.Make(1)
	f.CopyKey(key, l, slot)
	return fmt.Sprint(f.Keys.Value(key.At(0)))
}

// compareNumbers compares the bits of two numeric keys.
func (f *Form) compareNumbers(a, b int64) int {
	return cmp.Compare(f.Numbers.Code(a), f.Numbers.Code(b))
}
