package set_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/alexmap/alexmap/alex"
)

var sink int

// BenchmarkSet compares a Set with a Map of 8-byte values. One operation is a million keys.
func BenchmarkSet(b *testing.B) {
	keys, rng := make([]int, 1_000_000), rand.New(rand.NewPCG(1, 2))
	for i := range keys {
		keys[i] = rng.Int()
	}
	var (
		s ints
		m alex.Map[int, int]
	)
	for _, c := range []struct {
		name string
		run  func()
	}{
		{"op=insert/impl=Set", func() {
			s.Clear()
			for _, key := range keys {
				s.Insert(key)
			}
		}},
		{"op=insert/impl=Map", func() {
			m.Clear()
			for _, key := range keys {
				m.Set(key, key)
			}
		}},
		{"op=find/impl=Set", func() {
			for _, key := range keys {
				if s.Contains(key) {
					sink++
				}
			}
		}},
		{"op=find/impl=Map", func() {
			for _, key := range keys {
				if _, ok := m.Get(key); ok {
					sink++
				}
			}
		}},
		{"op=walk/impl=Set", func() {
			for key := range s.All() {
				sink += key
			}
		}},
		{"op=walk/impl=Map", func() {
			for key := range m.All() {
				sink += key
			}
		}},
	} {
		c.run() // so that later cases have keys, whichever are selected
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				c.run()
			}
		})
	}
}

// BenchmarkSmallSets compares each operation with the plain loop that would do its work.
func BenchmarkSmallSets(b *testing.B) {
	for _, sizes := range [][2]int{{2, 2}, {8, 8}, {32, 32}, {1000, 1}, {1000, 10}, {100_000, 10}} {
		x := numberedTexts(nil, 0, sizes[0])
		y := numberedTexts(nil, sizes[0]-sizes[1]/2, sizes[0]-sizes[1]/2+sizes[1])
		grown := numberedTexts(nil, 0, sizes[0])
		for _, c := range smallCases(x, y, grown) {
			name := fmt.Sprintf("op=%s/n=%d+%d", c.name, sizes[0], sizes[1])
			b.Run(name+"/impl=method", func(b *testing.B) {
				for b.Loop() {
					c.method()
				}
			})
			b.Run(name+"/impl=loop", func(b *testing.B) {
				for b.Loop() {
					c.loop()
				}
			})
		}
	}
}
