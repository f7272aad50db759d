package small

import (
	"unsafe"

	"github.com/alexmap/alexmap/internal/gapped"
)

// The writes in this file repeat the plainest cases of List.Insert and List.DeleteRange with the
// types at hand. Without them the benchmarks fill8 and empty8 lose a quarter.

// entries returns the list's whole array, unless it stores byte slices as strings.
func entries[K, V any](l *List) []gapped.Entry[K, V] {
	return unsafe.Slice(entryIn[K, V](l.first, 0), l.cap)
}

// TrySet stores value under key, in a list that is not empty and whose layout does not store
// byte slices as strings. It returns the value that it replaced, or reports that the key was
// added. It does nothing, and done is false, if the array has no room for the key.
func TrySet[K, V any](l *List, layout *gapped.Layout, key K, value V) (old V, added, done bool) {
	entry, rank := Seek[K, V](l, layout, key)
	if entry != nil {
		old = *gapped.ValueIn[V](entry)
		*gapped.ValueIn[V](entry) = value
		return old, false, true
	}
	all, n := entries[K, V](l), l.Len()
	if n == len(all) {
		return old, false, false
	}
	if !gapped.IsInteger[K](layout) {
		key = gapped.StoredKey(layout, key)
	}
	if rank < n {
		copy(all[rank+1:], all[rank:n])
	}
	all[rank] = gapped.Entry[K, V]{Value: value, Key: key}
	l.len++
	return old, true, true
}

// Delete removes key from a list that is not empty and whose layout does not store byte slices
// as strings. It returns the key's value, and whether it was present.
func Delete[K, V any](l *List, layout *gapped.Layout, key K) (old V, ok bool) {
	entry, rank := Seek[K, V](l, layout, key)
	if entry == nil {
		return old, false
	}
	old = *gapped.ValueIn[V](entry)
	all, last := entries[K, V](l), l.Len()-1
	if rank < last {
		copy(all[rank:last], all[rank+1:])
	}
	all[last] = gapped.Entry[K, V]{}
	l.len--
	if l.isSparse() {
		*l = l.Copy(layout)
	}
	return old, true
}
