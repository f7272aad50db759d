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
	// mostLevels bounds the buckets to 1,024: each is a stream of writes, to a page of its own.
	mostLevels = 10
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
	s := newSplitters(keys, min(bits.Len(uint((keys.len-1)/bucketKeys)), mostLevels))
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
	codes  []int64 // ascending, and then the greatest code

	// For keys that are not numbers: the images, and the start that they share,
	// which their codes skip.
	images []string
	prefix string
}

func (s *splitters) buckets() int { return 1 << s.levels }

func newSplitters(keys *column, levels int) *splitters {
	s := &splitters{levels: levels}
	if levels == 0 {
		return s
	}
	var (
		codes  []int64
		images []string
		code   [1]int64
	)
	rng := rand.New(rand.NewPCG(0, 0))
	for range oversampling * s.buckets() {
		if i := rng.IntN(keys.len); keys.codes != nil {
			keys.codes(code[:], i)
			codes = append(codes, code[0])
		} else {
			var buffer order.Buffer
			images = append(images, strings.Clone(keys.natural.Encode(keys.key(i), &buffer)))
			buffer.Release()
		}
	}
	if keys.codes != nil {
		s.codes = quantiles(codes)
	} else {
		s.images = quantiles(images)
		s.prefix = s.images[0][:normkey.SharedBytes(s.images[0], s.images[len(s.images)-1])]
		for _, image := range s.images {
			s.codes = append(s.codes, s.code(image))
		}
	}
	s.codes = append(s.codes, math.MaxInt64)
	return s
}

func quantiles[T int64 | string](sample []T) (picked []T) {
	slices.Sort(sample)
	for i := oversampling; i < len(sample); i += oversampling {
		picked = append(picked, sample[i])
	}
	return picked
}

func (s *splitters) code(image string) int64 {
	if rest, ok := strings.CutPrefix(image, s.prefix); ok {
		return textCode(rest)
	}
	if image < s.prefix {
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
		codes := room[:len(batch)]
		if keys.codes != nil {
			keys.codes(codes, from)
		} else {
			for i := range codes {
				codes[i] = s.code(keys.natural.Encode(keys.key(from+i), &buffer))
			}
		}
		s.rank(codes, batch)
		for i := 0; keys.codes == nil && i < len(batch); i++ {
			if s.codes[batch[i]] == codes[i] {
				tied, _ := slices.BinarySearch(s.images[batch[i]:], keys.natural.Encode(keys.key(from+i), &buffer))
				batch[i] += uint16(tied)
			}
		}
		from += len(batch)
	}
}

// rank stores in ranks, which are zero, the number of the splitters' codes below each
// code. It takes all the codes through one step of bisection before the next, without
// a branch, so that the steps overlap.
func (s *splitters) rank(codes []int64, ranks []uint16) {
	ranks, seps := ranks[:len(codes)], s.codes
	for half := uint16(s.buckets() >> 1); half > 0; half >>= 1 {
		middles := seps[half-1:]
		for i, code := range codes {
			ranks[i] += half & -count(middles[ranks[i]] < code)
		}
	}
}

func count(b bool) uint16 {
	if b {
		return 1
	}
	return 0
}
