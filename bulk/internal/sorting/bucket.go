package sorting

import (
	"math"
	"math/bits"

	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// item stands for the key at an index of a bucket.
type item struct {
	code int64
	at   int
}

// sorter sorts one bucket after another, in memory that it reuses.
type sorter struct {
	codes         []int64
	images        []string
	text          []byte // of the images, if they are encoded
	items, spare  []item
	counts        []int // a stack, with a frame for each level of sortItems
	firsts, lasts []int
}

// distinct returns the first and the last index, counted from from, of each distinct
// key in [from, to), in the order of the keys.
func (s *sorter) distinct(keys *column, from, to int) (firsts, lasts []int) {
	s.items, s.spare = resized(s.items, to-from), resized(s.spare, to-from)
	if keys.codes != nil {
		s.codes = resized(s.codes, to-from)
		keys.codes(s.codes, from)
		for i, code := range s.codes {
			s.items[i] = item{code, i}
		}
		s.sortItems(s.items)
	} else {
		s.takeImages(keys, from, to)
		s.sortImages(s.items, 0)
	}
	firsts, lasts = resized(s.firsts, to-from), resized(s.lasts, to-from)
	n, items := 0, s.items
	for i, it := range items {
		if i == 0 || it.code != items[i-1].code || keys.codes == nil && s.images[it.at] != s.images[items[i-1].at] {
			firsts[n] = it.at
			n++
		}
		lasts[n-1] = it.at
	}
	s.firsts, s.lasts = firsts[:n], lasts[:n]
	return s.firsts, s.lasts
}

func (s *sorter) takeImages(keys *column, from, to int) {
	s.images = resized(s.images, to-from)
	if keys.natural.Kind() == order.Bytes {
		var unused order.Buffer
		for i := range s.items {
			s.images[i], s.items[i].at = keys.natural.Encode(keys.key(from+i), &unused), i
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
		s.images[i], start = text[start:end], end
	}
}

// codedBytes is how much of a text its code covers.
const codedBytes = 7

// textCode returns the first bytes of text above its length, up to one more than those.
func textCode(text string) int64 {
	image := normkey.EncodingOf(text)
	return int64(image.Head.High&^0xFF|uint64(min(len(text), codedBytes+1))) ^ math.MinInt64
}

// sortImages sorts items whose images agree on their first skip bytes. Equal images
// end with equal codes.
func (s *sorter) sortImages(items []item, skip int) {
	for i, it := range items {
		items[i].code = textCode(s.images[it.at][skip:])
	}
	s.sortItems(items)
	for from, to := 0, 0; from < len(items); from = to {
		for to++; to < len(items) && items[to].code == items[from].code; {
			to++
		}
		tied := items[from:to]
		if len(tied) == 1 || tied[0].code&0xFF <= codedBytes {
			continue
		}
		shared := ""
		if len(tied) == len(items) { // these bytes told nothing, so many more may not
			shared = s.images[tied[0].at][skip+codedBytes:]
			for _, it := range tied[1:] {
				shared = shared[:normkey.SharedBytes(shared, s.images[it.at][skip+codedBytes:])]
			}
		}
		s.sortImages(tied, skip+codedBytes+len(shared))
	}
}

const (
	// fewItems is the most that are left to an insertion sort.
	fewItems = 24
	// mostCellBits keeps the counts of one pass in the cache.
	mostCellBits = 15
)

// sortItems sorts by code. It deals the items to about as many cells of equal width,
// which leaves few out of place, and treats a crowded cell the same way. Each level
// settles at least 5 bits of the codes.
func (s *sorter) sortItems(items []item) {
	if len(items) > fewItems {
		least, most := items[0].code, items[0].code
		for _, it := range items {
			least, most = min(least, it.code), max(most, it.code)
		}
		if least == most {
			return
		}
		shift := max(bits.Len64(uint64(most-least))-min(bits.Len(uint(len(items)))+1, mostCellBits), 0) & 63
		frame := len(s.counts)
		s.counts = append(s.counts, make([]int, uint64(most-least)>>shift+1)...)
		next, spare := s.counts[frame:], s.spare[:len(items)]
		for i, it := range items {
			spare[i] = it
			next[uint64(it.code-least)>>shift]++
		}
		place, largest := 0, 0
		for cell, n := range next {
			next[cell], place, largest = place, place+n, max(largest, n)
		}
		for _, it := range spare {
			cell := uint64(it.code-least) >> shift
			items[next[cell]] = it
			next[cell]++
		}
		for cell, from := 0, 0; largest > fewItems && cell < len(next); cell, from = cell+1, next[cell] {
			if next[cell]-from > fewItems {
				s.sortItems(items[from:next[cell]])
			}
		}
		s.counts = s.counts[:frame]
	}
	for i := 1; i < len(items); i++ {
		if it := items[i]; it.code < items[i-1].code {
			j := i
			for ; j > 0 && it.code < items[j-1].code; j-- {
				items[j] = items[j-1]
			}
			items[j] = it
		}
	}
}
