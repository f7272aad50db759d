package format

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"reflect"
	"slices"
)

var (
	errCycle     = fmt.Errorf("it is part of a cycle (%w)", ErrType)
	errDeepValue = fmt.Errorf("it nests more than %d deep (%w)", maxNesting, ErrType)
	errSameKeys  = fmt.Errorf("two keys of its map would be stored alike (%w)", ErrType)
)

// An encodeState tracks the path from a value down to the part that is being encoded.
type encodeState struct {
	depth      int // the containers on the path
	references int // the pointers, slices and maps among them
	// checkpoint is the reference at which their number was last a power of two. A path
	// that runs in a cycle soon meets it again (Brent's method), so no set is needed.
	checkpoint reference
	upgrading  bool // see planCodec
}

// A reference identifies a pointer, a slice or a map.
type reference struct {
	plan    *plan
	address uintptr
	len     int
}

// A fieldError names the innermost field on the way to a failure.
type fieldError struct {
	name string
	err  error
}

func (e *fieldError) Error() string { return "field " + e.name + ": " + e.err.Error() }
func (e *fieldError) Unwrap() error { return e.err }

// encode appends the item of v, which is addressable.
func (p *plan) encode(dst []byte, v reflect.Value, state *encodeState) (_ []byte, err error) {
	switch {
	case p.empty:
		return dst, nil
	case p.layout != nil:
		return p.layout.appendItems(dst, bytesAt(v, 1), 1), nil
	}
	switch p.kind {
	case wireString:
		return appendCell(dst, v.String()), nil
	case wireBytes:
		return AppendCell(dst, v.Bytes()), nil
	case wireMarshaled:
		if v.Kind() == reflect.Map && v.IsNil() || state.upgrading && v.IsZero() {
			return append(dst, nilCell), nil
		}
		return p.marshaler.appendCell(dst, v)
	case wireArray:
		state.depth++
		dst, err = p.element.encodeEach(dst, v, state)
		state.depth--
		return dst, err
	case wireStruct:
		state.depth++
		for i := range p.fields {
			f := &p.fields[i]
			dst, err = f.encode(dst, f.valueIn(v), state)
			if err != nil {
				return nil, f.wrapError(err)
			}
		}
		state.depth--
		return dst, nil
	}
	return p.encodeReference(dst, v, state)
}

// wrapError adds the field's name to err, unless a field within it is already named.
func (f *fieldPlan) wrapError(err error) error {
	if _, named := err.(*fieldError); named { //nolint:errorlint // one that a marshaler has wrapped is about another value
		return err
	}
	return &fieldError{f.name, err}
}

// encodeReference appends a pointer, a slice or a map. Only these can form a cycle or nest
// without bound, so both are checked here.
func (p *plan) encodeReference(dst []byte, v reflect.Value, state *encodeState) (_ []byte, err error) {
	if v.IsNil() {
		return append(dst, nilCell), nil // nilPointer and a nil count are the same byte
	}
	here := reference{plan: p, address: v.Pointer(), len: 1}
	outer := state.checkpoint
	if p.kind == wirePointer {
		dst = append(dst, somePointer)
	} else {
		here.len = v.Len()
		dst = binary.AppendUvarint(dst, uint64(here.len)+1)
	}
	switch {
	case here.len == 0:
		return dst, nil
	case here == outer:
		return nil, errCycle
	case state.depth >= maxNesting:
		return nil, errDeepValue
	}
	state.depth++
	state.references++
	if state.references&(state.references-1) == 0 { // a power of two
		state.checkpoint = here
	}
	switch p.kind {
	case wirePointer:
		dst, err = p.element.encode(dst, v.Elem(), state)
	case wireSlice:
		dst, err = p.element.encodeEach(dst, v, state)
	default:
		dst, err = p.encodeEntries(dst, v, state)
	}
	state.depth--
	state.references--
	state.checkpoint = outer
	return dst, err
}

// encodeEach appends the elements of an array or a slice, which has at least one.
func (p *plan) encodeEach(dst []byte, v reflect.Value, state *encodeState) (_ []byte, err error) {
	switch n := v.Len(); {
	case p.empty:
		return append(dst, make([]byte, n)...), nil // each is emptyElement
	case p.layout != nil:
		return p.layout.appendItems(dst, bytesAt(v.Index(0), n), n), nil
	}
	for i := 0; i < v.Len() && err == nil; i++ {
		dst, err = p.encode(dst, v.Index(i), state)
	}
	return dst, err
}

// encodeEntries appends a map's entries in the order of their keys' bytes, so that
// equal values make equal files.
func (p *plan) encodeEntries(dst []byte, v reflect.Value, state *encodeState) (_ []byte, err error) {
	type entry struct{ index, from, to int }
	var (
		entries = make([]entry, 0, v.Len())
		key     = reflect.New(v.Type().Key()).Elem()
		values  = reflect.MakeSlice(reflect.SliceOf(v.Type().Elem()), v.Len(), v.Len())
		start   = len(dst)
	)
	for each := v.MapRange(); each.Next(); {
		key.SetIterKey(each)
		values.Index(len(entries)).SetIterValue(each)
		from := len(dst)
		dst, err = p.key.encode(dst, key, state)
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry{len(entries), from - start, len(dst) - start})
	}
	// The keys were encoded in place to be sorted. Each is appended again before its value.
	keys := bytes.Clone(dst[start:])
	dst = dst[:start]
	compare := func(a, b entry) int { return bytes.Compare(keys[a.from:a.to], keys[b.from:b.to]) }
	slices.SortFunc(entries, compare)
	for i, e := range entries {
		if i > 0 && compare(entries[i-1], e) == 0 {
			return nil, errSameKeys
		}
		dst = append(dst, keys[e.from:e.to]...)
		dst, err = p.element.encode(dst, values.Index(e.index), state)
		if err != nil {
			return nil, err
		}
	}
	return dst, nil
}
