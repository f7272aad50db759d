package sorting

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

const (
	// bucketKeys is about the most keys that are sorted within the second-level cache.
	bucketKeys = 1 << 13
	// maxLevels bounds the buckets to 1,024: each is a stream of writes, to a page of its own.
	maxLevels = 10
	// oversampling is the number of sampled keys to a bucket. With 16, few buckets come
	// out at twice the mean size.
	oversampling = 16
)

// A division says which bucket each entry goes to.
type division struct {
	parts  []part
	starts []int // the index at which each bucket starts, and the end of the last
}

// A part is the range of the input that one core divides.
type part struct {
	from    int
	buckets []uint16 // the bucket of each entry
	next    []int    // for each bucket, the output index of the part's next entry in it
}

// divide assigns each of one or more keys to a bucket.
func divide(keys *column) division {
	levels := bits.Len(uint((keys.len - 1) / bucketKeys))
	s := newSplitters(keys, min(levels, maxLevels))
	d := division{
		parts:  make([]part, min(runtime.GOMAXPROCS(0), s.buckets())),
		starts: make([]int, s.buckets()+1),
	}
	size := keys.len/len(d.parts) + 1
	inParallel(len(d.parts), func(p int, _ *struct{}) {
		from, to := min(p*size, keys.len), min((p+1)*size, keys.len)
		buckets, counts := make([]uint16, to-from), make([]int, s.buckets())
		if s.buckets() > 1 {
			s.classify(keys, from, buckets)
		}
		for _, b := range buckets {
			counts[b]++
		}
		d.parts[p] = part{from, buckets, counts}
	})
	// A running sum turns each part's counts into output indexes.
	offset := 0
	for b := range s.buckets() {
		for _, part := range d.parts {
			count := part.next[b]
			part.next[b] = offset
			offset += count
		}
		d.starts[b+1] = offset
	}
	return d
}

// splitters divide the keys: a key's bucket is the number of splitters below it.
type splitters struct {
	levels int     // the base-2 logarithm of the number of buckets
	norms  []int64 // the splitters' normalized keys in order, and then the greatest int64

	// For keys that are not numbers: the splitters' key encodings, and the prefix that
	// those share, which their normalized keys skip.
	encodings []string
	prefix    string
}

func (s *splitters) buckets() int { return 1 << s.levels }

// newSplitters picks 2^levels - 1 splitters from a sample of the keys.
func newSplitters(keys *column, levels int) *splitters {
	s := &splitters{levels: levels}
	if levels == 0 {
		return s
	}
	var (
		norms     []int64
		encodings []string
		norm      [1]int64
	)
	rng := rand.New(rand.NewPCG(0, 0))
	for range oversampling * s.buckets() {
		i := rng.IntN(keys.len)
		if keys.norms != nil {
			keys.norms(norm[:], i)
			norms = append(norms, norm[0])
		} else {
			var buffer order.Buffer
			encodings = append(encodings, strings.Clone(keys.natural.Encode(keys.key(i), &buffer)))
			buffer.Release()
		}
	}
	if keys.norms != nil {
		s.norms = quantiles(norms)
	} else {
		s.encodings = quantiles(encodings)
		s.prefix = s.encodings[0][:normkey.SharedBytes(s.encodings[0], s.encodings[len(s.encodings)-1])]
		for _, encoding := range s.encodings {
			s.norms = append(s.norms, s.normalize(encoding))
		}
	}
	s.norms = append(s.norms, math.MaxInt64)
	return s
}

// quantiles sorts a sample, and returns the elements that divide it into buckets.
func quantiles[T int64 | string](sample []T) (picked []T) {
	slices.Sort(sample)
	for i := oversampling; i < len(sample); i += oversampling {
		picked = append(picked, sample[i])
	}
	return picked
}

// normalize returns the normalized key of an encoding. One that lacks the splitters' prefix
// lies before or after all of them.
func (s *splitters) normalize(encoding string) int64 {
	if rest, ok := strings.CutPrefix(encoding, s.prefix); ok {
		return normalizeText(rest)
	}
	if encoding < s.prefix {
		return math.MinInt64
	}
	return math.MaxInt64
}

// classify stores the buckets of the keys from the given one on.
func (s *splitters) classify(keys *column, from int, buckets []uint16) {
	var (
		room   [batchKeys]int64
		buffer order.Buffer
	)
	defer buffer.Release()
	for batch := range slices.Chunk(buckets, batchKeys) {
		norms := room[:len(batch)]
		if keys.norms != nil {
			keys.norms(norms, from)
		} else {
			for i := range norms {
				norms[i] = s.normalize(keys.natural.Encode(keys.key(from+i), &buffer))
			}
		}
		s.rank(norms, batch)
		// Where a key and a splitter have one normalized key, their encodings decide.
		for i := 0; keys.norms == nil && i < len(batch); i++ {
			if s.norms[batch[i]] == norms[i] {
				tied, _ := slices.BinarySearch(s.encodings[batch[i]:], keys.natural.Encode(keys.key(from+i), &buffer))
				batch[i] += uint16(tied)
			}
		}
		from += len(batch)
	}
}

// rank stores in ranks, which are zero, the number of splitters below each normalized
// key. It takes all the keys through one step of binary search before the next, without
// a branch, so that the steps overlap.
func (s *splitters) rank(norms []int64, ranks []uint16) {
	ranks = ranks[:len(norms)] // spares the bounds checks below
	for half := uint16(s.buckets() >> 1); half > 0; half >>= 1 {
		middles := s.norms[half-1:]
		for i, norm := range norms {
			ranks[i] += half & -boolToUint16(middles[ranks[i]] < norm)
		}
	}
}

// boolToUint16 returns 1 or 0, and compiles to no branch.
func boolToUint16(b bool) uint16 {
	if b {
		return 1
	}
	return 0
}
