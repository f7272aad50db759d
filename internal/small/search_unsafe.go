package small

import (
	"math/bits"
	"strings"
	"unsafe"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

const directoryBytes = int(unsafe.Sizeof(directory{}))

// entryIn returns an entry, which must exist, of a sorted list whose keys are not text.
func entryIn[K, V any](first gapped.Payload, i int) (e *gapped.Entry[K, V]) {
	return (*gapped.Entry[K, V])(unsafe.Add(unsafe.Pointer(first), uintptr(i)*unsafe.Sizeof(*e)))
}

// SeekInteger is Seek for the bits of an integer.
func SeekInteger[K, V any](l *List, numbers normkey.Numbers, bits int64) Position {
	first, rank, norm := l.first, 0, numbers.NormalizeInteger(bits)
	for n := l.Len(); n > 1; {
		half := n >> 1
		rank, n = rank+half&-gapped.BoolToInt(numbers.NormalizeInteger(normkey.Bits(entryIn[K, V](first, rank+half).Key)) <= norm), n-half
	}
	e := entryIn[K, V](first, rank)
	if near := numbers.NormalizeInteger(normkey.Bits(e.Key)); near != norm {
		return Position{Rank: rank + gapped.BoolToInt(near < norm)}
	}
	return Position{Entry: gapped.Payload(unsafe.Pointer(e)), Rank: rank}
}

// Seek returns key's place in a list that is not empty.
func Seek[K, V any](l *List, f *gapped.Layout, key K) Position {
	first, lo, hi := l.first, 0, l.Len()
	if gapped.IsNumeric[K](f) {
		numbers := f.Numbers
		norm := numbers.Normalize(normkey.Bits(key))
		for ; hi > 1; hi -= hi >> 1 {
			lo += hi >> 1 & -gapped.BoolToInt(numbers.Normalize(normkey.Bits(entryIn[K, V](first, lo+hi>>1).Key)) <= norm)
		}
		e := entryIn[K, V](first, lo)
		if near := numbers.Normalize(normkey.Bits(e.Key)); near != norm {
			return Position{Rank: lo + gapped.BoolToInt(near < norm)}
		}
		return Position{Entry: gapped.Payload(unsafe.Pointer(e)), Rank: lo}
	}
	if IsText[K](f) {
		return l.SeekText(f, TextOf(key))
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
			c = f.Natural().Compare(order.KeyOf(&e.Key), order.KeyOf(&key))
		}
		if c < 0 {
			lo = mid + 1
		} else if hi = mid; c == 0 {
			return Position{Entry: gapped.Payload(unsafe.Pointer(e)), Rank: mid}
		}
	}
	return Position{Rank: lo}
}

// IsText is Form.IsText. It folds to false if K is too small for that.
func IsText[K any](f *gapped.Layout) bool {
	return unsafe.Sizeof(*new(K)) >= unsafe.Sizeof("") && f.IsText()
}

// TextOf returns the bytes of a key that is text.
func TextOf[K any](key K) string { return *(*string)(unsafe.Pointer(&key)) }

// SeekText is Seek for such a key.
func (l *List) SeekText(f *gapped.Layout, text string) Position {
	keys, size := unsafe.Add(unsafe.Pointer(l.first), f.KeyOffset()), f.Entries.Size()
	lo, hi, norm := 0, l.Len(), uint64(0)
	if l.dir == nil {
		for lo < hi {
			mid := int(uint(lo+hi) >> 1)
			if c := strings.Compare(*(*string)(unsafe.Add(keys, mid*size)), text); c < 0 {
				lo = mid + 1
			} else if hi = mid; c == 0 {
				return Position{Entry: gapped.Payload(unsafe.Add(unsafe.Pointer(l.first), mid*size)), Rank: mid}
			}
		}
		return Position{Rank: lo}
	}
	words, skip := l.dir.words[:hi], l.dir.skip
	if skip > 0 {
		if prefix := (*(*string)(unsafe.Add(keys, slotIn(words[0])*size)))[:skip]; !strings.HasPrefix(text, prefix) {
			return Position{Rank: hi * gapped.BoolToInt(text > prefix), Norm: prefixMismatch}
		}
	}
	norm = normOf(text[skip:])
	lo = below(words, norm)
	hi = lo
	if hi < len(words) && words[hi]^norm <= slotMask {
		hi++
		if hi < len(words) && words[hi]^norm <= slotMask {
			hi += below(words[hi:], norm|slotMask) // no entry has the last slot during a search
		}
	}
	for lo < hi {
		mid := int(uint(lo+hi) >> 1)
		offset := slotIn(wordAt(words, mid)) * size
		if c := strings.Compare(*(*string)(unsafe.Add(keys, offset)), text); c < 0 {
			lo = mid + 1
		} else if hi = mid; c == 0 {
			return Position{Entry: gapped.Payload(unsafe.Add(unsafe.Pointer(l.first), offset)), Rank: mid}
		}
	}
	if l.dir.tags != nil {
		norm |= uint64(tagOf(text))
	}
	return Position{Rank: lo, Norm: norm}
}

func wordAt(words []uint64, i int) uint64 {
	return *(*uint64)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(words)), 8*i))
}

// below returns how many of some ascending words, at least one, are below code. It
// has no branch that depends on them.
func below(words []uint64, norm uint64) int {
	i := 0
	for n := len(words); n > 1; {
		half := n >> 1
		_, less := bits.Sub64(wordAt(words, i+half), norm, 0)
		i, n = i+half&-int(less), n-half
	}
	return i + gapped.BoolToInt(wordAt(words, i) < norm)
}
