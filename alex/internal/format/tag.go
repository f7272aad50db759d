package format

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// tagOf returns the tag of a value type that is stored by its parts, or says which
// part cannot be stored.
func tagOf(t reflect.Type) (string, error) {
	var w tagWriter
	err := w.write(t, "")
	return w.tag.String(), err
}

// A tagWriter builds the tag of one value type.
type tagWriter struct {
	tag        strings.Builder
	references []reflect.Type // the pointers, slices and maps so far
}

// write appends the tag of t. path leads from the value to t, for errors.
func (w *tagWriter) write(t reflect.Type, path string) error {
	m, err := marshalerOf(t)
	switch kind := t.Kind(); {
	case err != nil:
		return typeError(t, path, err.Error())
	case m != nil:
		w.tag.WriteString(m.tag)
	case kind == reflect.String:
		w.tag.WriteString("string")
	case isBytes(t):
		w.tag.WriteString("bytes")
	case kind == reflect.Struct:
		return w.writeStruct(t, path)
	case kind == reflect.Array:
		fmt.Fprintf(&w.tag, "[%d]", t.Len())
		return w.write(t.Elem(), path+"[i]")
	case kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map:
		return w.writeReference(t, path)
	case unstorableKinds[kind] != "":
		return typeError(t, path, unstorableKinds[kind])
	default:
		l, err := layoutOf(t, littleEndian)
		if err != nil {
			return err
		}
		w.tag.WriteString(l.tag)
	}
	return nil
}

func (w *tagWriter) writeStruct(t reflect.Type, path string) error {
	w.tag.WriteByte('{')
	for i, f := range storedFields(t) {
		if i > 0 {
			w.tag.WriteByte(',')
		}
		if isPrivate(f) {
			return typeError(f.Type, path+"."+f.Name, "is unexported")
		}
		if err := w.write(f.Type, path+"."+f.Name); err != nil {
			return err
		}
	}
	w.tag.WriteByte('}')
	return nil
}

// writeReference appends the tag of a pointer, slice or map type. It spells out each such
// type once and refers back to it as #N afterwards, so that a recursive type has a finite
// tag.
func (w *tagWriter) writeReference(t reflect.Type, path string) error {
	if i := slices.Index(w.references, t); i >= 0 {
		w.tag.WriteString("#" + strconv.Itoa(i+1))
		return nil
	}
	w.references = append(w.references, t)
	switch t.Kind() {
	case reflect.Pointer:
		w.tag.WriteByte('*')
		return w.write(t.Elem(), path)
	case reflect.Slice:
		w.tag.WriteString("[]")
		return w.write(t.Elem(), path+"[i]")
	}
	w.tag.WriteString("map[")
	if err := w.write(t.Key(), path+"[key]"); err != nil {
		return err
	}
	w.tag.WriteByte(']')
	return w.write(t.Elem(), path+"[k]")
}

func isBytes(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8
}

// storedFields returns the fields of a struct in a value that a file holds. It leaves out
// blank fields, and unexported ones of no size.
func storedFields(t reflect.Type) (fields []reflect.StructField) {
	for f := range t.Fields() {
		if f.Name != "_" && (f.Type.Size() > 0 || !isPrivate(f)) {
			fields = append(fields, f)
		}
	}
	return fields
}

// isPrivate reports whether a field is unexported, and so cannot be stored. An embedded
// struct or marshaler is not private whatever its type is called, since its exported
// fields and methods are promoted.
func isPrivate(f reflect.StructField) bool {
	if f.IsExported() || !f.Anonymous {
		return !f.IsExported()
	}
	return pointee(f.Type).Kind() != reflect.Struct && !implements[marshalerPair](f.Type)
}

// pointee returns what t points to, or t if it is no pointer.
func pointee(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

// unstorableKinds gives the reason for each kind of type that no file can hold.
var unstorableKinds = map[reflect.Kind]string{
	reflect.Interface: "is an interface, so there is no concrete type to load into",
	reflect.Chan:      "is a channel", reflect.Func: "is a function", reflect.UnsafePointer: "is an unsafe pointer",
}

// typeError returns an error about the part of a value at path, whose type is t.
func typeError(t reflect.Type, path, reason string) error {
	if path == "" {
		return fmt.Errorf("%v %s", t, reason)
	}
	if field, ok := strings.CutPrefix(path, "."); ok {
		return fmt.Errorf("field %s (%v) %s", field, t, reason)
	}
	return fmt.Errorf("element %s (%v) %s", path, t, reason)
}
