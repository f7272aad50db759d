package format

import (
	"encoding/binary"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// A kind is what the file records of a type, apart from its width.
type kind uint8

const (
	kindBool kind = iota
	kindSigned
	kindUnsigned
	kindFloat
	kindArray
	kindStruct
	kindString
)

var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

// A layout maps a fixed-size type between memory and the file, where it is
// little-endian and has no padding.
type layout struct {
	tag      string
	kind     kind
	size     int     // bytes in memory
	width    int     // bytes in the file
	verbatim bool    // memory and file agree, and every bit pattern is valid
	element  *layout // of an array
	length   int     // of an array
	fields   []field // of a struct
}

// A field is one field of a struct's layout.
type field struct {
	*layout
	offset int // in memory
}

// layoutOf returns the layout of t, or says which part of it has no fixed size. mayCopy
// says that this machine's byte order is the file's. If it is false, no layout is verbatim
// and each number is converted.
func layoutOf(t reflect.Type, mayCopy bool) (*layout, error) {
	size := int(t.Size())
	switch t.Kind() {
	case reflect.Bool:
		return &layout{tag: "bool", kind: kindBool, size: size, width: 1}, nil
	case reflect.Int:
		return numberLayout("int", kindSigned, size, 8, mayCopy), nil
	case reflect.Uint, reflect.Uintptr:
		return numberLayout("uint", kindUnsigned, size, 8, mayCopy), nil
	case reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64:
		return numberLayout("int", kindSigned, size, size, mayCopy), nil
	case reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64:
		return numberLayout("uint", kindUnsigned, size, size, mayCopy), nil
	case reflect.Float32, reflect.Float64:
		return numberLayout("float", kindFloat, size, size, mayCopy), nil
	case reflect.Complex64, reflect.Complex128:
		part := numberLayout("float", kindFloat, size/2, size/2, mayCopy)
		return arrayLayout(fmt.Sprintf("complex%d", 8*size), part, 2), nil
	case reflect.Array:
		element, err := layoutOf(t.Elem(), mayCopy)
		if err != nil {
			return nil, err
		}
		return arrayLayout(fmt.Sprintf("[%d]%s", t.Len(), element.tag), element, t.Len()), nil
	case reflect.Struct:
		return structLayout(t, mayCopy)
	default:
		return nil, fmt.Errorf("%v is not a fixed-size type", t)
	}
}

func numberLayout(name string, k kind, size, width int, mayCopy bool) *layout {
	return &layout{
		tag: fmt.Sprintf("%s%d", name, 8*width), kind: k, size: size, width: width,
		verbatim: mayCopy && size == width,
	}
}

func arrayLayout(tag string, element *layout, length int) *layout {
	return &layout{
		tag: tag, kind: kindArray, size: length * element.size, width: length * element.width,
		verbatim: element.verbatim, element: element, length: length,
	}
}

func structLayout(t reflect.Type, mayCopy bool) (*layout, error) {
	l := &layout{kind: kindStruct, size: int(t.Size()), verbatim: mayCopy}
	var tags []string
	for f := range t.Fields() {
		if !f.IsExported() {
			return nil, fmt.Errorf("field %s of %v is unexported", f.Name, t)
		}
		inner, err := layoutOf(f.Type, mayCopy)
		if err != nil {
			return nil, fmt.Errorf("field %s: %w", f.Name, err)
		}
		l.verbatim = l.verbatim && inner.verbatim && int(f.Offset) == l.width
		l.width += inner.width
		l.fields = append(l.fields, field{inner, int(f.Offset)})
		tags = append(tags, inner.tag)
	}
	l.verbatim = l.verbatim && l.size == l.width
	l.tag = "{" + strings.Join(tags, ",") + "}"
	return l, nil
}

// A rows describes an array of values that is being converted: their count, and the stride
// in memory and in the file. Each field is converted for all of them in one pass, so that
// the layout is walked only once.
type rows struct{ count, size, width int }

// eachUnit visits, in file order, the parts of l that are converted in one step: a number,
// a boolean, or a verbatim array or struct. inMemory and inFile are offsets within a
// value.
func (l *layout) eachUnit(inMemory, inFile int, visit func(unit *layout, inMemory, inFile int)) {
	switch {
	case l.width == 0:
	case l.kind == kindArray && !l.verbatim:
		for i := range l.length {
			l.element.eachUnit(inMemory+i*l.element.size, inFile+i*l.element.width, visit)
		}
	case l.kind == kindStruct && !l.verbatim:
		for _, f := range l.fields {
			f.eachUnit(inMemory+f.offset, inFile, visit)
			inFile += f.width
		}
	default:
		visit(l, inMemory, inFile)
	}
}

// appendItems appends the items of count values.
func (l *layout) appendItems(dst, memory []byte, count int) []byte {
	if l.verbatim {
		return append(dst, memory...)
	}
	start, size := len(dst), count*l.width
	dst = slices.Grow(dst, size)[:start+size]
	l.encode(dst[start:], memory, count)
	return dst
}

// encode converts count values from memory to file.
func (l *layout) encode(file, memory []byte, count int) {
	if l.verbatim || count == 0 {
		copy(file, memory)
		return
	}
	l.eachUnit(0, 0, func(unit *layout, inMemory, inFile int) {
		unit.encodeUnit(file[inFile:], memory[inMemory:], rows{count, l.size, l.width})
	})
}

// decode converts count values from file to memory.
func (l *layout) decode(memory, file []byte, count int) (err error) {
	if l.verbatim || count == 0 {
		copy(memory, file)
		return nil
	}
	l.eachUnit(0, 0, func(unit *layout, inMemory, inFile int) {
		if err == nil {
			err = unit.decodeUnit(memory[inMemory:], file[inFile:], rows{count, l.size, l.width})
		}
	})
	return err
}

// encodeUnit converts one unit in each of the rows, from memory to file.
func (l *layout) encodeUnit(file, memory []byte, r rows) {
	for i := range r.count {
		to, from := file[i*r.width:][:l.width], memory[i*r.size:][:l.size]
		if l.verbatim {
			copy(to, from)
		} else {
			storeLittle(to, l.widen(loadNative(from)))
		}
	}
}

// decodeUnit converts one unit in each of the rows, from file to memory. It refuses a
// boolean that is neither 0 nor 1, and an int that this machine cannot hold.
func (l *layout) decodeUnit(memory, file []byte, r rows) error {
	for i := range r.count {
		to, from := memory[i*r.size:][:l.size], file[i*r.width:][:l.width]
		if l.verbatim {
			copy(to, from)
			continue
		}
		bits := loadLittle(from)
		if l.kind == kindBool && bits > 1 {
			return corruptf("%d is not a boolean", bits)
		}
		if l.size < l.width && l.widen(bits) != bits {
			return fmt.Errorf("%w: the file's %s %#x overflows this machine's %d bits", ErrType, l.tag, bits, 8*l.size)
		}
		storeNative(to, bits)
	}
	return nil
}

// widen keeps the low bits that the type has in memory, and extends them to 64: by the
// sign if the type is signed, and otherwise with zeros.
func (l *layout) widen(bits uint64) uint64 {
	spare := uint(64 - 8*l.size)
	if l.kind == kindSigned {
		return uint64(int64(bits<<spare) >> spare)
	}
	return bits << spare >> spare
}
