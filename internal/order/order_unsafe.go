package order

import (
	"reflect"
	"sync"
	"time"
	"unsafe"
)

// A Kind says what a map's models can learn from: a key's number, its encoding, or
// nothing.
type Kind uint8

const (
	// Number is the order of an integer or float kind.
	Number Kind = iota
	// Bytes is the order of a string, byte slice or byte array, which is its own encoding.
	Bytes
	// Encoded is any other natural order.
	Encoded
	// Compared is the order of a comparison function. Its keys have no encodings.
	Compared
)

// Key is the address of a key of the type that an order was made for. No method
// keeps one, so the key may be on the stack. It is opaque, so only a file that imports
// unsafe can convert it.
type Key *opaqueKey

type opaqueKey struct{}

// KeyOf returns the address of a key, without its type.
func KeyOf[K any](key *K) Key { return Key(unsafe.Pointer(key)) }

// KeyAs is the inverse of KeyOf. It must be given the key's own type.
func KeyAs[K any](key Key) *K { return (*K)(unsafe.Pointer(key)) }

// KeyOfValue returns the key that a reflected pointer points to.
func KeyOfValue(pointer reflect.Value) Key { return Key(pointer.UnsafePointer()) }

// TextOf returns the bytes of a key that is a string or a byte slice.
func TextOf(key Key) string { return *(*string)(unsafe.Pointer(key)) }

// TimeOf returns a key that is a time.Time.
func TimeOf(key Key) *time.Time { return (*time.Time)(unsafe.Pointer(key)) }

// Order is the natural order of a type. It never changes, so goroutines may share it.
type Order struct {
	table
	kind Kind
	tag  string
}

// naturals maps each reflect.Type to its *Order.
var naturals sync.Map

// Of returns the natural order of a type, or an error that says why it has none.
func Of(t reflect.Type) (*Order, error) {
	known, ok := naturals.Load(t)
	if !ok {
		compiled, kind, err := compile(t)
		if err != nil {
			return nil, err
		}
		known, _ = naturals.LoadOrStore(t, &Order{*compiled, kind, tagOf(t, nil)})
	}
	return known.(*Order), nil
}

// Kind returns the kind of o.
func (o *Order) Kind() Kind { return o.kind }

// Tag names the order in a file's header. It has no spaces. Types with equal tags
// have the same encodings.
func (o *Order) Tag() string { return o.tag }

// Compare returns a negative number, zero or a positive number as a is below,
// equal to or above b.
func (o *Order) Compare(a, b Key) int { return o.compareAt(unsafe.Pointer(a), unsafe.Pointer(b)) }

// Equal reports whether a and b are one key.
func (o *Order) Equal(a, b Key) bool { return o.checks.equal(unsafe.Pointer(a), unsafe.Pointer(b)) }

// Encode returns the encoding of a key. For the kind Bytes it shares the key's memory.
// Otherwise it is padded with zeros to a multiple of 8 bytes, and is valid until buffer is
// released or used again.
func (o *Order) Encode(key Key, buffer *Buffer) string {
	return o.encoding(unsafe.Pointer(key), buffer)
}

// Append appends the encoding of a key to dst, with no padding.
func (o *Order) Append(dst []byte, key Key) []byte { return o.appendEncoding(dst, unsafe.Pointer(key)) }

// Decode stores in key, which must be zero, the key that has this encoding. It refuses any
// bytes that Append does not produce, and keeps no reference to them. The error matches
// strconv.ErrRange if the encoding is valid, but an int in it is too wide for this
// machine.
func (o *Order) Decode(encoding []byte, key Key) error {
	return o.decode(encoding, unsafe.Pointer(key))
}

// HasSlices reports whether keys contain slices, which a caller could change after a map
// has stored them.
func (o *Order) HasSlices() bool { return o.hasSlices }

// CopySlices replaces each slice in key by a copy with no spare capacity.
func (o *Order) CopySlices(key Key) {
	if o.hasSlices {
		o.copyReferenced(unsafe.Pointer(key), false)
	}
}

// DeepCopy replaces each slice and each string in key by a copy, so that the key shares no
// bytes with its source.
func (o *Order) DeepCopy(key Key) {
	if o.hasSlices || o.hasStrings {
		o.copyReferenced(unsafe.Pointer(key), true)
	}
}
