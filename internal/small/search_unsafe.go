package small

import (
	"unsafe"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

const rosterBytes = int(unsafe.Sizeof(roster{}))

// entryIn returns an entry, which must exist, of a sorted list whose keys are not text.
func entryIn[K, V any](first gapped.Payload, i int) (e *gapped.Entry[K, V]) {
	return (*gapped.Entry[K, V])(unsafe.Add(first, uintptr(i)*unsafe.Sizeof(*e)))
}

// Nearest returns the only entry of a list, not empty, that can have an integer key.
func Nearest[K, V any](l *List, numbers keycode.Numbers, bits int64) *gapped.Entry[K, V] {
	first, i, code := l.first, 0, numbers.IntegerCode(bits)
	for n := l.Len(); n > 1; n -= n >> 1 {
		i += n >> 1 & -gapped.Count(numbers.IntegerCode(keycode.Bits(entryIn[K, V](first, i+n>>1).Key)) <= code)
	}
	return entryIn[K, V](first, i)
}

// Seek sets a zero spot to key's place in a list that is not empty: At is its rank.
// It returns key's entry or nil.
func Seek[K, V any](l *List, f *gapped.Form, key K, spot *kernel.Spot) gapped.Payload {
	first, lo, hi := l.first, 0, l.Len()
	if gapped.IsNumeric[K](f) {
		numbers := f.Numbers
		code := numbers.Code(keycode.Bits(key))
		for ; hi > 1; hi -= hi >> 1 {
			lo += hi >> 1 & -gapped.Count(numbers.Code(keycode.Bits(entryIn[K, V](first, lo+hi>>1).Key)) <= code)
		}
		near := numbers.Code(keycode.Bits(entryIn[K, V](first, lo).Key))
		if spot.At = lo + gapped.Count(near < code); near != code {
			return nil
		}
		return gapped.Payload(entryIn[K, V](first, lo))
	}
	if unsafe.Sizeof(key) >= unsafe.Sizeof("") && f.IsText() {
		return l.SeekText(f, *(*string)(unsafe.Pointer(&key)), spot)
	}
	var compare func(a, b K) int
	if f.Kind() == order.Compared {
		compare = gapped.Comparison[K](f)
	}
	for lo < hi {
		var c int
		mid := int(uint(lo+hi) >> 1)
		e := entryIn[K, V](first, mid)
		if compare != nil {
			c = compare(e.Key, key)
		} else {
			c = f.Natural().Compare(order.Key(&e.Key), order.Key(&key))
		}
		if c < 0 {
			lo = mid + 1
		} else if hi = mid; c == 0 {
			spot.At = mid
			return gapped.Payload(e)
		}
	}
	spot.At = lo
	return nil
}
