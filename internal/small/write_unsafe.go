package small

import (
	"unsafe"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/normkey"
)

// sorted returns the whole array as a slice, or nil if it has a roster or narrow keys.
func sorted[K, V any](l *List, f *gapped.Layout) []gapped.Entry[K, V] {
	if !gapped.IsNumeric[K](f) && (l.dir != nil || f.StoresBytesAsString()) {
		return nil
	}
	return *(*[]gapped.Entry[K, V])(unsafe.Pointer(&struct {
		first    gapped.Payload
		len, cap int
	}{l.first, l.Cap(), l.Cap()}))
}

// Set stores value under key, as a map's Set does, in a list that is not Mirrored.
// If unsettled, the caller then calls Settle.
func Set[K, V any](l *List, f *gapped.Layout, key K, value V) (old V, added, reorganize bool) {
	var at Position
	n := l.Len()
	switch {
	case n == 0:
	case gapped.IsInteger[K](f):
		at = SeekInteger[K, V](l, f.Numbers, normkey.Bits(key))
	case IsText[K](f):
		at = l.SeekText(f, TextOf(key))
	default:
		at = Seek[K, V](l, f, key)
	}
	if at.Entry != nil {
		old, *gapped.ValueIn[V](at.Entry) = *gapped.ValueIn[V](at.Entry), value
		return old, false, false
	}
	if !gapped.IsInteger[K](f) && (gapped.IsNumeric[K](f) || f.HasSlices()) {
		key = gapped.StoredKey(f, key)
	}
	// This is Admit where that has only to shift, which is quicker with the types at hand.
	if entries := sorted[K, V](l, f); n < len(entries) {
		if at.Rank < n {
			copy(entries[at.Rank+1:], entries[at.Rank:n])
		}
		entries[at.Rank], l.len = gapped.Entry[K, V]{Value: value, Key: key}, int32(n+1)
		return old, true, l.len == l.cap && n >= limits.Current.SmallWideKeys
	}
	entry, reorganize := l.Insert(f, at)
	gapped.StoreEntry(f, entry, key, value)
	return old, true, reorganize
}

// Delete removes key, as a map's Delete does, from a list that is neither empty nor Mirrored.
func Delete[K, V any](l *List, f *gapped.Layout, key K) (old V, ok bool) {
	var at Position
	switch {
	case gapped.IsInteger[K](f):
		at = SeekInteger[K, V](l, f.Numbers, normkey.Bits(key))
	case IsText[K](f):
		at = l.SeekText(f, TextOf(key))
	default:
		at = Seek[K, V](l, f, key)
	}
	if at.Entry == nil {
		return old, false
	}
	old = *gapped.ValueIn[V](at.Entry)
	entries, last := sorted[K, V](l, f), l.Len()-1
	if entries == nil {
		l.DeleteRange(f, at.Rank, at.Rank+1)
		return old, true
	}
	if at.Rank < last {
		copy(entries[at.Rank:last], entries[at.Rank+1:])
	}
	entries[last], l.len = (gapped.Entry[K, V]{}), int32(last)
	if l.isSparse() {
		*l = l.Copy(f)
	}
	return old, true
}
