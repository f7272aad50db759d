package sorting

import (
	"math"
	"math/bits"

	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// item stands for the key at an index of a bucket.
type item struct {
	norm int64
	at   int
}

// sorter sorts one bucket after another, in memory that it reuses.
type sorter struct {
	norms         []int64
	encodings     []string
	text          []byte // of the encodings, if they are encoded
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
		if i == 0 || it.norm != items[i-1].norm || keys.norms == nil && s.encodings[it.at] != s.encodings[items[i-1].at] {
			firsts[n] = it.at
			n++
		}
		lasts[n-1] = it.at
	}
	s.firsts, s.lasts = firsts[:n], lasts[:n]
	return s.firsts, s.lasts
}

func (s *sorter) encodeKeys(keys *column, from, to int) {
	s.encodings = resized(s.encodings, to-from)
	if keys.natural.Kind() == order.Bytes {
		var unused order.Buffer
		for i := range s.items {
			s.encodings[i], s.items[i].at = keys.natural.Encode(keys.key(from+i), &unused), i
		}
		return
	}
	s.text, s.lasts = s.text[:0], resized(s.lasts, to-from)
	for i := range s.items {
		s.text = keys.natural.Append(s.text, keys.key(from+i))
		s.lasts[i], s.items[i].at = len(s.text), i
	}
	text, start := string(s.text), 0
	for i, end := range s.lasts {
		s.encodings[i], start = text[start:end], end
	}
}

// normBytes is how much of a text its norm covers.
const normBytes = 7

// normalizeText returns the first bytes of text above its length, up to one more than those.
func normalizeText(text string) int64 {
	encoding := normkey.EncodingOf(text)
	return int64(encoding.Head.High&^0xFF|uint64(min(len(text), normBytes+1))) ^ math.MinInt64
}

// sortByEncoding sorts items whose encodings agree on their first skip bytes. Equal encodings
// end with equal norms.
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
		if len(tied) == 1 || tied[0].norm&0xFF <= normBytes {
			continue
		}
		shared := ""
		if len(tied) == len(items) { // these bytes told nothing, so many more may not
			shared = s.encodings[tied[0].at][skip+normBytes:]
			for _, it := range tied[1:] {
				shared = shared[:normkey.SharedBytes(shared, s.encodings[it.at][skip+normBytes:])]
			}
		}
		s.sortByEncoding(tied, skip+normBytes+len(shared))
	}
}

const (
	// maxInsertionSort is the most that are left to an insertion sort.
	maxInsertionSort = 24
	// maxCellBits keeps the counts of one pass in the cache.
	maxCellBits = 15
)

// sortItems sorts by norm. It deals the items to about as many cells of equal width,
// which leaves few out of place, and treats a crowded cell the same way. Each level
// settles at least 5 bits of the norms.
func (s *sorter) sortItems(items []item) {
	if len(items) > maxInsertionSort {
		least, most := items[0].norm, items[0].norm
		for _, it := range items {
			least, most = min(least, it.norm), max(most, it.norm)
		}
		if least == most {
			return
		}
		shift := max(bits.Len64(uint64(most-least))-min(bits.Len(uint(len(items)))+1, maxCellBits), 0) & 63
		frame := len(s.counts)
		s.counts = append(s.counts, make([]int, uint64(most-least)>>shift+1)...)
		next, spare := s.counts[frame:], s.spare[:len(items)]
		for i, it := range items {
			spare[i] = it
			next[uint64(it.norm-least)>>shift]++
		}
		place, largest := 0, 0
		for cell, n := range next {
			next[cell], place, largest = place, place+n, max(largest, n)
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
