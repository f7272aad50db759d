package gapped

import (
	"cmp"
	"fmt"
	"reflect"
	"sync"
	"sync/atomic"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// Layout describes how the entries of one order lie in leaves. It never changes.
//
// It has no type parameters, so that little is compiled for each type of map. A generic function
// that takes one must be given the types that it was made for. Each map with a comparison
// function has its own copy, so the struct is kept to 96 bytes.
type Layout struct {
	sizes
	Numbers normkey.Numbers
	alloc   *allocator
	*typeInfo
	Entries *TypeDesc // a key and its value, as a payload or outside a leaf

	natural *order.Order // nil under a comparison function
	compare any          // that func(a, b K) int

	kind order.Kind
	// isText says that the key is a string or a byte slice.
	isText bool
	// bytesAsString says that the key is a []byte, of which an entry keeps only what a string has.
	bytesAsString bool
	// hasSlices says that a key's slices are copied when it is inserted.
	hasSlices bool
	// neverFlat gives every leaf a model, so that deleting an entry changes no other's slot. The
	// deprecated public leaves promise that.
	neverFlat bool
}

// sizes describe the memory of a leaf.
type sizes struct {
	payload, stride uintptr // the bytes in a payload and in a group
	hasPointers     bool
	// hasNorms is false under a comparison function. The payloads of a leaf then form a plain
	// array.
	hasNorms bool
}

// typeInfo is what all maps with one type of key and one type of value share. It never changes.
type typeInfo struct {
	entry        reflect.Type // *Entry[K, V]
	Keys, Values *TypeDesc
	keyOffset    uintptr // in an entry
	// textOffset is where a key keeps the address of its first string or slice, or is negative.
	textOffset  int
	byteOffsets bool
	// callCompare calls a Layout's comparison function.
	callCompare func(compare any, a, b order.Key) int

	comparedLayout *Layout // the template for each comparison function
	naturalLayout  *Layout
	gappedLayout   *Layout // naturalLayout, but never flat
	orderErr       error   // why naturalLayout is nil
}

var (
	// knownTypes maps each type *Entry[K, V] to its *typeInfo.
	knownTypes sync.Map
	// recentTypes has some of them, by a hash. Each new map asks, and a sync.Map
	// would take as long as its first insert.
	recentTypes [256]atomic.Pointer[typeInfo]
)

//go:noinline
func cachedTypeInfo(entry reflect.Type) *typeInfo {
	recent := &recentTypes[hashOf(entry)]
	if t := recent.Load(); t != nil && t.entry == entry {
		return t
	}
	known, _ := knownTypes.Load(entry)
	t, _ := known.(*typeInfo)
	recent.Store(t)
	return t
}

// newTypeInfo makes and registers the layouts of a pair of types. If the key may be a []byte,
// bytesAsString has the operations of an Entry[string, V]. inBytes is what usesByteOffsets
// reports.
func newTypeInfo(entry reflect.Type, keys *TypeDesc, values, entries, bytesAsString *typedOps, inBytes bool, callCompare func(any, order.Key, order.Key) int) *typeInfo {
	t := &typeInfo{entry: entry, Keys: keys, Values: values.TypeDesc, keyOffset: entry.Elem().Field(1).Offset, textOffset: firstTextOffset(keys.typ), byteOffsets: inBytes, callCompare: callCompare}
	t.comparedLayout = t.newLayout(order.Compared, entries)
	switch natural, err := order.Of(keys.typ); {
	case err != nil:
		t.orderErr = err
	case natural.Kind() == order.Number:
		layout := t.newLayout(order.Number, values)
		t.naturalLayout, layout.natural, layout.Numbers, layout.Entries = layout, natural, normkey.NumbersOf(keys.typ.Kind()), entries.TypeDesc
	default:
		isText := natural.Kind() == order.Bytes && keys.typ.Kind() != reflect.Array
		if isText && keys.typ.Kind() == reflect.Slice {
			entries = bytesAsString
		}
		layout := t.newLayout(natural.Kind(), entries)
		layout.isText, layout.bytesAsString = isText, entries == bytesAsString
		t.naturalLayout, layout.natural, layout.hasSlices = layout, natural, natural.HasSlices()
	}
	if t.naturalLayout != nil {
		t.gappedLayout = new(*t.naturalLayout)
		t.gappedLayout.neverFlat = true
	}
	known, _ := knownTypes.LoadOrStore(entry, t)
	return known.(*typeInfo)
}

func (t *typeInfo) newLayout(kind order.Kind, payloads *typedOps) *Layout {
	s := allocatorFor(payloads, kind)
	return &Layout{sizes: s.sizes, kind: kind, alloc: s, typeInfo: t, Entries: payloads.TypeDesc}
}

// Borrowing returns a layout that stores the slices in a key as they are given, without a copy.
func (layout *Layout) Borrowing() *Layout {
	if !layout.hasSlices {
		return layout
	}
	borrowing := *layout
	borrowing.hasSlices = false
	return &borrowing
}

// Kind returns the kind of the layout's order.
func (layout *Layout) Kind() order.Kind { return layout.kind }

// hasEncodings reports whether the keys have a natural order, and are not numbers.
func (layout *Layout) hasEncodings() bool {
	return layout.kind != order.Number && layout.kind != order.Compared
}

// Natural returns the keys' natural order, or nil under a comparison function.
func (layout *Layout) Natural() *order.Order { return layout.natural }

// Sizes returns the bytes in a payload and in a group.
func (layout *Layout) Sizes() (payload, stride uintptr) { return layout.payload, layout.stride }

// HasPointers reports whether a payload has to be zeroed when its entry goes.
func (layout *Layout) HasPointers() bool { return layout.hasPointers }

// IsText reports whether the keys are strings or byte slices, in their natural order.
func (layout *Layout) IsText() bool { return layout.isText }

// StoresBytesAsString reports whether the keys are byte slices, which entries keep as strings.
func (layout *Layout) StoresBytesAsString() bool { return layout.bytesAsString }

// HasSlices reports whether StoredKey has slices to copy before a key is inserted.
func (layout *Layout) HasSlices() bool { return layout.hasSlices }

// CompareKeys compares two keys. They escape, so this is for those on the heap.
func (layout *Layout) CompareKeys(a, b order.Key) int {
	if layout.kind == order.Compared {
		return layout.callCompare(layout.compare, a, b)
	}
	return layout.natural.Compare(a, b)
}

// FirstUnsorted returns the index of the first key that is not above the one
// before it, or 0.
func (layout *Layout) FirstUnsorted(keys Column) int {
	if layout.kind == order.Number {
		return layout.firstUnsortedNumber(keys)
	}
	for i := 1; i < keys.Len; i++ {
		if layout.CompareKeys(keys.Key(i-1), keys.Key(i)) >= 0 {
			return i
		}
	}
	return 0
}

// KeyAt returns the key in a slot. Numbers are stored only in normalized form, and have none.
func (layout *Layout) KeyAt(l *Leaf, slot int) order.Key {
	return layout.KeyIn(layout.PayloadAt(l, slot))
}

// Seek searches a lone leaf for a key of a natural order, and returns the key's payload or nil.
// It sets pos.At to the first entry from the key on and, if the key is absent, the rest of pos.
// A tree does not call it, but joins these steps to its own descent.
func (layout *Layout) Seek(l *Leaf, key order.Key, pos *kernel.Position) Payload {
	pos.Leaf = &l.header
	if layout.kind == order.Number {
		pos.Norm = layout.Normalize(key)
		kernel.SearchLeaf(&kernel.Root{Stride: layout.stride}, pos.Norm, pos)
		return layout.Match(l, pos.At, pos.Norm)
	}
	var buffer order.Buffer
	defer buffer.Release()
	var descent kernel.Descent
	encoding := layout.Encode(key, &buffer)
	kernel.Descend(new(layout.asRoot(l)), encoding, &descent)
	return layout.SeekEncoded(&descent, key, encoding, pos)
}

// CopyKey copies the key in a slot to the first element of a column.
func (layout *Layout) CopyKey(to Column, l *Leaf, slot int) {
	if layout.kind == order.Number {
		layout.storeNumber(to.Key(0), layout.NumberAt(l, slot))
	} else {
		layout.CopyKeyIn(to, layout.PayloadAt(l, slot))
	}
}

// CopyKeyIn copies the key of an entry to the first element of a column.
func (layout *Layout) CopyKeyIn(to Column, entry Payload) {
	if layout.bytesAsString {
		*ValueIn[[]byte](to.At(0)) = bytesOf(layout.TextIn(entry))
	} else {
		layout.Keys.Move(to.At(0), KeyAddress(layout.KeyIn(entry)), 1)
	}
}

// CopyEntries copies a leaf's entries to a column of as many.
func (layout *Layout) CopyEntries(to Column, l *Leaf) {
	b := layout.newBuilder(l.Len(), 0, neverCopied, nil)
	b.reserve(l.Len())
	b.gather(l, 0, int(l.header.End))
	if layout.kind == order.Number {
		for i, norm := range b.norms[:to.Len] {
			layout.storeNumber(layout.KeyIn(to.At(i)), norm)
		}
	}
	layout.alloc.Copy(to, b.payloads)
	b.finish()
}

// Describe returns the key in a slot as text.
func (layout *Layout) Describe(l *Leaf, slot int) string {
	key := layout.Keys.Make(1)
	layout.CopyKey(key, l, slot)
	return fmt.Sprint(layout.Keys.Value(key.At(0)))
}

// compareNumbers compares the bits of two numeric keys.
func (layout *Layout) compareNumbers(a, b int64) int {
	return cmp.Compare(layout.Numbers.Normalize(a), layout.Numbers.Normalize(b))
}
