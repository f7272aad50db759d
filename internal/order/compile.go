package order

import (
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"time"
)

// An op is the kind of field that a step handles.
type op uint8

const (
	opInteger op = iota
	opBool
	opFloat
	opTime
	opBlock // an array of bytes
	opString
	opBytes // a slice of bytes
	opAddr
	opArray // an array that is too long to unroll into steps
	opSlice
)

// A step describes one field of a key. Nested structs and short arrays are flattened, so
// only opArray and opSlice have parts.
type step struct {
	op     op
	signed bool
	offset uintptr // from the start of the key, or of the element
	size   uintptr // of the field in memory, in bytes
	bits   uint    // the width of a number's encoding
	mask   uint64  // that many one bits, at the top of the word
	desc   uint64  // all ones if the field is reversed, else 0
	flip   uint64  // XOR with this turns an integer, at the top of a word, into its encoding

	element *table       // the element type of an array or slice
	length  int          // of an array
	slice   reflect.Type // the type of a slice, for allocating one
}

// A table is a compiled type: its fields, in the order in which they are compared. It does
// not change once compile has returned.
type table struct {
	// The plans of plan.go. Only the table of a whole key has them, not that of an
	// element.
	shape  shape
	pieces *piece
	checks *check

	steps []step
	size  uintptr // of the type in memory

	hasSlices, hasStrings bool
}

// maxUnrolled is the most steps that an array is flattened into. A longer array becomes
// one step with a loop, which keeps tables small.
const maxUnrolled = 16

const (
	allOnes = ^uint64(0)
	topBit  = uint64(1) << 63
)

var (
	timeType = reflect.TypeFor[time.Time]()
	addrType = reflect.TypeFor[netip.Addr]()
)

// compile returns the table and the kind of a key type, or an error that says why it has
// no natural order.
func compile(t reflect.Type) (*table, Kind, error) {
	compiled := new(table)
	if err := (compiler{}).fill(compiled, t, 0, ""); err != nil {
		return nil, 0, fmt.Errorf("alex: key type %v has no natural order: %w; give NewMap a comparison function", t, err)
	}
	kind := Encoded
	switch {
	case t.Kind() == reflect.String || holdsBytes(t):
		kind = Bytes
	case reflect.Int <= t.Kind() && t.Kind() <= reflect.Float64:
		kind = Number
	}
	compiled.shape, compiled.pieces = planEncoding(compiled.steps, kind)
	compiled.checks = planEquality(compiled.steps, compiled.size)
	return compiled, kind, nil
}

// A compiler remembers the element table of each slice type that it has met, even one that
// is not finished. That ends the recursion for a type that contains itself, which an
// ordered type can do only through a slice.
type compiler map[directedType]*table

// A directedType is a type and whether it is reversed. The two directions compile
// differently.
type directedType struct {
	reflect.Type
	desc uint64
}

// fill compiles t into compiled. path leads from the key to t, for errors.
func (c compiler) fill(compiled *table, t reflect.Type, desc uint64, path string) error {
	steps, err := c.stepsOf(t, desc, path)
	if err != nil {
		return err
	}
	*compiled = newTable(steps, t.Size())
	return nil
}

func newTable(steps []step, size uintptr) table {
	t := table{steps: steps, size: size}
	for _, s := range steps {
		t.hasSlices = t.hasSlices || s.op == opBytes || s.op == opSlice || s.op == opArray && s.element.hasSlices
		t.hasStrings = t.hasStrings || s.op == opString || s.op == opArray && s.element.hasStrings
	}
	return t
}

// stepsOf returns the steps of t, with offsets from the start of a t.
func (c compiler) stepsOf(t reflect.Type, desc uint64, path string) ([]step, error) {
	s := step{size: t.Size(), desc: desc}
	switch kind := t.Kind(); {
	case kind == reflect.Bool:
		s = s.number(opBool, t)
	case reflect.Int <= kind && kind <= reflect.Uintptr:
		s = s.number(opInteger, t)
	case kind == reflect.Float32 || kind == reflect.Float64:
		s = s.number(opFloat, t)
	case kind == reflect.String:
		s.op = opString
	case kind == reflect.Slice && holdsBytes(t):
		s.op = opBytes
	case holdsBytes(t):
		s.op = opBlock
	case kind != reflect.Struct && kind != reflect.Array && kind != reflect.Slice:
		return nil, refusal(t, path, "is "+unorderedKinds[kind])
	case t != timeType && t != addrType && ownComparison(t) != "":
		return nil, refusal(t, path, "has its own "+ownComparison(t)+" method")
	case definedOn(t, timeType):
		s.op = opTime
	case definedOn(t, addrType):
		s.op = opAddr
	case kind == reflect.Struct:
		return c.structSteps(t, desc, path)
	case kind == reflect.Array:
		return c.arraySteps(t, desc, path)
	default:
		return c.sliceSteps(t, desc, path)
	}
	return []step{s}, nil
}

// number returns s completed as the step of a number or boolean of type t.
func (s step) number(op op, t reflect.Type) step {
	s.op, s.bits = op, encodedBits(t)
	s.signed = reflect.Int <= t.Kind() && t.Kind() <= reflect.Int64
	s.mask = allOnes << (64 - s.bits)
	s.flip = s.desc & s.mask
	if s.signed {
		s.flip ^= topBit
	}
	return s
}

// encodedBits returns the width of a number's encoding. An int takes 64 bits on every CPU,
// so that files are portable.
func encodedBits(t reflect.Type) uint {
	if kind := t.Kind(); kind == reflect.Int || kind == reflect.Uint || kind == reflect.Uintptr {
		return 64
	}
	return 8 * uint(t.Size())
}

// structSteps returns the steps of a struct's fields in their declared order, without
// blank fields.
func (c compiler) structSteps(t reflect.Type, desc uint64, path string) ([]step, error) {
	var steps []step
	for f := range t.Fields() {
		if f.Name == "_" {
			continue
		}
		fieldDesc, fieldPath := desc, path+"."+f.Name
		switch tag := f.Tag.Get("alex"); tag {
		case "":
		case "desc":
			fieldDesc = ^desc
		default:
			return nil, refusal(f.Type, fieldPath, fmt.Sprintf("has the unknown tag alex:%q", tag))
		}
		inner, err := c.stepsOf(f.Type, fieldDesc, fieldPath)
		if err != nil {
			return nil, err
		}
		steps = appendAt(steps, inner, f.Offset)
	}
	return steps, nil
}

func (c compiler) arraySteps(t reflect.Type, desc uint64, path string) ([]step, error) {
	element := new(table)
	if err := c.fill(element, t.Elem(), desc, path+"[i]"); err != nil || len(element.steps) == 0 {
		return nil, err
	}
	if t.Len() > maxUnrolled/len(element.steps) {
		return []step{{op: opArray, size: t.Size(), element: element, length: t.Len()}}, nil
	}
	var steps []step
	for i := range uintptr(t.Len()) {
		steps = appendAt(steps, element.steps, i*element.size)
	}
	return steps, nil
}

func (c compiler) sliceSteps(t reflect.Type, desc uint64, path string) ([]step, error) {
	element, met := c[directedType{t, desc}]
	if !met {
		element = new(table)
		c[directedType{t, desc}] = element
		if err := c.fill(element, t.Elem(), desc, path+"[i]"); err != nil {
			return nil, err
		}
	}
	return []step{{op: opSlice, size: t.Size(), desc: desc, element: element, slice: t}}, nil
}

// appendAt appends inner to steps, with offset added to the offset of each.
func appendAt(steps, inner []step, offset uintptr) []step {
	for _, s := range inner {
		s.offset += offset
		steps = append(steps, s)
	}
	return steps
}

// holdsBytes reports whether t is a slice or an array of bytes.
func holdsBytes(t reflect.Type) bool {
	return (t.Kind() == reflect.Slice || t.Kind() == reflect.Array) && t.Elem().Kind() == reflect.Uint8
}

// definedOn reports whether t is base, or is declared as "type T base". No
// other struct converts to one with unexported fields.
func definedOn(t, base reflect.Type) bool { return t.Kind() == reflect.Struct && t.ConvertibleTo(base) }

// ownComparison returns the name of t's method that compares it with another t,
// if it has one. The order of its fields would probably contradict that method.
func ownComparison(t reflect.Type) string {
	pointer := reflect.PointerTo(t)
	takesOwnType := func(m reflect.Method, found bool) bool {
		return found && m.Type.NumIn() == 2 && (t.AssignableTo(m.Type.In(1)) || pointer.AssignableTo(m.Type.In(1)))
	}
	// With a name that is not constant, the linker would keep every method in the program.
	switch {
	case takesOwnType(pointer.MethodByName("Compare")):
		return "Compare"
	case takesOwnType(pointer.MethodByName("Cmp")):
		return "Cmp"
	}
	return ""
}

// unorderedKinds describes, for errors, the kinds that have no natural order.
var unorderedKinds = map[reflect.Kind]string{
	reflect.Complex64: "a complex number", reflect.Complex128: "a complex number",
	reflect.Pointer: "a pointer", reflect.UnsafePointer: "a pointer", reflect.Interface: "an interface",
	reflect.Map: "a map", reflect.Chan: "a channel", reflect.Func: "a function",
}

// refusal returns the error for a part of a key, of type t, that has no natural order.
// path leads from the key to that part.
func refusal(t reflect.Type, path, reason string) error {
	if path == "" {
		return fmt.Errorf("it %s", reason)
	}
	if field, ok := strings.CutPrefix(path, "."); ok {
		return fmt.Errorf("field %s (%v) %s", field, t, reason)
	}
	return fmt.Errorf("element %s (%v) %s", path, t, reason)
}

// tagOf describes the order of a type that compiles, as Order.Tag returns it. enclosing
// lists the slice types around t, outermost first. A slice type that recurs is written ^n,
// for the n-th enclosing slice from the inside.
func tagOf(t reflect.Type, enclosing []reflect.Type) string {
	switch kind := t.Kind(); {
	case reflect.Int <= kind && kind <= reflect.Int64:
		return fmt.Sprintf("int%d", encodedBits(t))
	case reflect.Uint <= kind && kind <= reflect.Uintptr:
		return fmt.Sprintf("uint%d", encodedBits(t))
	case kind == reflect.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), tagOf(t.Elem(), enclosing))
	case holdsBytes(t):
		return "bytes"
	case kind == reflect.Slice:
		if i := slices.Index(enclosing, t); i >= 0 {
			return fmt.Sprintf("^%d", len(enclosing)-i)
		}
		return "[]" + tagOf(t.Elem(), append(enclosing, t))
	case definedOn(t, timeType):
		return "time"
	case definedOn(t, addrType):
		return "addr"
	case kind != reflect.Struct:
		return kind.String()
	}
	var tags []string
	for f := range t.Fields() {
		switch {
		case f.Name == "_":
		case f.Tag.Get("alex") == "desc":
			tags = append(tags, "-"+tagOf(f.Type, enclosing))
		default:
			tags = append(tags, tagOf(f.Type, enclosing))
		}
	}
	return "{" + strings.Join(tags, ",") + "}"
}
