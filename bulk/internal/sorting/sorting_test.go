package sorting

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/internal/keysets"
	"github.com/alexmap/alexmap/internal/order"
)

// check compares Distinct with a stable sort. Each value is its entry's index.
func check[K any](t *testing.T, keys []K, compare func(a, b K) int) {
	t.Helper()
	natural, err := order.Of(reflect.TypeFor[K]())
	require.NoError(t, err)
	values := make([]int, len(keys))
	for i := range values {
		values[i] = i
	}
	ranked := slices.SortedFunc(slices.Values(values), func(a, b int) int { return cmp.Or(compare(keys[a], keys[b]), a-b) })
	var firsts, lasts []int
	for i, at := range ranked {
		if i == 0 || compare(keys[ranked[i-1]], keys[at]) != 0 {
			firsts, lasts = append(firsts, at), append(lasts, at)
		}
		lasts[len(lasts)-1] = at
	}
	before := slices.Clone(keys)
	gotKeys, gotValues := Distinct(natural, keys, values)
	require.True(t, slices.Equal(lasts, gotValues), "values of %d entries", len(keys))
	require.True(t, slices.EqualFunc(firsts, gotKeys, func(at int, key K) bool { return identical(keys[at], key) }), "keys")
	require.True(t, slices.IsSorted(values) && slices.EqualFunc(before, keys, identical), "the input has changed")
}

func identical[K any](a, b K) bool {
	if x, ok := any(a).(float64); ok {
		return math.Float64bits(x) == math.Float64bits(any(b).(float64))
	}
	return reflect.DeepEqual(a, b)
}

func checkDrawn[K any](t *testing.T, compare func(a, b K) int, draw func(*rand.Rand) K) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{0, 1, 2, 25, 300, bucketKeys + 1, 4*bucketKeys + 3} {
		keys := make([]K, n)
		for i := range keys {
			keys[i] = draw(rng)
		}
		check(t, keys, compare)
	}
}

func TestNumbers(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	rng := rand.New(rand.NewPCG(1, 2))
	for _, set := range slices.Concat(keysets.Shapes, keysets.Hard) {
		keys := set.Keys(20_000, rng)
		check(t, keys, cmp.Compare)
		keys = append(keys, keys[:5000]...)
		rng.Shuffle(len(keys), reflect.Swapper(keys))
		check(t, keys, cmp.Compare)
	}
	checkDrawn(t, cmp.Compare, func(rng *rand.Rand) int8 { return int8(rng.Int()) })
	checkDrawn(t, cmp.Compare, func(*rand.Rand) uint64 { return math.MaxUint64 })
	odd := []float64{math.NaN(), -math.NaN(), math.Inf(1), math.Inf(-1), 0, math.Copysign(0, -1), math.SmallestNonzeroFloat64}
	checkDrawn(t, cmp.Compare, func(rng *rand.Rand) float64 {
		if rng.IntN(4) == 0 {
			return odd[rng.IntN(len(odd))]
		}
		return math.Float64frombits(rng.Uint64())
	})
}

func TestOneDescentIsNoticedAnywhere(t *testing.T) {
	for at := 1; at < 2*batchKeys+2; at++ {
		keys := keysets.Uniform(2*batchKeys+2, rand.New(rand.NewPCG(1, 2)))
		keys[at] = keys[at-1]
		check(t, keys, cmp.Compare)
	}
}

func awkwardText(rng *rand.Rand) string {
	text := strings.Repeat("p", []int{0, 7, 8, 64, 300}[rng.IntN(5)])
	for range rng.IntN(12) {
		text += []string{"\x00", "\xff", "a"}[rng.IntN(3)]
	}
	return text
}

func TestImages(t *testing.T) {
	checkDrawn(t, cmp.Compare, awkwardText)
	checkDrawn(t, cmp.Compare, func(rng *rand.Rand) string {
		if rng.IntN(500) == 0 { // too few to be sampled, so they lack the splitters' prefix
			return []string{"", "https:", "zzz", "https://example.org/\xff\xff\xff\xff\xff\xff\xff\xff"}[rng.IntN(4)]
		}
		return fmt.Sprint("https://example.org/", rng.IntN(50_000))
	})
	checkDrawn(t, bytes.Compare, func(rng *rand.Rand) []byte { return []byte(awkwardText(rng)) })
	checkDrawn(t, func(a, b [3]byte) int { return bytes.Compare(a[:], b[:]) },
		func(rng *rand.Rand) [3]byte { return [3]byte{byte(rng.Int()), 0, byte(rng.Int())} })

	type event struct {
		Name string
		At   time.Time
	}
	zones := []*time.Location{time.UTC, time.FixedZone("east", 3600)}
	checkDrawn(t, func(a, b event) int { return cmp.Or(cmp.Compare(a.Name, b.Name), a.At.Compare(b.At)) },
		func(rng *rand.Rand) event {
			return event{awkwardText(rng), time.Unix(rng.Int64N(5)<<36-1<<37, 0).In(zones[rng.IntN(2)])}
		})
}
