package format

import (
	"fmt"
	"reflect"
	"strings"
	"sync"

	"github.com/alexmap/alexmap/internal/order"
)

// A Schema is all that depends on the key and value types, and on how a file holds
// them. It never changes, so goroutines may share it.
type Schema struct {
	keyType, valueType reflect.Type

	keyEncoding  *order.Codec
	order        keyOrder
	keys, values codec
	tags         string
	// unwritable says why the schema can only read, or is nil.
	unwritable  error
	olderValues bool // the stored values have another tag than their type's
}

// schemas caches the *Schema of each pair of key and value types.
var schemas sync.Map

// SchemaOf returns the schema of new files, or [ErrType] if no file can hold the types.
func SchemaOf(key, value reflect.Type) (*Schema, error) {
	types := [2]reflect.Type{key, value}
	known, ok := schemas.Load(types)
	if !ok {
		s, err := newSchema(key, value)
		if err != nil {
			return nil, err
		}
		known, _ = schemas.LoadOrStore(types, s)
	}
	return known.(*Schema), nil
}

func newSchema(key, value reflect.Type) (s *Schema, err error) {
	s = &Schema{keyType: key, valueType: value, order: stringOrder}
	s.keyEncoding, err = order.CodecOf(key)
	if err != nil {
		return nil, fmt.Errorf("%w: a file needs keys in a natural order (%w)", ErrType, err)
	}
	// A key's marshalers are ignored, because the file must sort as the map does.
	switch {
	case s.keyEncoding.Kind == order.Number:
		l, err := layoutOf(key, littleEndian)
		if err != nil {
			return nil, err
		}
		s.order, s.keys = keyOrder{l.kind, l.width}, fixedCodec{l}
	case key.Kind() == reflect.String:
		s.keys = stringCodec{}
	default:
		s.keys = encodedKeyCodec{s.keyEncoding}
	}
	s.values, err = valueCodec(value)
	if err != nil {
		// Version 1 files may hold such a type through marshalers that it inherits, which
		// drop its other fields. Those files must open, so the schema can read but not write.
		s.unwritable = unsupported(value, err)
		if !implements[marshalerPair](value) {
			return nil, s.unwritable
		}
		s.values, err = pairCodec(value)
		if err != nil {
			return nil, s.unwritable
		}
	}
	s.tags = s.keys.tag() + " " + s.values.tag()
	names, err := s.fieldNames()
	if err != nil {
		return nil, fmt.Errorf("%w: a file cannot hold %v keys and %v values: %w", ErrType, key, value, err)
	}
	if names != "" {
		s.tags += " " + names
	}
	return s, nil
}

// Tags returns the description of the types that a file's header holds: the key's tag,
// the value's tag and, in version 3, the names of their fields.
func (s *Schema) Tags() string { return s.tags }

// splitTags returns the three words of a header's tags. Only version 3 has names.
func splitTags(tags string) (keyTag, valueTag, names string) {
	keyTag, rest, _ := strings.Cut(tags, " ")
	valueTag, names, _ = strings.Cut(rest, " ")
	return keyTag, valueTag, names
}

// Version returns the first version of the format that has the tags of s: 3 if they
// name fields, 2 if the values have parts of variable size, and otherwise 1.
func (s *Schema) Version() int {
	_, valueTag, names := splitTags(s.tags)
	_, byParts := s.values.(planCodec)
	switch {
	case names != "":
		return 3
	case byParts && s.values.width() == variableWidth, valueTag == gobTag:
		return 2
	}
	return 1
}

// sameItems reports whether two schemas of the same Go types encode values alike, so
// that items can be copied between them. Their field names may differ.
func (s *Schema) sameItems(other *Schema) bool { return s.values.tag() == other.values.tag() }

// MayRefuseValues reports whether decoding may fail with [ErrType] although
// [Schema.Stored] accepted the tags and returned s. That is so if the values were written
// by an older definition of the type and include the output of marshalers. The tags do not
// say which marshaler that was.
func (s *Schema) MayRefuseValues() bool {
	tag := s.values.tag()
	return s.olderValues && (strings.Contains(tag, binaryTag) || strings.Contains(tag, gobTag))
}

// Shape returns the shape of the encoded entries.
func (s *Schema) Shape() Shape { return Shape{s.order.isString(), s.values.width()} }

// Writable returns [ErrType] if values of this type can be read but not stored whole.
func (s *Schema) Writable() error { return s.unwritable }

// Stored returns the schema that reads, as the types of s, what was written under
// the given tags. That is s itself if they are its own. Otherwise fields may have other
// names or none, the values may lack fields at the end of any struct, and the result
// does not write. Any other difference, such as a field that has moved, gives [ErrType].
func (s *Schema) Stored(tags string) (*Schema, error) {
	if tags == s.tags {
		return s, nil
	}
	keyTag, valueTag, names := splitTags(tags)
	mismatch := func(detail string) error {
		return fmt.Errorf("%w: the file has %.200q keys and %.2000q values, not %s keys and %s values%s",
			ErrType, keyTag, valueTag, describe(s.keyType, s.keys), describe(s.valueType, s.values), detail)
	}
	if err := s.checkNames(keyTag, valueTag, names); err != nil {
		return nil, fmt.Errorf("%w: the file does not fit %v keys and %v values: %w", ErrType, s.keyType, s.valueType, err)
	}
	if keyTag != s.keys.tag() {
		return nil, mismatch("")
	}
	stored := *s
	stored.tags, stored.unwritable = tags, errReadOnlySchema
	if valueTag == s.values.tag() {
		return &stored, nil
	}
	if s.unwritable != nil {
		return nil, s.unwritable
	}
	if _, marshaled := s.values.(marshalerCodec); marshaled && !inheritsWithoutPointers(s.valueType) {
		return nil, mismatch("")
	}
	values, err := olderCodec(valueTag, s.valueType)
	if err != nil {
		return nil, mismatch(": " + err.Error())
	}
	stored.values, stored.olderValues = values, true
	return &stored, nil
}

var errReadOnlySchema = fmt.Errorf("%w: the schema of an older definition of a type can only read", ErrType)

// describe returns a type's tag and Go name, for errors.
func describe(t reflect.Type, c codec) string {
	if name := t.String(); name != c.tag() {
		return fmt.Sprintf("%q (%s)", c.tag(), name)
	}
	return fmt.Sprintf("%q", c.tag())
}

// entrySize returns the bytes of an entry in memory, or 1 if it has none.
func (s *Schema) entrySize() int { return max(int(s.keyType.Size()+s.valueType.Size()), 1) }

// parseBlock points t at the entries of a block.
func (s *Schema) parseBlock(t *columns, f frame) error {
	if f.count < 1 || f.count > maxBlockEntries {
		return corruptf("a block has %d entries", f.count)
	}
	return t.parse(f, s.order.width, s.values.width())
}

// decode fills keys and values from the entries of t that start at from.
func (s *Schema) decode(keys, values array, t *columns, from int) error {
	if err := s.keys.decode(keys, &t.keys, from); err != nil {
		return err
	}
	return s.values.decode(values, &t.values, from)
}
