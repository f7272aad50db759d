package keyfile

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

const (
	countSize = 8       // bytes of the count that starts a SOSD file
	chunkSize = 1 << 18 // bytes decoded at a time; stays in the L2 cache

	// A first word above this is taken for a key rather than a wrong count.
	maxPlausibleCount = 1 << 36
)

var littleEndian = binary.LittleEndian

// countedWidth returns the key width, 4 or 8, for which the file's first word
// is the number of keys after it, or 0 if there is none.
func (s *source) countedWidth() int {
	if s.size < countSize {
		return 0
	}
	for _, width := range []int64{8, 4} {
		if body := s.size - countSize; body%width == 0 && uint64(body/width) == littleEndian.Uint64(s.head) {
			return int(width)
		}
	}
	return 0
}

func readBinary(src *source, want keyType) (*Set, error) {
	t := want
	if t.kind == detectKind {
		t = typeFromName(src.name)
	}
	offset, err := locateKeys(src, t, want.kind != detectKind)
	if err != nil {
		return nil, err
	}
	count := (src.size - offset) / int64(t.width)
	if count > math.MaxInt/8 {
		return nil, src.errorf("%d keys do not fit in this program's address space; use a 64-bit build", count)
	}

	set := &Set{}
	if offset == 0 {
		set.notef("Read as binary %s keys with no count: the first 8 bytes are a key.", strings.TrimPrefix(t.name, "raw-"))
	} else {
		set.notef("Read as SOSD binary with %s keys.", t.name)
	}
	words := wordReader{src.from(offset), int(count), t.width}
	switch t.kind {
	case unsignedKind:
		set.Uint64, err = readUnsigned(words, set)
	case signedKind:
		set.Int64, err = readSigned(words, set)
	default:
		set.Float64, err = readFloats(words, set)
	}
	if err != nil {
		return nil, src.errorf("%w", err)
	}
	return set, nil
}

// locateKeys checks the file's size against its count and type, and returns
// the offset of the first key. The type is explicit if it came from -type.
func locateKeys(src *source, t keyType, explicit bool) (offset int64, err error) {
	counted := src.countedWidth()
	switch {
	case src.size < countSize:
		return 0, src.errorf("the file is not text, and its %d bytes are too few for a binary key file", src.size)
	case t.raw && src.size%8 != 0:
		return 0, src.errorf("%d bytes are not a whole number of 8-byte keys; the file is cut short, or not %s", src.size, t.name)
	case t.raw:
		return 0, nil
	case counted != 0 && src.size == countSize:
		return 0, src.errorf("the file holds no keys: its count is 0")
	case t.width == 0 && counted != 0:
		return 0, src.errorf("this is SOSD binary with %[1]d-bit keys, whose type it does not record; "+
			"pass -type uint%[1]d, int%[1]d or float%[1]d", 8*counted)
	case t.width == 0:
		return 0, src.errorf("the file is neither text nor SOSD binary with a count that fits its size; " +
			"if it holds 8-byte keys and no count, pass -type uint64, int64 or float64")
	case counted == t.width:
		return countSize, nil
	case counted != 0:
		return 0, src.errorf("the count %d and the size of %d bytes mean %d-bit keys, not %s; pass the right -type, such as uint%[3]d",
			littleEndian.Uint64(src.head), src.size, 8*counted, t.name)
	}

	couldBeRaw := t.width == 8 && src.size%8 == 0
	if explicit && couldBeRaw && !startsWithCount(src) {
		return 0, nil
	}
	fix := "it is cut short, damaged or not little-endian, so copy it again"
	if couldBeRaw {
		fix += "; if it has no count, pass -type raw-" + t.name
	}
	return 0, src.errorf("the count says %d keys, but the file's %d bytes have room for %d of type %s; %s",
		littleEndian.Uint64(src.head), src.size, (src.size-countSize)/int64(t.width), t.name, fix)
}

// startsWithCount tells a damaged SOSD file from one that never had a count,
// by whether the first word is out of place among those that follow.
func startsWithCount(src *source) bool {
	first := littleEndian.Uint64(src.head)
	namedSOSD := typeFromName(src.name).kind != detectKind
	if !namedSOSD && (first == 0 || first > maxPlausibleCount) {
		return false
	}
	var rest []uint64
	for b := src.head[8:]; len(b) >= 8; b = b[8:] {
		rest = append(rest, littleEndian.Uint64(b))
	}
	const fewestToJudge = 8
	if len(rest) < fewestToJudge {
		return namedSOSD
	}
	low, high := slices.Min(rest), slices.Max(rest)
	span := high - low
	switch {
	case first < low && low-first > span, first > high && first-high > span:
		return true
	case slices.IsSorted(rest):
		return first > low
	default:
		return namedSOSD && first <= maxPlausibleCount
	}
}

// wordReader is a run of little-endian words of one width.
type wordReader struct {
	io.Reader
	count, width int
}

// decodeWords makes the only full-size allocation that an ascending file needs.
func decodeWords[K uint64 | int64 | float64](r wordReader, from64 func(uint64) K, from32 func(uint32) K) ([]K, error) {
	keys := make([]K, r.count)
	chunk := make([]byte, chunkSize)
	for part := range slices.Chunk(keys, chunkSize/r.width) {
		if _, err := io.ReadFull(r, chunk[:len(part)*r.width]); err != nil {
			return nil, err
		}
		for i := range part {
			if r.width == 8 {
				part[i] = from64(littleEndian.Uint64(chunk[8*i:]))
			} else {
				part[i] = from32(littleEndian.Uint32(chunk[4*i:]))
			}
		}
	}
	return keys, nil
}

func readUnsigned(r wordReader, set *Set) (*Keys[uint64], error) {
	keys, err := decodeWords(r, func(w uint64) uint64 { return w }, func(w uint32) uint64 { return uint64(w) })
	if err != nil {
		return nil, err
	}
	return distinct(keys, set), nil
}

func readSigned(r wordReader, set *Set) (*Keys[int64], error) {
	keys, err := decodeWords(r, func(w uint64) int64 { return int64(w) }, func(w uint32) int64 { return int64(int32(w)) })
	if err != nil {
		return nil, err
	}
	return distinct(keys, set), nil
}

func readFloats(r wordReader, set *Set) (*Keys[float64], error) {
	keys, err := decodeWords(r, math.Float64frombits, func(w uint32) float64 { return float64(math.Float32frombits(w)) })
	if err != nil {
		return nil, err
	}
	for i, key := range keys {
		if math.IsNaN(key) {
			return nil, fmt.Errorf("key %d is NaN, which has no place in an order; remove it, or check that the keys are floats", i+1)
		}
		keys[i] = withoutNegativeZero(key)
	}
	return distinct(keys, set), nil
}

func withoutNegativeZero(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x
}
