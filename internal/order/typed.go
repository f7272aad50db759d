package order

import "reflect"

// An Order is a natural order or a comparison function, on keys of a known type.
type Order[K any] struct {
	natural *Untyped
	compare func(a, b K) int
}

// Natural is Of for K.
func Natural[K any]() (*Order[K], error) {
	natural, err := Of(reflect.TypeFor[K]())
	if err != nil {
		return nil, err
	}
	return &Order[K]{natural: natural}, nil
}

// By returns the order of compare, which must not be nil.
func By[K any](compare func(a, b K) int) *Order[K] { return &Order[K]{compare: compare} }

// Untyped returns a natural order without its type.
func (o *Order[K]) Untyped() *Untyped { return o.natural }

// Kind returns the kind of o.
func (o *Order[K]) Kind() Kind {
	if o.natural == nil {
		return Compared
	}
	return o.natural.kind
}

// Func returns the function given to By, or nil for a natural order.
func (o *Order[K]) Func() func(a, b K) int { return o.compare }

// Tag is Untyped.Tag.
func (o *Order[K]) Tag() string { return o.natural.tag }

// Compare is Untyped.Compare for any order.
func (o *Order[K]) Compare(a, b K) int {
	if o.natural == nil {
		return o.compare(a, b)
	}
	return o.CompareAt(&a, &b)
}

// CompareAt is Untyped.Compare.
func (o *Order[K]) CompareAt(a, b *K) int { return o.natural.Compare(Key(a), Key(b)) }

// Equal is Untyped.Equal.
func (o *Order[K]) Equal(a, b *K) bool { return o.natural.Equal(Key(a), Key(b)) }

// Image is Untyped.Image.
func (o *Order[K]) Image(key *K, buffer *Buffer) string { return o.natural.Image(Key(key), buffer) }

// Append is Untyped.Append.
func (o *Order[K]) Append(dst []byte, key *K) []byte { return o.natural.Append(dst, Key(key)) }

// Decode is Untyped.Decode, into any key.
func (o *Order[K]) Decode(image []byte, key *K) error {
	var zero K
	*key = zero
	return o.natural.Decode(image, Key(key))
}

// Own is Untyped.Own. Under a comparison function it returns key as it is.
func (o *Order[K]) Own(key K) K {
	if o.natural != nil {
		o.natural.Own(Key(&key))
	}
	return key
}

// Detach is Own, and copies the strings in key too.
func (o *Order[K]) Detach(key K) K {
	if o.natural != nil {
		o.natural.Detach(Key(&key))
	}
	return key
}

// OwnAll returns keys, or if Own would change any, a copy with each one owned.
func (o *Order[K]) OwnAll(keys []K) []K {
	if o.natural != nil && o.natural.hasSlices {
		keys = append([]K(nil), keys...)
		for i := range keys {
			o.natural.Own(Key(&keys[i]))
		}
	}
	return keys
}
