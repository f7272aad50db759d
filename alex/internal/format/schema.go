package format

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/alexmap/alexmap/internal/order"
)

// A schema is all that depends on a file's key and value types.
type schema[K, V any] struct {
	natural *order.Order[K]
	order   keyOrder
	keys    codec[K]
	values  codec[V]
}

func newSchema[K, V any]() (s schema[K, V], err error) {
	if s.natural, err = order.Natural[K](); err != nil {
		return s, fmt.Errorf("%w: a file needs keys in a natural order (%w)", ErrType, err)
	}
	// A key goes by its order even if it has marshalers: the file must sort as the map does.
	if s.natural.Kind() == order.Number {
		l, err := layoutOf(reflect.TypeFor[K](), littleEndian)
		if err != nil {
			return s, err
		}
		s.order, s.keys = keyOrder{l.kind, l.width}, fixedCodec[K]{l}
	} else {
		s.order, s.keys = stringOrder, imageCodec[K]{s.natural}
	}
	s.values, err = valueCodec[V]()
	return s, err
}

func (s schema[K, V]) tags() string { return s.keys.tag() + " " + s.values.tag() }

// accept reports whether a file with these tags can be read as K and V.
func (s schema[K, V]) accept(tags string) error {
	if tags == s.tags() {
		return nil
	}
	keyTag, valueTag, _ := strings.Cut(tags, " ")
	return fmt.Errorf("%w: the file has %.200q keys and %.2000q values, not %s keys and %s values",
		ErrType, keyTag, valueTag, describe(s.keys), describe(s.values))
}

func describe[T any](c codec[T]) string {
	if name := reflect.TypeFor[T]().String(); name != c.tag() {
		return fmt.Sprintf("%q (%s)", c.tag(), name)
	}
	return fmt.Sprintf("%q", c.tag())
}

// parseBlock points t at the entries of a block.
func (s schema[K, V]) parseBlock(t *table, f frame) error {
	if f.count < 1 || f.count > maxBlockEntries {
		return corruptf("a block has %d entries", f.count)
	}
	return t.parse(f, s.order.width, s.values.width())
}

// decode fills keys and values from the entries of t that start at from.
func (s schema[K, V]) decode(keys []K, values []V, t *table, from int) error {
	if err := s.keys.decode(keys, &t.keys, from); err != nil {
		return err
	}
	return s.values.decode(values, &t.values, from)
}
