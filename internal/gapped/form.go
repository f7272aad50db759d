package gapped

import (
	"cmp"
	"fmt"
	"reflect"
	"sync"
	"sync/atomic"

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
	Entries *Element // a key and its value, as a payload or outside a leaf

	natural *order.Order // nil under a comparison function
	compare any          // that func(a, b K) int

	// pointee is where a key keeps the address of its first string or slice, or
	// is negative. isText says that the key is nothing else.
	pointee int
	isText  bool
	// narrow says that the key is a []byte, of which an entry keeps only what a string has.
	narrow    bool
	hasSlices bool
}

// sizes describe the memory of a leaf.
type sizes struct {
	payload, stride uintptr // the bytes in a payload and in a group
	hasPointers     bool
}

// types is all that is known of one type of key with one type of value.
type types struct {
	entry            reflect.Type // *Entry[K, V]
	Keys, Values     *Element
	keyOffset        uintptr // in an entry
	stretchedInBytes bool
	// callCompare calls a Form's comparison function.
	callCompare func(compare any, a, b order.Key) int

	compared  *Form // which lacks only its function
	byNature  *Form
	unordered error // why byNature is nil
}

var (
	// knownTypes maps each type *Entry[K, V] to its *types.
	knownTypes sync.Map
	// recentTypes has some of them, by a hash. Each new map asks, and a sync.Map
	// would take as long as its first insert.
	recentTypes [256]atomic.Pointer[types]
)

//go:noinline
func typesFor(entry reflect.Type) *types {
	recent := &recentTypes[hashOf(entry)]
	if t := recent.Load(); t != nil && t.entry == entry {
		return t
	}
	known, _ := knownTypes.Load(entry)
	t, _ := known.(*types)
	recent.Store(t)
	return t
}

// learnTypes is given the mover of an Entry[string, V] too, if a key may be a []byte.
func learnTypes(entry reflect.Type, keys *Element, values, entries, narrow *mover, inBytes bool, callCompare func(any, order.Key, order.Key) int) *types {
	t := &types{entry: entry, Keys: keys, Values: values.Element, keyOffset: entry.Elem().Field(1).Offset, stretchedInBytes: inBytes, callCompare: callCompare}
	t.compared = t.newForm(order.Compared, comparedPlanner{}, entries)
	switch natural, err := order.Of(keys.typ); {
	case err != nil:
		t.unordered = err
	case natural.Kind() == order.Number:
		f := t.newForm(order.Number, numberPlanner{}, values)
		t.byNature, f.natural, f.Numbers, f.Entries = f, natural, keycode.NumbersOf(keys.typ.Kind()), entries.Element
	default:
		isText := natural.Kind() == order.Bytes && keys.typ.Kind() != reflect.Array
		if isText && keys.typ.Kind() == reflect.Slice {
			entries = narrow
		}
		f := t.newForm(natural.Kind(), imagePlanner{}, entries)
		f.pointee, f.isText, f.narrow = firstPointee(keys.typ), isText, entries == narrow
		t.byNature, f.natural, f.hasSlices = f, natural, natural.HasSlices()
	}
	known, _ := knownTypes.LoadOrStore(entry, t)
	return known.(*types)
}

func (t *types) newForm(kind order.Kind, p planner, payloads *mover) *Form {
	s := storeFor(payloads)
	return &Form{sizes: s.sizes, kind: kind, store: s, planner: p, types: t, Entries: payloads.Element, pointee: -1}
}

// Kind returns the kind of the form's order.
func (f *Form) Kind() order.Kind { return f.kind }

// Natural returns the form's order, or nil if that is a comparison function.
func (f *Form) Natural() *order.Order { return f.natural }

// Sizes returns the bytes in a payload and in a group.
func (f *Form) Sizes() (payload, stride uintptr) { return f.payload, f.stride }

// HasPointers reports whether a payload has to be zeroed when its entry goes.
func (f *Form) HasPointers() bool { return f.hasPointers }

// IsText reports whether the keys are strings or byte slices, in their natural order.
func (f *Form) IsText() bool { return f.isText }

// IsNarrow reports whether they are byte slices, which entries keep as strings.
func (f *Form) IsNarrow() bool { return f.narrow }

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

// KeyAt returns the key in a slot, unless it is a number.
func (f *Form) KeyAt(l *Leaf, slot int) order.Key { return f.KeyIn(f.PayloadAt(l, slot)) }

// Seek sets spot.At to the first entry of l from a key of a natural order on and, if
// the key is absent, the rest of spot to its place. It returns the key's payload or nil.
// A tree joins these steps to those of its own descent instead.
func (f *Form) Seek(l *Leaf, key order.Key, spot *kernel.Spot) Payload {
	spot.Leaf = &l.head
	if f.kind == order.Number {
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
		f.CopyKeyIn(to, f.PayloadAt(l, slot))
	}
}

// CopyKeyIn copies the key of an entry to the first element of a column.
func (f *Form) CopyKeyIn(to Column, entry Payload) {
	if f.narrow {
		*(*[]byte)(to.At(0)) = bytesOf(f.TextIn(entry))
	} else {
		f.Keys.Move(to.At(0), Payload(f.KeyIn(entry)), 1)
	}
}

// ZeroEntry clears an entry whose key is no number.
func (f *Form) ZeroEntry(p Payload) { f.store.vacate(p) }

// KeyOffset returns where an entry has its key.
func (f *Form) KeyOffset() uintptr { return f.keyOffset }

// CopyEntries copies a leaf's entries to a column of as many.
func (f *Form) CopyEntries(to Column, l *Leaf) {
	r := f.start(l.Len(), 0, unworn, nil)
	r.reserve(l.Len())
	r.gather(l, 0, int(l.head.End))
	if f.kind == order.Number {
		for i, code := range r.codes[:to.Len] {
			keycode.StoreBits(Payload(f.KeyIn(to.At(i))), f.Keys.size, f.Numbers.Word(code))
		}
	}
	f.store.Copy(to, r.payloads)
	r.finish()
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
