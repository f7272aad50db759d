package kernel

import (
	"math/bits"
	"strings"
	"unsafe"
)

// TextKeys are the keys of a leaf of up to FlatGroups groups, where those are strings.
type TextKeys struct {
	First           Payload // the key in slot 0
	Stride, Payload uintptr
}

func (t *TextKeys) at(slot int) string {
	return *(*string)(unsafe.Add(unsafe.Pointer(t.First), uintptr(slot>>3)*t.Stride+uintptr(slot&7)*t.Payload))
}

// ScanTies drops from slots those whose keys are below text, and reports whether the
// first one left has text itself. The keys ascend, and agree with text up to the byte
// from, or to where either ends.
func ScanTies(texts *TextKeys, slots uint64, text string, from int) (left uint64, equal bool) {
	const longest = 256 // where reading every key would cost more than a bisection's branches
	if len(text)-from > longest {
		return scanTiesPortable(texts, slots, text, from)
	}
	return scanTies(texts, slots, text, from)
}

func scanTiesPortable(texts *TextKeys, slots uint64, text string, from int) (left uint64, equal bool) {
	for open := slots; open != 0; {
		mid := (bits.TrailingZeros64(open) + bits.Len64(open)) >> 1
		mid += bits.TrailingZeros64(open >> mid)
		key, before := texts.at(mid), uint64(1)<<mid-1
		same := min(from, len(key), len(text))
		switch c := strings.Compare(key[same:], text[same:]); {
		case c == 0:
			return slots &^ before, true
		case c > 0:
			open &= before
		default:
			slots &^= before<<1 | 1
			open &= slots
		}
	}
	return slots, false
}
