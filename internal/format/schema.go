package format

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"
)

// A schema is all that depends on a file's key and value types.
type schema[K cmp.Ordered, V any] struct {
	order  keyOrder
	keys   codec[K]
	values codec[V]
}

func newSchema[K cmp.Ordered, V any]() (s schema[K, V], err error) {
	// A key goes by its kind even if it has marshalers: the file must sort as the map does.
	if t := reflect.TypeFor[K](); t.Kind() == reflect.String {
		s.order, s.keys = stringOrder, stringCodec[K]{}
	} else {
		l, err := layoutOf(t, littleEndian)
		if err != nil {
			return s, unsupported(t, err)
		}
		s.order, s.keys = keyOrder{l.kind, l.width}, fixedCodec[K]{l}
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
