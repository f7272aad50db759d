package order

import "reflect"

// typed is an Order that takes keys, and not their addresses.
type typed[K any] struct{ *Order }

func typedOf[K any]() (*typed[K], error) {
	o, err := Of(reflect.TypeFor[K]())
	return &typed[K]{o}, err
}

func (o *typed[K]) Compare(a, b K) int { return o.CompareAt(&a, &b) }

func (o *typed[K]) CompareAt(a, b *K) int { return o.Order.Compare(KeyOf(a), KeyOf(b)) }

func (o *typed[K]) Equal(a, b *K) bool { return o.Order.Equal(KeyOf(a), KeyOf(b)) }

func (o *typed[K]) Encode(key *K, buffer *Buffer) string { return o.Order.Encode(KeyOf(key), buffer) }

func (o *typed[K]) Append(dst []byte, key *K) []byte { return o.Order.Append(dst, KeyOf(key)) }

func (o *typed[K]) Decode(encoding []byte, key *K) error {
	var zero K
	*key = zero
	return o.Order.Decode(encoding, KeyOf(key))
}

func (o *typed[K]) CopySlices(key K) K {
	o.Order.CopySlices(KeyOf(&key))
	return key
}

func (o *typed[K]) DeepCopy(key K) K {
	o.Order.DeepCopy(KeyOf(&key))
	return key
}
