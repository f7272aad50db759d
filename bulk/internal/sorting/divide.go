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
	// oversampling is the number of sampled keys to a bucket.
	oversampling = 16
)

// division says which bucket each entry goes to.
type division struct {
	parts  []part
	starts []int // of each bucket, and the end of the last
}

// part is the stretch of the input that one core divides.
type part struct {
	from    int
	buckets []uint16 // of each entry
	next    []int    // for each bucket, the place of the part's next entry in it
}

func divide(keys *column) division {
	s := newSplitters(keys, min(bits.Len(uint((keys.len-1)/bucketKeys)), maxLevels))
	d := division{make([]part, min(runtime.GOMAXPROCS(0), s.buckets())), make([]int, s.buckets()+1)}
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
	place := 0
	for b := range s.buckets() {
		for _, part := range d.parts {
			part.next[b], place = place, place+part.next[b]
		}
		d.starts[b+1] = place
	}
	return d
}

// splitters divide the keys: a key's bucket is the number of splitters below it.
type splitters struct {
	levels int
	norms  []int64 // ascending, and then the greatest norm

	// For keys that are not numbers: the encodings, and the start that they share,
	// which their norms skip.
	encodings []string
	prefix    string
}

func (s *splitters) buckets() int { return 1 << s.levels }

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
		if i := rng.IntN(keys.len); keys.norms != nil {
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

func quantiles[T int64 | string](sample []T) (picked []T) {
	slices.Sort(sample)
	for i := oversampling; i < len(sample); i += oversampling {
		picked = append(picked, sample[i])
	}
	return picked
}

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
		for i := 0; keys.norms == nil && i < len(batch); i++ {
			if s.norms[batch[i]] == norms[i] {
				tied, _ := slices.BinarySearch(s.encodings[batch[i]:], keys.natural.Encode(keys.key(from+i), &buffer))
				batch[i] += uint16(tied)
			}
		}
		from += len(batch)
	}
}

// rank stores in ranks, which are zero, the number of the splitters' norms below each
// norm. It takes all the norms through one step of bisection before the next, without
// a branch, so that the steps overlap.
func (s *splitters) rank(norms []int64, ranks []uint16) {
	ranks, seps := ranks[:len(norms)], s.norms
	for half := uint16(s.buckets() >> 1); half > 0; half >>= 1 {
		middles := seps[half-1:]
		for i, norm := range norms {
			ranks[i] += half & -boolToUint16(middles[ranks[i]] < norm)
		}
	}
}

func boolToUint16(b bool) uint16 {
	if b {
		return 1
	}
	return 0
}
