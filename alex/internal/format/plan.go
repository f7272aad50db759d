package format

import (
	"fmt"
	"reflect"
	"slices"
)

// A plan says how to convert between a wireType and a Go type. The Go type may have more
// fields than the wireType, at the end of any struct, and those are left zero. If layout
// is set it converts the whole item. Otherwise the wireType's kind says which of the other
// fields apply.
type plan struct {
	*wireType
	layout       *layout // if the type has a fixed size and exactly this tag
	marshaler    *marshaler
	key, element *plan
	fields       []fieldPlan
}

// A fieldPlan is the plan for one field of a struct.
type fieldPlan struct {
	*plan
	name     string
	index    int
	exported bool
}

// valueIn returns the field within the struct v, in a form that can be set.
func (f *fieldPlan) valueIn(v reflect.Value) reflect.Value {
	if f.exported {
		return v.Field(f.index)
	}
	return settable(v.Field(f.index))
}

// A planner builds plans. It remembers each from the moment that it is begun, since a type
// may contain itself.
type planner map[typePair]*plan

// A typePair is a wireType and a Go type that is matched against it.
type typePair struct {
	*wireType
	reflect.Type
}

// goKinds gives the kind of Go type that each wireKind needs, where there is just one.
var goKinds = map[wireKind]reflect.Kind{
	wireString: reflect.String, wireBytes: reflect.Slice, wireArray: reflect.Array, wireStruct: reflect.Struct,
	wirePointer: reflect.Pointer, wireSlice: reflect.Slice, wireMap: reflect.Map,
}

// plan pairs f with t, or says where they differ. path leads from the value to t.
func (known planner) plan(f *wireType, t reflect.Type, path string) (p *plan, err error) {
	p = known[typePair{f, t}]
	if p != nil {
		return p, nil
	}
	p = &plan{wireType: f}
	known[typePair{f, t}] = p
	if f.width != variableWidth {
		if l, err := layoutOf(t, littleEndian); err == nil && l.tag == f.tag {
			p.layout = l
			return p, nil
		}
	}
	if f.kind == wireMarshaled {
		p.marshaler, _ = marshalerOf(t)
		if p.marshaler != nil && p.marshaler.tag == f.tag {
			return p, nil
		}
	}
	sameKind := t.Kind() == goKinds[f.kind] && isBytes(t) == (f.kind == wireBytes)
	if !sameKind || f.kind == wireArray && f.length != t.Len() {
		return nil, typeError(t, path, fmt.Sprintf("was saved as %.200q", f.tag))
	}
	switch f.kind {
	case wireStruct:
		err = known.planFields(p, t, path)
	case wirePointer:
		p.element, err = known.plan(f.element, t.Elem(), path)
	case wireArray, wireSlice:
		p.element, err = known.plan(f.element, t.Elem(), path+"[i]")
	case wireMap:
		p.key, err = known.plan(f.key, t.Key(), path+"[key]")
		if err == nil {
			p.element, err = known.plan(f.element, t.Elem(), path+"[k]")
		}
	}
	return p, err
}

// planFields pairs the stored fields of a struct with the first fields of t, by position.
func (known planner) planFields(p *plan, t reflect.Type, path string) error {
	fields, stored := storedFields(t), p.wireType.fields
	if len(stored) > len(fields) {
		return typeError(t, path, fmt.Sprintf("was saved with %d fields, but has %d", len(stored), len(fields)))
	}
	if slices.ContainsFunc(fields, isPrivate) {
		return typeError(t, path, fmt.Sprintf("was saved as %.200q", p.tag))
	}
	for i, f := range fields[:len(stored)] {
		inner, err := known.plan(stored[i], f.Type, path+"."+f.Name)
		if err != nil {
			return err
		}
		p.fields = append(p.fields, fieldPlan{inner, f.Name, f.Index[0], f.IsExported()})
	}
	return nil
}

// A planCodec stores values by their parts, each value in a cell unless its width is fixed.
type planCodec struct {
	plan *plan
	// upgrading is set when older values are rewritten. A zero value with marshalers is
	// then stored as the nil cell: it may be an added field, and its marshaler may refuse
	// it.
	upgrading bool
}

// newPlanCodec returns a codec between the Go type t and items that have the given tag.
func newPlanCodec(tag string, t reflect.Type) (codec, error) {
	f, err := parseTag(tag)
	if err != nil {
		return nil, err
	}
	p, err := planner{}.plan(f, t, "")
	return planCodec{plan: p}, err
}

func (c planCodec) tag() string { return c.plan.tag }
func (c planCodec) width() int  { return c.plan.width }

func (c planCodec) encode(dst []byte, src array) (_ []byte, err error) {
	inCell := c.width() == variableWidth
	for i := range src.len {
		start := len(dst)
		if inCell {
			dst = append(dst, 0)
		}
		dst, err = c.plan.encode(dst, src.at(i), &encodeState{upgrading: c.upgrading})
		if err != nil {
			return nil, fmt.Errorf("alex: cannot store a %v: %w", src.at(i).Type(), err)
		}
		if inCell {
			dst = closeCell(dst, start)
		}
	}
	return dst, nil
}

func (c planCodec) decode(dst array, src *column, from int) error {
	for i := range dst.len {
		var item []byte
		if c.width() != variableWidth {
			item = src.item(from + i)
		} else {
			item = src.cells[from+i]
			if item == nil {
				return corruptf("a value is nil")
			}
		}
		if err := c.plan.check(item); err != nil {
			return err
		}
		if err := setOrZero(dst.at(i), func(v reflect.Value) error {
			_, err := c.plan.decode(v, item)
			return err
		}); err != nil {
			return err
		}
	}
	return nil
}

// setOrZero zeroes v and calls set on it. If set fails or panics, it zeroes v again, so
// that no caller sees half a value.
func setOrZero(v reflect.Value, set func(reflect.Value) error) error {
	filled := false
	defer func() {
		if !filled {
			v.SetZero()
		}
	}()
	v.SetZero()
	err := set(v)
	filled = err == nil
	return err
}
