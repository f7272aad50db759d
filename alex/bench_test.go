package alex_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/internal/keysets"
)

// These follow the hot paths from one change to the next, with benchstat. The
// bench command compares them with other maps.

type numberMap = alex.Map[uint64, uint64]

// eachShape runs f with the sorted keys of each shape and size, and the same shuffled.
func eachShape(b *testing.B, f func(b *testing.B, sorted, shuffled []uint64)) {
	for _, set := range keysets.Shapes {
		for _, n := range []int{1 << 10, 1 << 23} {
			b.Run(fmt.Sprintf("keys=%s/n=%d", set.Name, n), func(b *testing.B) {
				random := rand.New(rand.NewPCG(1, 1))
				sorted := set.Keys(n, random)
				shuffled := slices.Clone(sorted)
				random.Shuffle(n, func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
				f(b, sorted, shuffled)
			})
		}
	}
}

func build(b *testing.B, sorted []uint64) *numberMap {
	m, err := alex.FromSorted(sorted, sorted)
	if err != nil {
		b.Fatal(err)
	}
	return m
}

func BenchmarkGet(b *testing.B) {
	eachShape(b, func(b *testing.B, sorted, shuffled []uint64) {
		m := build(b, sorted)
		for i := 0; b.Loop(); i++ {
			m.Get(shuffled[i&(len(shuffled)-1)])
		}
	})
}

func BenchmarkFloor(b *testing.B) {
	eachShape(b, func(b *testing.B, sorted, shuffled []uint64) {
		m := build(b, sorted)
		for i := 0; b.Loop(); i++ {
			m.Floor(shuffled[i&(len(shuffled)-1)] + 1)
		}
	})
}

func BenchmarkGetBatch1024(b *testing.B) {
	eachShape(b, func(b *testing.B, sorted, shuffled []uint64) {
		m, values := build(b, sorted), make([]uint64, 1024)
		for i := 0; b.Loop(); i += len(values) {
			m.GetBatch(shuffled[i&(len(shuffled)-1):][:len(values)], values, nil)
		}
	})
}

func BenchmarkScan100(b *testing.B) {
	eachShape(b, func(b *testing.B, sorted, shuffled []uint64) {
		m := build(b, sorted)
		for i := 0; b.Loop(); i++ {
			left := 100
			for range m.From(shuffled[i&(len(shuffled)-1)]).All() {
				left--
				if left == 0 {
					break
				}
			}
		}
	})
}

// perKey times whole passes over n keys, and reports the time for one key.
func perKey(b *testing.B, n int, pass func()) {
	for b.Loop() {
		pass()
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(n), "ns/key")
}

func BenchmarkFromSorted(b *testing.B) {
	eachShape(b, func(b *testing.B, sorted, _ []uint64) { perKey(b, len(sorted), func() { build(b, sorted) }) })
}

func fill(keys []uint64) {
	var m numberMap
	for _, key := range keys {
		m.Set(key, key)
	}
}

func BenchmarkSet(b *testing.B) {
	eachShape(b, func(b *testing.B, _, shuffled []uint64) { perKey(b, len(shuffled), func() { fill(shuffled) }) })
}

func BenchmarkSetHardOrders(b *testing.B) {
	for _, set := range keysets.Hard {
		b.Run("keys="+set.Name, func(b *testing.B) {
			keys := set.Keys(1<<20, rand.New(rand.NewPCG(1, 1)))
			perKey(b, len(keys), func() { fill(keys) })
		})
	}
}

func BenchmarkPopMin(b *testing.B) {
	eachShape(b, func(b *testing.B, sorted, _ []uint64) {
		perKey(b, len(sorted), func() {
			b.StopTimer()
			m := build(b, sorted)
			b.StartTimer()
			for m.Len() > 0 {
				m.PopMin()
			}
		})
	})
}

func BenchmarkGetString(b *testing.B) {
	const n = 1 << 19
	var m alex.Map[string, int]
	probes := make([]string, n)
	for i, id := range rand.New(rand.NewPCG(1, 1)).Perm(n) {
		m.Set(fmt.Sprintf("user:%06d:cart", id), id)
		probes[i] = fmt.Sprintf("user:%06d:cart", id)
	}
	for i := 0; b.Loop(); i++ {
		m.Get(probes[i%n])
	}
}
