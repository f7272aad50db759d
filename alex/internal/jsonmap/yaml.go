package jsonmap

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// YAML packages differ in what they do with a key that is a struct, a slice or an odd
// string, and some change it without an error. So every key reaches them as a scalar
// that they all keep. Values reach them as they are, and follow their rules and tags.

// MarshalYAML returns what a YAML package should write for the entries: a map[any]V,
// or for a set a []any. Each key is a string, a number or a boolean.
func MarshalYAML(entries Entries) (any, error) {
	keys := newKeyWriter(formOf(entries.Key), entries.Compare)
	sequence := []any{}
	var mapping reflect.Value
	if entries.Value != nil {
		mapping = reflect.MakeMap(reflect.MapOf(reflect.TypeFor[any](), entries.Value))
	}
	for key, value := range entries.All {
		scalar, err := keys.yamlScalar(key)
		if err != nil {
			return nil, fmt.Errorf("key %s: %w", describe(key), err)
		}
		if entries.Value == nil {
			sequence = append(sequence, scalar)
		} else {
			mapping.SetMapIndex(reflect.ValueOf(scalar), value)
		}
	}
	if entries.Value == nil {
		return sequence, nil
	}
	return mapping.Interface(), nil
}

// yamlScalar returns the string, number or boolean that stands for key in YAML.
func (w *keyWriter) yamlScalar(key reflect.Value) (any, error) {
	if !w.toText && !w.fromText {
		switch {
		case w.isString:
			return escape(key.String()), nil
		case key.CanInt():
			return key.Int(), nil
		case key.CanUint():
			return key.Uint(), nil
		case key.Kind() == reflect.Float64 && isFinite(key.Float()):
			return key.Float(), nil
		case key.Kind() == reflect.Float32 && isFinite(key.Float()):
			return float32(key.Float()), nil
		}
	}
	text, err := w.write(key)
	if err != nil {
		return nil, err
	}
	name := string(text)
	switch {
	case w.named:
		name, err = unquote(text)
	case name == "true" || name == "false":
		return name == "true", nil
	}
	return escape(name), err
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// escapePrefix marks a key that is percent-encoded.
const escapePrefix = "percent-encoded/"

// escape returns name itself if every YAML package keeps it, and otherwise its
// percent-encoding after escapePrefix.
func escape(name string) string {
	if isPortable(name) && !strings.HasPrefix(name, escapePrefix) {
		return name
	}
	return escapePrefix + strings.ReplaceAll(url.QueryEscape(name), "+", "%20")
}

// unescape undoes escape.
func unescape(name string) (string, error) {
	encoded, isEscaped := strings.CutPrefix(name, escapePrefix)
	if !isEscaped {
		return name, nil
	}
	return url.PathUnescape(encoded)
}

// isPortable reports whether all the common YAML packages read name back as they
// were given it, both as a key of a mapping and in a sequence.
func isPortable(name string) bool {
	unprintable := func(r rune) bool { return !unicode.IsPrint(r) }
	if !utf8.ValidString(name) || strings.ContainsFunc(name, unprintable) {
		return false
	}
	// Some packages write these without quotes, and then read them as syntax: a merge
	// key, an explicit key, the end of a document, and the special floats.
	if strings.HasSuffix(name, "<<") || strings.HasPrefix(name, "?") || strings.HasPrefix(name, "...") {
		return false
	}
	_, isFloat := specialFloats[strings.ToLower(name)]
	return !isFloat
}

// specialFloats maps YAML's names for them to those that strconv parses.
var specialFloats = map[string]string{".nan": "NaN", ".inf": "Inf", "+.inf": "Inf", "-.inf": "-Inf"}

// A YAMLDocument receives the entries of a map or a set from a YAML package.
type YAMLDocument struct {
	keyType, valueType reflect.Type
	sequence           []*string     // the keys of a set; a null is nil
	mapping            reflect.Value // for a map, a *map[string]V
}

// NewYAMLDocument returns an empty document. A set has a nil value type.
func NewYAMLDocument(keyType, valueType reflect.Type) *YAMLDocument {
	d := &YAMLDocument{keyType: keyType, valueType: valueType}
	if valueType != nil {
		d.mapping = reflect.New(reflect.MapOf(reflect.TypeFor[string](), valueType))
	}
	return d
}

// Pointer returns what the YAML package should decode into.
func (d *YAMLDocument) Pointer() any {
	if d.valueType == nil {
		return &d.sequence
	}
	return d.mapping.Interface()
}

// AddEntries calls add with a *K and a *V for each decoded entry, or with none if
// there is an error. A set gets nil values.
func (d *YAMLDocument) AddEntries(add func(key, value any)) error {
	var names []string
	values := list{element: d.valueType}
	if d.valueType == nil {
		for _, name := range d.sequence {
			if name == nil {
				return errors.New("null is not a key")
			}
			names = append(names, *name)
		}
	} else {
		byName := make(map[string]reflect.Value)
		for name, value := range d.mapping.Elem().Seq2() {
			byName[name.String()] = value
		}
		// Sorted, so that the outcome is the same each time if two names are one key.
		names = slices.Sorted(maps.Keys(byName))
		for _, name := range names {
			values.extend().Set(byName[name])
		}
	}
	form := formOf(d.keyType)
	keys := list{element: d.keyType}
	for _, name := range names {
		if err := form.readYAML(name, keys.extend()); err != nil {
			return fmt.Errorf("key %.*q: %w", quotedRunes, name, err)
		}
	}
	for i := range keys.len {
		add(keys.pointer(i), values.pointer(i))
	}
	return nil
}

// readYAML sets key, which is zero, from the text of its YAML scalar.
func (f keyForm) readYAML(scalar string, key reflect.Value) error {
	name, err := unescape(scalar)
	if err != nil {
		return err
	}
	if !f.named {
		if err := checkSyntax([]byte(name)); err != nil {
			return err
		}
		return f.read([]byte(name), key)
	}
	if float, ok := specialFloats[strings.ToLower(name)]; ok && key.CanFloat() && !f.fromText {
		name = float
	}
	return f.parse(name, key)
}
