package bulk_test

import (
	"cmp"
	"encoding/binary"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/bulk"
	"github.com/alexmap/alexmap/internal/limits"
)

// version is a map and a built-in map that should equal it. The latter has the numbers
// from which the keys are made.
type version[K any] struct {
	m    *alex.Map[K, int]
	want map[int]int
}

// family makes maps from one another at random, and checks each against its model.
type family[K any] struct {
	t        *testing.T
	rng      *rand.Rand
	universe int
	key      func(int) K // ascending
	compare  func(a, b K) int
	newMap   func() *alex.Map[K, int]
}

func (f *family[K]) check(v version[K], what string) {
	f.t.Helper()
	require.NoError(f.t, v.m.Check(), what)
	require.Equal(f.t, len(v.want), v.m.Len(), what)
	numbers := slices.Sorted(maps.Keys(v.want))
	for key, value := range v.m.All() {
		if f.compare(key, f.key(numbers[0])) != 0 || value != v.want[numbers[0]] {
			f.t.Fatalf("%s: got %v: %d, want %v: %d", what, key, value, f.key(numbers[0]), v.want[numbers[0]])
		}
		numbers = numbers[1:]
	}
}

// randomRange returns a range of numbers, of any order of magnitude.
func (f *family[K]) randomRange() (from, to int) {
	length := 1 + f.rng.IntN(f.universe)>>(f.rng.IntN(4)*f.rng.IntN(4))
	from = f.rng.IntN(f.universe - length + 1)
	return from, from + length
}

func (f *family[K]) write(v version[K]) {
	from, to := f.randomRange()
	switch step := 1 + f.rng.IntN(3)*f.rng.IntN(3); f.rng.IntN(6) {
	case 0:
		v.m.From(f.key(from)).Below(f.key(to)).Clear()
		maps.DeleteFunc(v.want, func(n, _ int) bool { return from <= n && n < to })
	case 1:
		for range 5 {
			n := f.rng.IntN(f.universe)
			v.m.Delete(f.key(n))
			delete(v.want, n)
		}
	case 2:
		step = 1 + (to-from)/5
		fallthrough
	default:
		for n := from; n < to; n += step {
			v.want[n] = f.rng.IntN(1000)
			v.m.Set(f.key(n), v.want[n])
		}
	}
}

func (f *family[K]) combine(a, b version[K]) version[K] {
	op, merges := f.rng.IntN(3), f.rng.IntN(3) == 0
	want, common := map[int]int{}, 0
	for n, ours := range a.want {
		switch theirs, inBoth := b.want[n]; {
		case !inBoth && op != 1:
			want[n] = ours
		case inBoth && op != 2 && merges:
			want[n], common = (3*ours+theirs)%1000, common+1
		case inBoth && op != 2:
			want[n] = theirs
		}
	}
	for n, theirs := range b.want {
		if _, inBoth := a.want[n]; !inBoth && op == 0 {
			want[n] = theirs
		}
	}
	var (
		merge  func(K, int, int) int
		merged []K
	)
	if merges {
		merge = func(key K, ours, theirs int) int { merged = append(merged, key); return (3*ours + theirs) % 1000 }
	}
	result := version[K]{want: want}
	switch op {
	case 0:
		result.m = bulk.Union(a.m, b.m, merge)
	case 1:
		result.m = bulk.Intersection(a.m, b.m, merge)
	default:
		result.m = bulk.Difference(a.m, b.m)
	}
	f.check(result, fmt.Sprintf("operation %d of %d and %d keys, merging: %t", op, len(a.want), len(b.want), merges))
	require.True(f.t, len(merged) == common && slices.IsSortedFunc(merged, f.compare), "calls of merge")
	return result
}

func (f *family[K]) checkDiff(a, b version[K]) {
	var changed []int
	for n, old := range a.want {
		if now, ok := b.want[n]; !ok || now != old {
			changed = append(changed, n)
		}
	}
	for n := range b.want {
		if _, ok := a.want[n]; !ok {
			changed = append(changed, n)
		}
	}
	slices.Sort(changed)
	require.Equal(f.t, len(changed) == 0, a.m.Equal(b.m))
	for key, change := range bulk.Diff(a.m, b.m, func(a, b int) bool { return a == b }) {
		var want bulk.Change[int]
		want.Old, want.InOld = a.want[changed[0]]
		want.New, want.InNew = b.want[changed[0]]
		if f.compare(key, f.key(changed[0])) != 0 || change != want {
			f.t.Fatalf("Diff gives %v: %+v, want %v: %+v", key, change, f.key(changed[0]), want)
		}
		changed = changed[1:]
	}
	require.Empty(f.t, changed)
}

func (f *family[K]) run(steps int) {
	versions := make([]version[K], 5)
	for i := range versions {
		versions[i] = version[K]{f.newMap(), map[int]int{}}
	}
	for range steps {
		a, b, into := versions[f.rng.IntN(5)], versions[f.rng.IntN(5)], f.rng.IntN(5)
		switch f.rng.IntN(8) {
		case 0:
			versions[into] = version[K]{f.newMap(), map[int]int{}}
			f.write(versions[into])
		case 1:
			versions[into] = version[K]{a.m.Clone(), maps.Clone(a.want)}
			f.write(versions[into])
		case 2:
			f.write(a)
		case 3:
			f.checkDiff(a, b)
		default:
			result := f.combine(a, b)
			// A write to any of the three must show in no other.
			f.write([]version[K]{a, b, result}[f.rng.IntN(3)])
			for _, v := range []version[K]{a, b, result} {
				f.check(v, "after a write")
			}
			versions[into] = result
		}
	}
}

var seeds = flag.Uint64("seeds", 1, "how many families of maps to try for each kind of key")

func checkFamilies[K any](t *testing.T, name string, key func(int) K, compare func(a, b K) int, newMap func() *alex.Map[K, int]) {
	if newMap == nil {
		newMap = func() *alex.Map[K, int] { return new(alex.Map[K, int]) }
	}
	for _, size := range []struct {
		name            string
		sizes           limits.Sizes
		universe, steps int
	}{{"tiny", limits.Tiny, 600, 800}, {"small", limits.Small, 5000, 150}, {"standard", limits.Standard, 50_000, 25}} {
		t.Run(name+"/"+size.name, func(t *testing.T) {
			defer limits.Use(size.sizes)()
			if testing.Short() {
				size.steps /= 4
			}
			for seed := range *seeds {
				f := family[K]{t, rand.New(rand.NewPCG(seed, uint64(len(name)))), size.universe, key, compare, newMap}
				f.run(size.steps)
			}
		})
	}
}

type event struct {
	Name string
	At   time.Time
}

func compareEvents(a, b event) int { return cmp.Or(cmp.Compare(a.Name, b.Name), a.At.Compare(b.At)) }

func TestAgainstBuiltInMaps(t *testing.T) {
	clustered := func(n int) uint64 { return uint64(n/40)*uint64(n/40)<<32 + uint64(n) }
	checkFamilies(t, "even", func(n int) uint64 { return uint64(n) << 20 }, cmp.Compare, nil)
	checkFamilies(t, "clustered", clustered, cmp.Compare, nil)
	checkFamilies(t, "float", func(n int) float64 {
		if n == 0 {
			return math.NaN()
		}
		return float64(n - 300)
	}, cmp.Compare, nil)
	long := strings.Repeat("path/", 12)
	checkFamilies(t, "string", func(n int) string { return long + string(binary.BigEndian.AppendUint64(nil, clustered(n))) }, cmp.Compare, nil)
	checkFamilies(t, "byte-slice", func(n int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(n)) }, slices.Compare, nil)
	checkFamilies(t, "composite-key", func(n int) event { return event{string(rune('a' + n/100)), time.Unix(int64(n), 0)} }, compareEvents, nil)

	down := func(a, b uint64) int { return cmp.Compare(b, a) }
	checkFamilies(t, "one-function", func(n int) uint64 { return ^uint64(n) }, down,
		func() *alex.Map[uint64, int] { return alex.NewMap[uint64, int](down) })
	made := 0
	checkFamilies(t, "functions-and-nature", clustered, cmp.Compare, func() *alex.Map[uint64, int] {
		made++
		if made%3 == 0 {
			return new(alex.Map[uint64, int])
		}
		return alex.NewMap[uint64, int](counting(new(int)))
	})
}
