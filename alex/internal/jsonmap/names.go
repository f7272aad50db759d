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

// keyForm says how keys of one type appear in JSON.
type keyForm[K any] struct {
	// named means that they are the names in an object.
	named bool
	// The type has MarshalText, and UnmarshalText.
	toText, fromText bool
	isString         bool
}

func formOf[K any]() keyForm[K] {
	t, unmarshaler := reflect.TypeFor[K](), reflect.TypeFor[encoding.TextUnmarshaler]()
	zero := reflect.Zero(t)
	f := keyForm[K]{
		toText:   t.Implements(reflect.TypeFor[encoding.TextMarshaler]()),
		fromText: reflect.PointerTo(t).Implements(unmarshaler) || t.Kind() == reflect.Pointer && t.Implements(unmarshaler),
		isString: t.Kind() == reflect.String,
	}
	f.named = f.isString || zero.CanInt() || zero.CanUint() || zero.CanFloat() || f.toText && t.Comparable()
	return f
}

// name returns the name that a built-in map would give key.
func (f keyForm[K]) name(key K) (string, error) {
	switch v := reflect.ValueOf(key); {
	case f.toText && !f.isString:
		return textOf(key)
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

func textOf[K any](key K) (string, error) {
	if v := reflect.ValueOf(key); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return "", errors.New("nil has no text")
	}
	text, err := any(key).(encoding.TextMarshaler).MarshalText()
	return string(text), err
}

// floatName spells what JSON has no number for as JavaScript does.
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

// parse returns the key with the given name.
func (f keyForm[K]) parse(name string) (key K, err error) {
	switch v := reflect.ValueOf(&key).Elem(); {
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
		err = fmt.Errorf("not of type %v: %w", reflect.TypeFor[K](), number.Err)
	}
	return key, err
}
