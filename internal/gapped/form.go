package gapped

import (
	"cmp"
	"reflect"
	"slices"
	"sync"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

// Entry is a key and its value. It is the payload of any key but a number.
type Entry[K, V any] struct {
	Value V // first, so that every payload starts with the value
	Key   K
}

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
	typed   typedOrder

	// For keys that are not numbers.
	natural   *order.Untyped
	keyOffset uintptr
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

// naturals maps each type Entry[K, V] to its *Form.
var naturals sync.Map

// Natural returns the form of K's natural order, if it has one.
func Natural[K, V any]() (*Form, error) {
	t := reflect.TypeFor[Entry[K, V]]()
	known, ok := naturals.Load(t)
	if !ok {
		o, err := order.Natural[K]()
		if err != nil {
			return nil, err
		}
		known, _ = naturals.LoadOrStore(t, FormOf[K, V](o))
	}
	return known.(*Form), nil
}

// OrderedForm is Natural for a type that is sure to have a natural order.
func OrderedForm[K cmp.Ordered, V any]() *Form {
	f, _ := Natural[K, V]()
	return f
}

// FormOf returns a new form for an order.
func FormOf[K, V any](o *order.Order[K]) *Form {
	t := reflect.TypeFor[K]()
	f := &Form{kind: o.Kind(), typed: &typed[K, V]{o}, natural: o.Untyped(), keyOffset: keyOffsetOf[K, V](), pointee: -1}
	switch f.kind {
	case order.Number:
		f.store, f.planner, f.Numbers = storeOf[V](), numberPlanner{}, keycode.NumbersOf(t.Kind())
	case order.Compared:
		f.store, f.planner = storeOf[Entry[K, V]](), comparedPlanner{}
	default:
		f.store, f.planner = storeOf[Entry[K, V]](), imagePlanner{}
		f.pointee, f.isText, f.hasSlices = firstPointee(t), f.kind == order.Bytes && t.Kind() != reflect.Array, f.natural.HasSlices()
	}
	f.sizes = f.store.sizes
	return f
}

// typedOrder is what Check needs the types for. Its only implementation is typed.
type typedOrder interface {
	compare(a, b order.Key) int
	describe(f *Form, l *Leaf, slot int) string
}

type typed[K, V any] struct{ order *order.Order[K] }

// OrderOf returns the order that f was made for.
func OrderOf[K, V any](f *Form) *order.Order[K] { return f.typed.(*typed[K, V]).order }

// Kind returns the kind of the form's order.
func (f *Form) Kind() order.Kind { return f.kind }

// Sizes returns the bytes in a payload and in a group.
func (f *Form) Sizes() (payload, stride uintptr) { return f.payload, f.stride }

// isNumeric folds to false if K is too large for a number.
func isNumeric[K any](f *Form) bool { return keycode.FitsWord[K]() && f.kind == order.Number }

// Compare is Order.Compare, with a shorter way for numbers.
func Compare[K, V any](f *Form, a, b K) int {
	if isNumeric[K](f) {
		return cmp.Compare(f.Numbers.Code(keycode.Bits(a)), f.Numbers.Code(keycode.Bits(b)))
	}
	return OrderOf[K, V](f).Compare(a, b)
}

// FirstDescent returns the index of the first key that is not above the one
// before it, or 0.
func FirstDescent[K, V any](f *Form, keys []K) int {
	if isNumeric[K](f) {
		return firstNumberDescent(f.Numbers, keys)
	}
	for i, o := 1, OrderOf[K, V](f); i < len(keys); i++ {
		if o.Compare(keys[i-1], keys[i]) >= 0 {
			return i
		}
	}
	return 0
}

// Stored returns key as a map keeps it and hands it out.
func Stored[K, V any](f *Form, key K) K {
	switch {
	case isNumeric[K](f):
		return keycode.FromBits[K](f.Numbers.Word(f.Numbers.Code(keycode.Bits(key))))
	case f.hasSlices:
		return OrderOf[K, V](f).Own(key)
	}
	return key
}

// HasSlices reports whether a key must go through Stored before it is inserted.
func (f *Form) HasSlices() bool { return f.hasSlices }

// EntryAt returns the entry in a slot.
func EntryAt[K, V any](f *Form, l *Leaf, slot int) (key K, value *V) {
	if isNumeric[K](f) {
		g := groupOf[V](l, slot)
		return keycode.FromBits[K](f.Numbers.Word(g.codes[slot&7])), &g.payloads[slot&7]
	}
	e := &groupOf[Entry[K, V]](l, slot).payloads[slot&7]
	return e.Key, &e.Value
}

// KeyAt returns the key in a slot, unless it is a number.
func (f *Form) KeyAt(l *Leaf, slot int) order.Key { return f.KeyIn(f.payloadAt(&l.head.Ref, slot)) }

// Seek sets spot.At to the first entry of l from key on and, if key is absent,
// the rest of spot to its place. It returns key's value or nil. A tree joins the
// steps of each kind to those of its own descent instead.
func Seek[K, V any](f *Form, l *Leaf, key K, spot *kernel.Spot) *V {
	switch spot.Leaf = &l.head; f.kind {
	case order.Number:
		spot.Code = f.Numbers.Code(keycode.Bits(key))
		kernel.Probe(&kernel.Root{Stride: f.stride}, spot.Code, spot)
		return (*V)(f.Match(l, spot.At, spot.Code))
	case order.Compared:
		return SeekCompared[K, V](OrderOf[K, V](f).Func(), key, spot)
	}
	var buffer order.Buffer
	defer buffer.Release()
	var landing kernel.Landing
	image := f.Image(order.Key(&key), &buffer)
	kernel.Land(&kernel.Root{Top: Payload(l)}, image, &landing)
	return (*V)(f.SeekImage(&landing, order.Key(&key), image, spot))
}

// Insert adds an entry at the spot that a search found for it. It reports false,
// and changes nothing, if the leaf has to Grow instead.
func Insert[K, V any](f *Form, spot *kernel.Spot, key K, value V) bool {
	if isNumeric[K](f) {
		return InsertPayload(spot, value)
	}
	return !spot.Stray && InsertPayload(spot, Entry[K, V]{value, key})
}

// Grow adds an entry that Insert refused, by building one or more new leaves to
// take the place of the one at spot. It appends them to leaves, and consumes that one.
func Grow[K, V any](f *Form, leaves []*Leaf, spot *kernel.Spot, key K, value V, spare Spare) []*Leaf {
	if isNumeric[K](f) {
		return grow(f, leaves, spot, value, spare)
	}
	return grow(f, leaves, spot, Entry[K, V]{value, key}, spare)
}

// Pack puts entries with strictly ascending keys into new leaves, and appends
// those to leaves. It does not copy what the keys point to.
func Pack[K, V any](f *Form, leaves []*Leaf, keys []K, values []V, owner uint64) []*Leaf {
	if len(keys) == 0 {
		return leaves
	}
	r := f.start(len(keys), owner, unworn, leaves)
	if isNumeric[K](f) {
		return packNumbers(r, keys, values)
	}
	b := r.payloads.(*payloads[Entry[K, V]])
	r.codes, *b = r.codes[:len(keys)], slices.Grow(*b, len(keys))[:len(keys)]
	clear(r.codes)
	for i, entries := 0, *b; i < len(entries); i++ {
		entries[i].Key, entries[i].Value = keys[i], values[i]
	}
	return r.packNew(r.built)
}

// Sprout is Pack for the few entries of a growing map. It leaves room for as
// many again.
func Sprout[K, V any](f *Form, leaves []*Leaf, entries []Entry[K, V], owner uint64) []*Leaf {
	const density = 40
	r := f.start(len(entries), owner, unworn, leaves)
	for i := range entries {
		if isNumeric[K](f) {
			add(r, f.Numbers.Code(keycode.Bits(entries[i].Key)), entries[i].Value)
		} else {
			add(r, 0, entries[i])
		}
	}
	return r.packNew(density)
}
