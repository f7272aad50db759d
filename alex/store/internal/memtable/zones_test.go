package memtable

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/bloom"
)

// Readers of every age must find their own keys, among long stretches of newer and
// rolled-back ones, and pass few of those one by one.
func TestCursorsSkipNewerKeys(t *testing.T) {
	for _, text := range []bool{false, true} {
		shape := format.Shape{TextKeys: text}
		pointOf := func(n int) format.Point {
			if text {
				return format.Point{Text: fmt.Sprintf("%08d", n)}
			}
			return format.Point{Ordinal: uint64(n)}
		}
		m, random := New(shape, 0), rand.New(rand.NewPCG(1, 1))
		present := map[int]bool{}
		var snapshots []Snapshot
		var visible [][]int
		for round, size := range []int{3, 50, 9000, 9000, 10, 40_000, 2000, 60_000} {
			before, rollBack := m.Now(), round%3 == 0 && round > 0
			var log []byte
			start, stride := random.IntN(100_000), 1+random.IntN(3)
			for i := range size {
				n := start + i*stride
				w := Write{Key: pointOf(n), Hash: bloom.Hash(pointOf(n), text)}
				m.Apply([]Write{w})
				log = w.Append(log, shape)
				if !rollBack {
					present[n] = true
				}
			}
			if rollBack {
				m.Undo(before, log)
			}
			snapshots, visible = append(snapshots, m.Now()), append(visible, slices.Sorted(maps.Keys(present)))
		}
		for i, keys := range visible {
			for range 100 {
				n, backward := random.IntN(300_000), random.IntN(2) == 0
				at, found := slices.BinarySearch(keys, n)
				if backward && !found {
					at--
				}
				var c Cursor
				c.Seek(&snapshots[i], new(pointOf(n)), backward)
				if at < 0 || at == len(keys) {
					require.Nil(t, c.Peek())
				} else {
					require.Equal(t, pointOf(keys[at]), c.Peek().Key)
				}
				require.Less(t, c.passed, 10*zoneKeys)
			}
		}
	}
}
