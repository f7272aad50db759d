package keyfile

import (
	"cmp"
	"encoding/binary"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// countSize is the bytes of the count that starts a SOSD file.
const countSize = 8

// sosdName matches the type at the end of a file's name. SOSD (Search On Sorted Data) is a public
// benchmark, whose files are a count and that many little-endian keys.
var sosdName = regexp.MustCompile(`(?i)(?:^|[-_./\\])((?:u?int|float)(?:32|64))(?:\.(?:bin|dat|data|sosd))?$`)

// namedType returns the type that ends the file's name, as in books_200M_uint32, or detect.
func (s *source) namedType() keyType {
	if m := sosdName.FindStringSubmatch(s.name); m != nil {
		return typeNamed(m[1])
	}
	return detect
}

func (s *source) firstWord() uint64 { return binary.LittleEndian.Uint64(s.head) }

// countedWidth returns the key width, 4 or 8, for which the file's first word
// is the number of keys after it, or 0 if there is none.
func (s *source) countedWidth() int64 {
	for _, width := range []int64{8, 4} {
		if body := s.size - countSize; body >= 0 && body%width == 0 && uint64(body/width) == s.firstWord() {
			return width
		}
	}
	return 0
}

// readBinary reads a file of fixed-width keys, with or without a count.
func (s *source) readBinary(want keyType) (keyList, error) {
	t := cmp.Or(want, s.namedType())
	offset, err := s.locateKeys(t, want != detect)
	if err != nil {
		return nil, err
	}
	t = keyType(strings.TrimPrefix(string(t), "raw-"))
	if offset == 0 {
		s.notef("Read as binary %s keys with no count: the first 8 bytes are a key.", t)
	} else {
		s.notef("Read as SOSD binary with %s keys.", t)
	}
	switch t {
	case "uint64":
		return readWords[uint64](s, offset, keytype.Uint64)
	case "uint32":
		return readWords[uint32](s, offset, keytype.Uint64)
	case "int64":
		return readWords[int64](s, offset, keytype.Int64)
	case "int32":
		return readWords[int32](s, offset, keytype.Int64)
	case "float64":
		return readWords[float64](s, offset, keytype.Float64)
	default:
		return readWords[float32](s, offset, keytype.Float64)
	}
}

// locateKeys checks the file's size against its count and type, and returns
// the offset of the first key. The type is explicit if it came from -type.
func (s *source) locateKeys(t keyType, explicit bool) (offset int64, err error) {
	counted := s.countedWidth()
	couldBeRaw := t.width() == 8 && s.size%8 == 0
	switch {
	case s.size < countSize:
		return 0, s.errorf("the file is not text, and its %d bytes are too few for a binary key file", s.size)
	case t.isRaw() && !couldBeRaw:
		return 0, s.errorf("%d bytes are not a whole number of 8-byte keys; the file is cut short, or not %s", s.size, t)
	case t.isRaw(), counted == 0 && explicit && couldBeRaw && !s.startsWithCount():
		return 0, nil
	case counted != 0 && s.size == countSize:
		return 0, s.errorf("the file holds no keys: its count is 0")
	case t.width() == 0 && counted != 0:
		return 0, s.errorf("this is SOSD binary with %[1]d-bit keys, whose type it does not record; "+
			"pass -type uint%[1]d, int%[1]d or float%[1]d", 8*counted)
	case t.width() == 0:
		return 0, s.errorf("the file is neither text nor SOSD binary with a count that fits its size; " +
			"if it holds 8-byte keys and no count, pass -type uint64, int64 or float64")
	case counted == t.width():
		return countSize, nil
	case counted != 0:
		return 0, s.errorf("the count %d and the size of %d bytes mean %d-bit keys, not %s; pass the right -type, such as uint%[3]d",
			s.firstWord(), s.size, 8*counted, t)
	}
	fix := "it is cut short, damaged or not little-endian, so copy it again"
	if couldBeRaw {
		fix += "; if it has no count, pass -type raw-" + string(t)
	}
	return 0, s.errorf("the count says %d keys, but the file's %d bytes have room for %d of type %s; %s",
		s.firstWord(), s.size, (s.size-countSize)/t.width(), t, fix)
}

// startsWithCount guesses whether the first word is a count that does not fit the file's size,
// rather than a key. It is taken for a count if it is an outlier among the words that follow.
func (s *source) startsWithCount() bool {
	const greatestCount, fewestToJudge = 1 << 36, 8
	first := s.firstWord()
	isNamed := s.namedType() != detect
	rest := make([]uint64, len(s.head)/8-1)
	if !isNamed && (first == 0 || first > greatestCount) || len(rest) < fewestToJudge {
		return isNamed
	}
	_, _ = binary.Decode(s.head[countSize:], binary.LittleEndian, rest) // They fit.
	switch low, high := slices.Min(rest), slices.Max(rest); {
	case first < low && low-first > high-low, first > high && first-high > high-low:
		return true
	case slices.IsSorted(rest):
		return first > low
	default:
		return isNamed && first <= greatestCount
	}
}

// readWords reads the keys from offset on, and widens each Word to a K. It makes the only
// full-size allocation that an ascending file needs.
func readWords[Word, K uint32 | int32 | float32 | uint64 | int64 | float64](s *source, offset int64, t *keytype.Type[K]) (keyList, error) {
	const chunkLength = 1 << 15 // stays in the L2 cache
	width := binary.Size(Word(0))
	count := (s.size - offset) / int64(width)
	if count > math.MaxInt/8 {
		return nil, s.errorf("%d keys do not fit in this program's address space; use a 64-bit build", count)
	}
	keys := make([]K, 0, count)
	words := make([]Word, chunkLength)
	raw := make([]byte, chunkLength*width)
	for r := s.from(offset); len(keys) < int(count); {
		words = words[:min(chunkLength, int(count)-len(keys))]
		if _, err := io.ReadFull(r, raw[:len(words)*width]); err != nil {
			return nil, s.errorf("%w", err)
		}
		_, _ = binary.Decode(raw, binary.LittleEndian, words) // They fit.
		for _, word := range words {
			if math.IsNaN(float64(word)) {
				return nil, s.errorf("key %d is NaN, which has no place in an order; remove it, or check that the keys are floats", len(keys)+1)
			}
			keys = append(keys, K(word)+0) // -0 + 0 is 0
		}
	}
	return &listOf[K]{keyType: t, keys: keys}, nil
}
