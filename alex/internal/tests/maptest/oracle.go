package maptest

import (
	"math"
	"reflect"
	"slices"
)

// Entry is a key and its value.
type Entry[K any, V comparable] struct {
	Key   K
	Value V
}

// Oracle is an ordered map that is plainly right: a sorted slice. Get, Set and Delete return
// what those of a Map should.
type Oracle[K any, V comparable] []Entry[K, V]

// Search returns the number of keys below key, and whether key is present.
func (o Oracle[K, V]) Search(key K) (int, bool) {
	return slices.BinarySearchFunc(o, key, func(e Entry[K, V], key K) int { return CompareKeys(e.Key, key) })
}

// After returns the index of the first key above key.
func (o Oracle[K, V]) After(key K) int {
	i, found := o.Search(key)
	if found {
		i++
	}
	return i
}

// At returns the entry at index i, or zero values and false.
func (o Oracle[K, V]) At(i int) (key K, value V, ok bool) {
	if i < 0 || i >= len(o) {
		return key, value, false
	}
	return o[i].Key, o[i].Value, true
}

func (o Oracle[K, V]) Get(key K) (value V, ok bool) {
	if i, found := o.Search(key); found {
		return o[i].Value, true
	}
	return value, false
}

func (o *Oracle[K, V]) Set(key K, value V) (old V, added bool) {
	i, found := o.Search(key)
	if found {
		old, (*o)[i].Value = (*o)[i].Value, value
	} else {
		*o = slices.Insert(*o, i, Entry[K, V]{Canonical(key), value})
	}
	return old, !found
}

func (o *Oracle[K, V]) Delete(key K) (old V, ok bool) {
	i, found := o.Search(key)
	if found {
		old = (*o)[i].Value
		*o = slices.Delete(*o, i, i+1)
	}
	return old, found
}

// Canonical returns key as a map gives it back.
func Canonical[K any](key K) K {
	if v := reflect.ValueOf(&key).Elem(); v.CanFloat() {
		if f := v.Float(); math.IsNaN(f) {
			v.SetFloat(math.NaN())
		} else if f == 0 {
			v.SetFloat(0)
		}
	}
	return key
}

// Identical reports whether two keys are one, and floats have the same bits.
func Identical[K any](a, b K) bool {
	if x, y := reflect.ValueOf(&a).Elem(), reflect.ValueOf(&b).Elem(); x.CanFloat() {
		return math.Float64bits(x.Float()) == math.Float64bits(y.Float())
	}
	return CompareKeys(a, b) == 0
}
