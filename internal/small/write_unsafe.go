package small

import (
	"unsafe"

	"github.com/alexmap/alexmap/internal/gapped"
)

// The writes in this file are generic, since a move through a gapped.TypeDesc would cost the
// benchmarks fill8 and empty8 a quarter of their speed.

// entries returns the list's whole array, unless it stores byte slices as strings.
func entries[K, V any](l *List) []gapped.Entry[K, V] {
	return unsafe.Slice(entryIn[K, V](l.first, 0), l.cap)
}

// Insert adds a key that is absent at its rank, in a list that is not full. The key must come from
// gapped.StoredKey.
func Insert[K, V any](l *List, layout *gapped.Layout, rank int, key K, value V) {
	if text, ok := gapped.AsStoredString(layout, key); ok {
		insertEntry(l, layout, rank, text, value)
	} else {
		insertEntry(l, layout, rank, key, value)
	}
}

// insertEntry is Insert for a list whose entries are an Entry[K, V].
func insertEntry[K, V any](l *List, layout *gapped.Layout, rank int, key K, value V) {
	all := entries[K, V](l)
	later := all[rank:l.len]
	if l.len == l.cap {
		larger := make([]gapped.Entry[K, V], l.nextCap(layout))
		copy(larger, all[:rank])
		all = larger
		l.first, l.cap = gapped.Payload(unsafe.Pointer(&all[0])), int32(len(all))
	}
	if len(later) > 0 {
		copy(all[rank+1:], later)
	}
	all[rank] = gapped.Entry[K, V]{Value: value, Key: key}
	l.len++
}

// TrySet stores value under key, in a list that is not empty and whose layout does not store
// byte slices as strings. It returns the value that it replaced, or reports that the key was
// added. It does nothing, and done is false, if the key is new and the list is full.
func TrySet[K, V any](l *List, layout *gapped.Layout, key K, value V) (old V, added, done bool) {
	entry, rank := Seek[K, V](l, layout, key)
	if entry != nil {
		old = *gapped.ValueIn[V](entry)
		*gapped.ValueIn[V](entry) = value
		return old, false, true
	}
	if l.IsFull(layout) {
		return old, false, false
	}
	if !gapped.IsInteger[K](layout) {
		key = gapped.StoredKey(layout, key)
	}
	insertEntry(l, layout, rank, key, value)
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
