package sorting

import (
	"math"
	"math/bits"

	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// An item is what is sorted in place of an entry: a normalized key, and its index in the bucket.
type item struct {
	norm int64
	at   int
}

// A sorter sorts one bucket after another, in memory that it reuses.
type sorter struct {
	norms         []int64
	encodings     []string
	text          []byte // the bytes of the encodings, unless the keys are their own
	items, spare  []item
	counts        []int // a stack, with a frame for each level of sortItems
	firsts, lasts []int
}

// distinct returns the first and the last index, counted from from, of each distinct
// key in [from, to), in the order of the keys.
func (s *sorter) distinct(keys *column, from, to int) (firsts, lasts []int) {
	s.items, s.spare = resized(s.items, to-from), resized(s.spare, to-from)
	if keys.norms != nil {
		s.norms = resized(s.norms, to-from)
		keys.norms(s.norms, from)
		for i, norm := range s.norms {
			s.items[i] = item{norm, i}
		}
		s.sortItems(s.items)
	} else {
		s.encodeKeys(keys, from, to)
		s.sortByEncoding(s.items, 0)
	}
	firsts, lasts = resized(s.firsts, to-from), resized(s.lasts, to-from)
	n, items := 0, s.items
	for i, it := range items {
		isNew := i == 0 || it.norm != items[i-1].norm
		if isNew || (keys.norms == nil && s.encodings[it.at] != s.encodings[items[i-1].at]) {
			firsts[n] = it.at
			n++
		}
		lasts[n-1] = it.at
	}
	s.firsts, s.lasts = firsts[:n], lasts[:n]
	return s.firsts, s.lasts
}

// encodeKeys fills s.encodings for the keys in [from, to), and numbers the items.
func (s *sorter) encodeKeys(keys *column, from, to int) {
	s.encodings = resized(s.encodings, to-from)
	if keys.natural.Kind() == order.Bytes {
		var unused order.Buffer
		for i := range s.items {
			s.encodings[i] = keys.natural.Encode(keys.key(from+i), &unused)
			s.items[i].at = i
		}
		return
	}
	s.text = s.text[:0]
	s.lasts = resized(s.lasts, to-from) // borrowed, to hold where each encoding ends
	for i := range s.items {
		s.text = keys.natural.Append(s.text, keys.key(from+i))
		s.lasts[i] = len(s.text)
		s.items[i].at = i
	}
	text, start := string(s.text), 0
	for i, end := range s.lasts {
		s.encodings[i] = text[start:end]
		start = end
	}
}

// The normalized key of a text is its first normBytes bytes, and then a byte for its length.
const (
	normBytes  = 7
	lengthMask = 0xFF
)

// normalizeText returns the normalized key of a text. Its length byte is normBytes+1 for
// any text that goes on beyond the bytes that it holds.
func normalizeText(text string) int64 {
	head := normkey.EncodingOf(text).Head.High &^ lengthMask
	length := uint64(min(len(text), normBytes+1))
	return int64(head|length) ^ math.MinInt64 // so that signed comparison follows the bytes
}

// sortByEncoding sorts items whose encodings agree on their first skip bytes. It sorts
// by the next bytes, and then each run of ties by the bytes after those. Items with equal
// encodings are left with equal normalized keys.
func (s *sorter) sortByEncoding(items []item, skip int) {
	for i, it := range items {
		items[i].norm = normalizeText(s.encodings[it.at][skip:])
	}
	s.sortItems(items)
	for from, to := 0, 0; from < len(items); from = to {
		for to++; to < len(items) && items[to].norm == items[from].norm; {
			to++
		}
		tied := items[from:to]
		if len(tied) == 1 || tied[0].norm&lengthMask <= normBytes { // alone, or all the same text
			continue
		}
		shared := ""
		if len(tied) == len(items) { // no item differed in these bytes, so skip all that they share
			shared = s.encodings[tied[0].at][skip+normBytes:]
			for _, it := range tied[1:] {
				shared = shared[:normkey.SharedBytes(shared, s.encodings[it.at][skip+normBytes:])]
			}
		}
		s.sortByEncoding(tied, skip+normBytes+len(shared))
	}
}

const (
	// maxInsertionSort is the most items for which an insertion sort beats another pass.
	maxInsertionSort = 24
	// maxCellBits keeps the counts of one pass in the cache.
	maxCellBits = 15
)

// sortItems sorts by normalized key. A counting sort distributes the items to about as many
// cells of equal width, and crowded cells are sorted recursively. That leaves few items out
// of place, for an insertion sort to finish. Each level resolves at least 5 bits of the keys.
func (s *sorter) sortItems(items []item) {
	if len(items) > maxInsertionSort {
		least, most := items[0].norm, items[0].norm
		for _, it := range items {
			least, most = min(least, it.norm), max(most, it.norm)
		}
		if least == most {
			return
		}
		spanBits := bits.Len64(uint64(most - least))
		cellBits := min(bits.Len(uint(len(items)))+1, maxCellBits)
		shift := max(spanBits-cellBits, 0) & 63 // the mask spares each shift a range check
		frame := len(s.counts)
		s.counts = append(s.counts, make([]int, uint64(most-least)>>shift+1)...)
		next, spare := s.counts[frame:], s.spare[:len(items)]
		for i, it := range items {
			spare[i] = it
			next[uint64(it.norm-least)>>shift]++
		}
		offset, largest := 0, 0
		for cell, n := range next {
			next[cell] = offset
			offset += n
			largest = max(largest, n)
		}
		for _, it := range spare {
			cell := uint64(it.norm-least) >> shift
			items[next[cell]] = it
			next[cell]++
		}
		for cell, from := 0, 0; largest > maxInsertionSort && cell < len(next); cell, from = cell+1, next[cell] {
			if next[cell]-from > maxInsertionSort {
				s.sortItems(items[from:next[cell]])
			}
		}
		s.counts = s.counts[:frame]
	}
	for i := 1; i < len(items); i++ {
		if it := items[i]; it.norm < items[i-1].norm {
			j := i
			for ; j > 0 && it.norm < items[j-1].norm; j-- {
				items[j] = items[j-1]
			}
			items[j] = it
		}
	}
}
