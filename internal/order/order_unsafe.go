package order

import (
	"reflect"
	"sync"
	"unsafe"
)

// A Kind says how a map can place the keys of an order.
type Kind uint8

const (
	// Number is the order of an integer or float kind.
	Number Kind = iota
	// Bytes is the order of a string, byte slice or byte array, whose image is its own bytes.
	Bytes
	// Encoded is any other natural order.
	Encoded
	// Compared is the order of a comparison function. Its keys have no images.
	Compared
)

// An Order is a total order on K. It never changes, so goroutines may share it.
type Order[K any] struct {
	table
	kind    Kind
	tag     string
	compare func(a, b K) int
}

// naturals maps each reflect.Type K to its *Order[K].
var naturals sync.Map

// Natural returns the natural order of K, or an error that says why it has none.
func Natural[K any]() (*Order[K], error) {
	t := reflect.TypeFor[K]()
	known, ok := naturals.Load(t)
	if !ok {
		compiled, kind, err := compile(t)
		if err != nil {
			return nil, err
		}
		known, _ = naturals.LoadOrStore(t, &Order[K]{table: *compiled, kind: kind, tag: tagOf(t, nil)})
	}
	return known.(*Order[K]), nil
}

// By returns the order of compare, which must not be nil.
func By[K any](compare func(a, b K) int) *Order[K] {
	return &Order[K]{kind: Compared, compare: compare}
}

// Kind returns the kind of o.
func (o *Order[K]) Kind() Kind { return o.kind }

// Func returns the function given to By, or nil for a natural order.
func (o *Order[K]) Func() func(a, b K) int { return o.compare }

// Tag names a natural order in a file's header. It has no spaces. Types with
// equal tags have the same images.
func (o *Order[K]) Tag() string { return o.tag }

// Compare returns a negative number, zero or a positive number as a is below,
// equal to or above b.
func (o *Order[K]) Compare(a, b K) int {
	if o.kind == Compared {
		return o.compare(Retainable(a), Retainable(b))
	}
	return o.CompareAt(&a, &b)
}

// CompareAt is Compare for a natural order. Nothing escapes.
func (o *Order[K]) CompareAt(a, b *K) int {
	return o.compareAt(unsafe.Pointer(a), unsafe.Pointer(b))
}

// Equal reports whether a and b are one key of a natural order. Nothing escapes.
func (o *Order[K]) Equal(a, b *K) bool {
	return o.checks.equal(unsafe.Pointer(a), unsafe.Pointer(b))
}

// Image returns the image of a key of a natural order. For Bytes it is a view of
// the key. Otherwise it is padded with zeros to a multiple of 8 bytes, and is
// valid until buffer is released or used again. Nothing escapes.
func (o *Order[K]) Image(key *K, buffer *Buffer) string {
	return o.image(unsafe.Pointer(key), buffer)
}

// Append appends the image of a key of a natural order to dst, with no padding.
func (o *Order[K]) Append(dst []byte, key *K) []byte { return o.appendImage(dst, unsafe.Pointer(key)) }

// Decode is the inverse of Append. It refuses any bytes that Append does not
// produce, and keeps no reference to image. The error matches strconv.ErrRange
// if the image is sound, but an int in it is too wide for this machine.
func (o *Order[K]) Decode(image []byte, key *K) error {
	var zero K
	*key = zero
	return o.decode(image, unsafe.Pointer(key))
}

// Own returns key with a copy of each slice in it, with no spare capacity.
// Under a comparison function it returns key as it is.
func (o *Order[K]) Own(key K) K {
	if o.hasSlices {
		o.own(unsafe.Pointer(&key), false)
	}
	return key
}

// Detach is Own, and copies the strings in key too.
func (o *Order[K]) Detach(key K) K {
	if o.hasSlices || o.hasStrings {
		o.own(unsafe.Pointer(&key), true)
	}
	return key
}
