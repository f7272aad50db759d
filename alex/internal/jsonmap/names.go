package jsonmap

import (
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
)

// A keyForm says how keys of one type appear in JSON.
type keyForm struct {
	// named means that they are the names in an object.
	named bool
	// toText and fromText say whether the type has MarshalText and UnmarshalText.
	toText, fromText bool
	isString         bool
}

// jsonFormOf returns the form of keys in JSON. The keys of a set are the elements of an
// array, so they need no names.
func jsonFormOf(t reflect.Type, inSet bool) keyForm {
	if inSet {
		return keyForm{}
	}
	return formOf(t)
}

// isCollection reports whether t is a map or a set of package alex, or a pointer to
// one. Their text is JSON, which as a key is better nested than quoted.
func isCollection(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t.PkgPath()+"/internal/jsonmap" == reflect.TypeFor[keyForm]().PkgPath()
}

// formOf returns the form of the keys of a map with the key type t.
func formOf(t reflect.Type) keyForm {
	if isCollection(t) {
		return keyForm{}
	}
	unmarshaler := reflect.TypeFor[encoding.TextUnmarshaler]()
	zero := reflect.Zero(t)
	f := keyForm{
		toText:   t.Implements(reflect.TypeFor[encoding.TextMarshaler]()),
		fromText: reflect.PointerTo(t).Implements(unmarshaler) || t.Kind() == reflect.Pointer && t.Implements(unmarshaler),
		isString: t.Kind() == reflect.String,
	}
	isNumber := zero.CanInt() || zero.CanUint() || zero.CanFloat()
	f.named = f.isString || isNumber || (f.toText && t.Comparable())
	return f
}

// name returns the name that a built-in map would give a key.
func (f keyForm) name(v reflect.Value) (string, error) {
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	switch {
	case f.toText && !f.isString:
		return textOf(v)
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10), nil
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10), nil
	case v.CanFloat():
		return floatName(v.Float(), v.Type().Bits())
	default:
		return v.String(), nil
	}
}

// textOf returns the result of a key's MarshalText.
func textOf(key reflect.Value) (string, error) {
	if !key.IsValid() || key.Kind() == reflect.Pointer && key.IsNil() {
		return "", errors.New("nil has no text")
	}
	text, err := key.Interface().(encoding.TextMarshaler).MarshalText()
	return string(text), err
}

// floatName returns a float as JSON writes it. NaN and the infinities, which JSON lacks, get
// their JavaScript names.
func floatName(x float64, bits int) (string, error) {
	var number any = x
	switch {
	case math.IsNaN(x):
		return "NaN", nil
	case math.IsInf(x, 1):
		return "Infinity", nil
	case math.IsInf(x, -1):
		return "-Infinity", nil
	case bits == 32:
		number = float32(x)
	}
	text, err := json.Marshal(number)
	return string(text), err
}

// parse sets v, which is zero, to the key with the given name.
func (f keyForm) parse(name string, v reflect.Value) (err error) {
	switch {
	case f.fromText:
		target := v.Addr()
		if v.Kind() == reflect.Pointer {
			target = reflect.New(v.Type().Elem())
			v.Set(target)
		}
		err = target.Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(name))
	case f.isString:
		v.SetString(name)
	case v.CanInt():
		var n int64
		n, err = strconv.ParseInt(name, 10, v.Type().Bits())
		v.SetInt(n)
	case v.CanUint():
		var n uint64
		n, err = strconv.ParseUint(name, 10, v.Type().Bits())
		v.SetUint(n)
	case v.CanFloat():
		var x float64
		x, err = strconv.ParseFloat(name, v.Type().Bits())
		v.SetFloat(x)
	default:
		err = fmt.Errorf("%v has no UnmarshalText method", v.Type())
	}
	if number, ok := errors.AsType[*strconv.NumError](err); ok && !f.fromText {
		err = fmt.Errorf("not of type %v: %w", v.Type(), number.Err)
	}
	return err
}
