package inner

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"slices"
	"sort"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
)

const (
	// guidedKeys is the fewest keys for which a guide takes under a byte a key.
	guidedKeys = 896
	// cellKeys is the mean number of keys in a bucket. If they lie at random, nearly
	// all are then within 12 positions of their prediction.
	cellKeys = 128
	// fineCells is the size up to which a table has twice the buckets: in a short one,
	// the two half-empty buckets at the ends count for much.
	fineCells = 256
	// samples is how many keys the linear model is fitted to, and the levels are judged by.
	samples = 1024
	// A level of separators is added while the search would miss more than 1 key in
	// missShare, since a miss takes about as long as that many levels.
	missShare = 32
)

// A guide predicts positions: it holds the linear model, the table and the separators of an
// Index. It does not depend on the key type, and does not change once it is built.
type guide struct {
	kernel.Sorted
	numbers normkey.Numbers
	// If scale is not 0, a float's normalized key is the float times scale. Otherwise it
	// comes from the float's bits, which grow with its logarithm, so that no linear model
	// fits floats that are spread evenly.
	scale      float64
	separators int // on all levels
}

// newGuide returns a guide for at least guidedKeys keys, none of them NaN.
func newGuide[K Number](keys []K) *guide {
	learned := func(scale float64) *guide {
		g := &guide{numbers: normkey.NumbersOf(reflect.TypeFor[K]().Kind()), scale: scale}
		kernel.SetKeys(&g.Sorted, keys)
		g.learn(len(keys), func(i int) int64 { return codeOf(g, keys[i]) })
		return g
	}
	g := learned(0)
	if g.numbers.AreIntegers() || len(g.Levels) == 0 {
		return g
	}
	outliers := len(keys) / samples
	scale := mostScaled / 2 / max(-float64(keys[outliers]), float64(keys[len(keys)-1-outliers]))
	if 0 < scale && scale <= math.MaxFloat64 {
		// Scaled keys may tie, so they serve only if they need no separators.
		if scaled := learned(scale); len(scaled.Levels) == 0 {
			return scaled
		}
	}
	return g
}

// mostScaled bounds a scaled float, so that it converts to an int64 without overflow.
const mostScaled = 1 << 62

// codeOf returns a key's normalized key.
func codeOf[K Number](g *guide, key K) int64 {
	if g.scale == 0 {
		return g.numbers.Normalize(normkey.Bits(key))
	}
	return scaledCode(float64(key) * g.scale)
}

// scaledCode returns the normalized key of a float that has been multiplied by the scale.
func scaledCode(scaled float64) int64 {
	switch {
	case scaled > mostScaled:
		return mostScaled
	case scaled > -mostScaled:
		return int64(scaled)
	}
	return -mostScaled
}

// learn fits the guide to n keys, whose normalized keys codeAt returns.
func (g *guide) learn(n int, codeAt func(int) int64) {
	// Sample one random key from each of equal ranges, since a fixed stride could match a
	// period in the keys.
	sample, rng := make([]int64, min(n, samples)), rand.NewPCG(0, 0)
	for i := range sample {
		from, to := int64(n)*int64(i)/int64(len(sample)), int64(n)*int64(i+1)/int64(len(sample))
		sample[i] = codeAt(int(from) + int(rng.Uint64()%uint64(to-from)))
	}
	g.fitTable(n, codeAt, sample)

	misses := make([]int, len(sample))
	for i, code := range sample {
		miss := g.Predict(code) - sort.Search(n, func(i int) bool { return codeAt(i) >= code })
		misses[i] = max(miss, -miss)
	}
	slices.Sort(misses)
	g.addLevels(n, codeAt, misses[len(misses)-1-len(misses)/missShare])
}

// fitTable fits the linear model to the sample, and records where each bucket's keys start.
func (g *guide) fitTable(n int, codeAt func(int) int64, sample []int64) {
	const slots = kernel.GroupSlots // the model's positions in a bucket
	inside := max(n/cellKeys, min(2*n/cellKeys, fineCells))
	margin := 1 + inside/samples // for the keys beyond the sample's ends
	buckets := inside + 2*margin
	g.LinearModel = kernel.FitModel(sample, margin*slots, (margin+inside)*slots, buckets*slots)
	g.Table = make([]int, buckets+1)
	for bucket := 1; bucket < buckets; bucket++ {
		// Search exponentially from the last bucket's end, since most buckets are short.
		from, step := g.Table[bucket-1], cellKeys
		for ; step < n-from && g.Bucket(codeAt(from+step)) < bucket; step *= 2 {
			from += step
		}
		g.Table[bucket] = from + sort.Search(min(step, n-from), func(i int) bool { return g.Bucket(codeAt(from+i)) >= bucket })
	}
	g.Table[buckets] = n
}

// addLevels adds separators until a search can make up for a prediction that is off by miss.
func (g *guide) addLevels(n int, codeAt func(int) int64, miss int) {
	g.Reach = (kernel.SortedWindow - kernel.GroupSlots) / 2 // a window starts at a multiple of GroupSlots
	for block := kernel.SortedWindow; g.Reach < miss; block *= kernel.LevelWindow {
		seps := slices.Repeat([]int64{kernel.Gap}, n/block+kernel.LevelWindow)
		for i := range n / block {
			seps[i] = codeAt((i+1)*block - 1)
		}
		g.Levels, g.Shift = slices.Concat([]*int64{&seps[0]}, g.Levels), uint(bits.TrailingZeros(uint(block)))
		g.separators += len(seps)
		if n/block <= kernel.LevelWindow {
			g.Reach = kernel.NoPrediction
			return
		}
		g.Reach = block * kernel.LevelWindow / 2
	}
}

// cellOf returns the positions between which a normalized key belongs.
func (g *guide) cellOf(code int64) (lo, hi int) {
	bucket := g.Bucket(code)
	return g.Table[bucket], g.Table[bucket+1]
}

func (g *guide) bytes() int {
	if g == nil {
		return 0
	}
	return int(reflect.TypeFor[guide]().Size()) + (len(g.Table)+len(g.Levels))*bits.UintSize/8 + 8*g.separators
}
