package format

import (
	"bytes"
	"cmp"
	"math/bits"
)

// A keyView is a key or a fence without its Go type: an ordinal if the file is numeric,
// and otherwise a text. The other field is zero. The text is not a copy, and usually
// points into a block.
type keyView struct {
	ordinal uint64
	text    []byte
	// omitted is used only in an indexBuilder's fences. It is the length of the prefix
	// that text leaves out, because the segment's first fence has it too.
	omitted int
}

func (p keyView) less(q keyView) bool {
	return p.ordinal < q.ordinal || bytes.Compare(p.text, q.text) < 0
}

// A keyOrder compares the items of a key column without decoding them.
type keyOrder struct {
	kind  kind
	width int // bytes of a number, or variableWidth for strings
}

var (
	stringOrder  = keyOrder{kindString, variableWidth}
	ordinalOrder = keyOrder{kindUnsigned, 8}
)

func (o keyOrder) isString() bool { return o.kind == kindString }

// fences returns the order of the columns that hold fences for o's keys.
func (o keyOrder) fences() keyOrder {
	if o.isString() {
		return stringOrder
	}
	return ordinalOrder
}

func (o keyOrder) signBit() uint64 { return 1 << uint(8*o.width-1) }

// canonical maps every NaN to one NaN, and -0 to +0.
func (o keyOrder) canonical(bits uint64) uint64 {
	infinity, nan := o.floatLimits()
	switch magnitude := bits &^ o.signBit(); {
	case magnitude > infinity:
		return nan
	case magnitude == 0:
		return 0
	default:
		return bits
	}
}

// floatLimits returns the bits of +Inf, and of the one NaN that may be a key.
func (o keyOrder) floatLimits() (infinity, nan uint64) {
	if o.width == 4 {
		return 0x7F800000, 0x7FC00000
	}
	return 0x7FF0000000000000, 0x7FF8000000000001
}

// canonicalize rewrites a column of float keys so that it has no -0, and only the one NaN.
// It leaves other keys alone.
func (o keyOrder) canonicalize(keys []byte) {
	if o.kind != kindFloat {
		return
	}
	for ; len(keys) > 0; keys = keys[o.width:] {
		storeLittle(keys[:o.width], o.canonical(loadLittle(keys[:o.width])))
	}
}

// ordinal returns the ordinal of a canonical numeric key.
func (o keyOrder) ordinal(item []byte) uint64 { return o.ordinalOfBits(loadLittle(item)) }

// ordinalInMemory returns the ordinal of the number that occupies memory.
func (o keyOrder) ordinalInMemory(memory []byte) uint64 {
	bits := loadNative(memory)
	switch {
	case o.kind == kindFloat:
		bits = o.canonical(bits)
	case o.kind == kindSigned && len(memory) < o.width: // an int of 32 bits
		bits = uint64(int32(bits))
	}
	return o.ordinalOfBits(bits)
}

// ordinalOfBits returns the ordinal of a canonical number. Flipping the sign bit puts
// negative numbers first. A negative float's other bits are inverted too, since they hold
// its magnitude. NaN sorts before all.
func (o keyOrder) ordinalOfBits(bits uint64) uint64 {
	sign := o.signBit()
	switch o.kind {
	case kindUnsigned:
		return bits
	case kindSigned:
		return bits ^ sign
	}
	if _, nan := o.floatLimits(); bits == nan {
		return 0
	}
	if bits&sign != 0 {
		return ^bits & (sign - 1)
	}
	return bits | sign
}

// viewAt returns key i, whose text is a view of keys.
func (o keyOrder) viewAt(keys *column, i int) keyView {
	if o.isString() {
		return keyView{text: keys.cells[i]}
	}
	return keyView{ordinal: o.ordinal(keys.item(i))}
}

// compare returns -1, 0 or 1 as key i is below, equal to or above p.
func (o keyOrder) compare(keys *column, i int, p keyView) int {
	if o.isString() {
		return bytes.Compare(keys.cells[i], p.text)
	}
	return cmp.Compare(o.ordinal(keys.item(i)), p.ordinal)
}

// floor returns the index of the last key at or below p, or -1.
func (o keyOrder) floor(keys *column, p keyView) int {
	if o == ordinalOrder {
		return floorOfWords(keys.fixed[:8*keys.count], p.ordinal)
	}
	low, high := 0, keys.count
	for low < high {
		middle := int(uint(low+high) / 2)
		var above bool
		if o.isString() {
			above = bytes.Compare(keys.cells[middle], p.text) > 0
		} else {
			above = o.ordinal(keys.item(middle)) > p.ordinal
		}
		if above {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return low - 1
}

// floorOfWords returns the index of the last little-endian uint64 in words that is at or
// below ordinal, or -1. The binary search uses a borrow instead of a branch, which the CPU
// could not predict.
func floorOfWords(words []byte, ordinal uint64) int {
	last := -1
	for n := len(words) / 8; n > 0; n /= 2 {
		step := (n + 1) / 2
		_, above := bits.Sub64(ordinal, little.Uint64(words[8*(last+step):]), 0)
		last += step & int(above-1) // step if the word is not above, and otherwise 0
	}
	return last
}

// matches reports whether key i equals p. i may be -1, as floor returns it.
func (o keyOrder) matches(keys *column, i int, p keyView) bool {
	switch {
	case i < 0:
		return false
	case o.isString():
		return bytes.Equal(keys.cells[i], p.text)
	default:
		return o.ordinal(keys.item(i)) == p.ordinal
	}
}

// ascending reports whether keys, of which there is at least one, are canonical
// and strictly ascending.
func (o keyOrder) ascending(keys *column) bool {
	switch {
	case o.isString():
		for i := 1; i < keys.count; i++ {
			if bytes.Compare(keys.cells[i-1], keys.cells[i]) >= 0 {
				return false
			}
		}
		return true
	case o == ordinalOrder:
		return wordsAscend(keys.fixed, 0)
	case o == keyOrder{kindSigned, 8}:
		return wordsAscend(keys.fixed, o.signBit())
	}
	var previous uint64
	for i := range keys.count {
		item := keys.item(i)
		if o.kind == kindFloat && o.canonical(loadLittle(item)) != loadLittle(item) {
			return false
		}
		ordinal := o.ordinal(item)
		if i > 0 && ordinal <= previous {
			return false
		}
		previous = ordinal
	}
	return true
}

// wordsAscend reports whether the little-endian uint64s in words, each XORed with flip,
// strictly ascend. It is the hot loop of loading a map of 64-bit keys.
func wordsAscend(words []byte, flip uint64) bool {
	previous := little.Uint64(words) ^ flip
	for i := 8; i+8 <= len(words); i += 8 {
		word := little.Uint64(words[i:i+8]) ^ flip
		if word <= previous {
			return false
		}
		previous = word
	}
	return true
}

// commonPrefix returns the length of the longest prefix of both a and b.
func commonPrefix(a, b []byte) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}
