package index

import (
	"math"
	"math/bits"
	"slices"

	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

// Borders divide the keys into a few numbered ranges, and never change. The zero
// Borders have one range.
type Borders[K any] struct {
	// Numbers are bisected as codes, in fewer instructions than a tree takes, so
	// that the lookup that follows can overlap the next. The greatest code pads
	// them to a power of two.
	codes   []int64
	numbers keycode.Numbers
	count   int
	others  Index[K, int]
}

// Place sets the borders, which ascend in the order of like. Each is the least key of its range.
func Place[K, V any](b *Borders[K], lows []K, like *Index[K, V]) {
	if b.count = len(lows); len(lows) == 0 {
		return
	}
	if like.form.Kind() == order.Number {
		b.numbers, b.codes = like.form.Numbers, slices.Repeat([]int64{math.MaxInt64}, 1<<bits.Len(uint(len(lows))))
		for i, low := range lows {
			b.codes[i] = b.numbers.Code(keycode.Bits(low))
		}
		return
	}
	ranges := make([]int, len(lows))
	for i := range ranges {
		ranges[i] = i + 1
	}
	if o, _ := like.Order(); o.Func() != nil {
		b.others.OrderBy(o.Func())
	}
	if err := b.others.FromSorted(lows, ranges); err != nil {
		panic(err)
	}
}

// Range returns the number of borders at or below key.
func (b *Borders[K]) Range(key K) (passed int) {
	codes := b.codes
	if !keycode.FitsWord[K]() || codes == nil {
		_, passed, _ = b.others.Floor(key)
		return passed
	}
	code := b.numbers.Code(keycode.Bits(key))
	for half := len(codes) >> 1; half > 0; half >>= 1 {
		var reached int // a number, since a branch on it could not be predicted
		if codes[passed+half-1] <= code {
			reached = 1
		}
		passed += half & -reached
	}
	return min(passed, b.count)
}
