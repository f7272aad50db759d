package set_test

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// A smallCase is a method of two sets, and the plain loop that does the same.
type smallCase struct {
	name         string
	method, loop func()
}

var resultSink *texts

// smallCases returns the operations of x and y, which is no longer. UnionWith changes grown.
func smallCases(x, y, grown *texts) []smallCase {
	return []smallCase{
		{"Union", func() { resultSink = x.Union(y) }, func() {
			resultSink = x.Clone()
			for key := range y.All() {
				resultSink.Insert(key)
			}
		}},
		{"UnionWith", func() { grown.UnionWith(y) }, func() {
			for key := range y.All() {
				grown.Insert(key)
			}
		}},
		{"Intersection", func() { resultSink = x.Intersection(y) }, func() {
			resultSink = new(texts)
			for key := range y.All() {
				if x.Contains(key) {
					resultSink.Insert(key)
				}
			}
		}},
		{"Intersects", func() { x.Intersects(y) }, func() {
			for key := range y.All() {
				if x.Contains(key) {
					break
				}
			}
		}},
	}
}

func TestSmallOperationsAllocateNoMoreThanALoop(t *testing.T) {
	for _, sizes := range [][2]int{{2, 2}, {32, 32}, {1000, 1}, {1000, 10}, {5000, 10}} {
		x, grown := numberedTexts(nil, 0, sizes[0]), numberedTexts(nil, 0, sizes[0])
		y := numberedTexts(nil, sizes[0]-1, sizes[0]-1+sizes[1])
		for _, c := range smallCases(x, y, grown) {
			byLoop := testing.AllocsPerRun(10, c.loop)
			require.LessOrEqual(t, testing.AllocsPerRun(10, c.method), byLoop, "%s of %v", c.name, sizes)
		}
	}
}
