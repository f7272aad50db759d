package dropin

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	google "github.com/google/btree"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/btree"
	"github.com/alexmap/alexmap/internal/limits"
)

const degree = 32

// tree is the methods that have the same types in both packages.
type tree[T any] interface {
	Get(T) (T, bool)
	Has(T) bool
	Min() (T, bool)
	Max() (T, bool)
	Len() int
	ReplaceOrInsert(T) (T, bool)
	Delete(T) (T, bool)
	DeleteMin() (T, bool)
	DeleteMax() (T, bool)
	Clear(bool)
}

// iterations gives the number of bounds that each method of iteration takes.
var iterations = map[string]int{
	"Ascend": 0, "AscendGreaterOrEqual": 1, "AscendLessThan": 1, "AscendRange": 2,
	"Descend": 0, "DescendLessOrEqual": 1, "DescendGreaterThan": 1, "DescendRange": 2,
}

// visit returns the items that a tree's method of iteration yields, if it is stopped after limit. It
// uses reflection because each package has its own types of callback.
func visit[T any](t any, name string, bounds [2]T, limit int) (items []T) {
	var arguments []reflect.Value
	for i := range iterations[name] {
		arguments = append(arguments, reflect.ValueOf(&bounds[i]).Elem())
	}
	callback := func(item T) bool {
		items = append(items, item)
		return len(items) < limit
	}
	reflect.ValueOf(t).MethodByName(name).Call(append(arguments, reflect.ValueOf(callback)))
	return items
}

// A pair is two trees that have had the same calls. itemOf makes an item from a number, and same
// tells equal items apart where that can be done.
type pair[T any] struct {
	ours   *btree.BTreeG[T]
	theirs *google.BTreeG[T]
	itemOf func(int) T
	same   func(a, b T) bool
}

func identical[T comparable](a, b T) bool { return a == b }

func (p pair[T]) clone() pair[T] { return pair[T]{p.ours.Clone(), p.theirs.Clone(), p.itemOf, p.same} }

// call makes one of the calls that return an item, or none.
func call[T any](t tree[T], op string, item T) (none T, ok bool) {
	switch op {
	case "Get":
		return t.Get(item)
	case "Has":
		return none, t.Has(item)
	case "Min":
		return t.Min()
	case "Max":
		return t.Max()
	case "Delete":
		return t.Delete(item)
	case "DeleteMin":
		return t.DeleteMin()
	case "DeleteMax":
		return t.DeleteMax()
	}
	return t.ReplaceOrInsert(item)
}

var ops = []string{"Get", "Has", "Min", "Max", "Delete", "DeleteMin", "DeleteMax", "ReplaceOrInsert"}

// run makes random calls with items of numbers below keys, and returns the first difference. The
// trees grow for the first half of the steps, and then shrink.
func (p pair[T]) run(seed uint64, keys, steps int) error {
	random := rand.New(rand.NewPCG(seed, 1))
	for step := range steps {
		n := random.IntN(keys)
		op := ops[random.IntN(len(ops))]
		if step < steps/2 && random.IntN(2) == 0 {
			op = "ReplaceOrInsert"
		}
		item := p.itemOf(n)
		got, ok := call[T](p.ours, op, item)
		want, wantOK := call[T](p.theirs, op, item)
		if ok != wantOK || !p.same(got, want) || p.ours.Len() != p.theirs.Len() {
			return fmt.Errorf("step %d: %s(%v) = %v, %v; want %v, %v", step, op, item, got, ok, want, wantOK)
		}
		if step%50 == 0 {
			p.ours.Clone() // so that the next writes copy their nodes
			// The bounds are equal, close, or anywhere, and crossed as often as not.
			other := []int{n, n + 1, n - 1, random.IntN(keys)}[random.IntN(4)]
			limit := []int{1, 2, 70, math.MaxInt}[random.IntN(4)]
			if err := p.compareIterations([2]T{item, p.itemOf(other)}, limit); err != nil {
				return fmt.Errorf("step %d: %w", step, err)
			}
		}
	}
	return nil
}

func (p pair[T]) compareIterations(bounds [2]T, limit int) error {
	for name := range iterations {
		got, want := visit(p.ours, name, bounds, limit), visit(p.theirs, name, bounds, limit)
		if !slices.EqualFunc(got, want, p.same) {
			return fmt.Errorf("%s%v yields %v; want %v", name, bounds, got, want)
		}
	}
	return nil
}

// test compares an empty pair at several sizes, and then its clones while both are written.
func (p pair[T]) test(t *testing.T) {
	for _, sizes := range []limits.Sizes{limits.Standard, limits.Tiny} {
		restore := limits.Use(sizes)
		for _, keys := range []int{3, 100, 3000} {
			assert.NoError(t, p.run(uint64(keys), keys, 500+4*keys))
			for n := range keys {
				item := p.itemOf(2 * n)
				p.ours.ReplaceOrInsert(item)
				p.theirs.ReplaceOrInsert(item)
			}
			var writers sync.WaitGroup
			for seed, each := range []pair[T]{p, p.clone()} {
				writers.Go(func() { assert.NoError(t, each.run(uint64(seed), 2*keys, 1500)) })
			}
			writers.Wait()
			assert.True(t, slices.EqualFunc(slices.Collect(p.ours.All()), visit(p.theirs, "Ascend", [2]T{}, math.MaxInt), p.same))
			assert.True(t, slices.EqualFunc(slices.Collect(p.ours.Backward()), visit(p.theirs, "Descend", [2]T{}, math.MaxInt), p.same))
			p.ours.Clear(keys%2 == 0)
			p.theirs.Clear(keys%2 == 0)
		}
		restore()
	}
}

type record struct {
	number int
	name   []byte
}

func newRecord(n int) *record {
	return &record{n, fmt.Appendf(nil, "%s%d", strings.Repeat("folder/", n&1*20), n)}
}

func lessNumber(a, b *record) bool { return a.number < b.number }

// A nil record is the one of number 7, for functions that allow for it.
func recordOrNil(n int) *record {
	if n == 7 {
		return nil
	}
	return newRecord(n)
}

func numberOf(r *record) int {
	if r == nil {
		return 7
	}
	return r.number
}

func TestRecords(t *testing.T) {
	lessName := func(a, b *record) bool { return string(a.name) < string(b.name) }
	lessOrNil := func(a, b *record) bool { return numberOf(a) < numberOf(b) }
	freeList := btree.NewFreeListG[*record](btree.DefaultFreeListSize)
	for _, c := range []struct {
		name   string
		ours   *btree.BTreeG[*record]
		less   func(a, b *record) bool
		itemOf func(int) *record
	}{
		{"NewG", btree.NewG(degree, lessNumber), lessNumber, newRecord},
		{"NewWithFreeListG with nil", btree.NewWithFreeListG(2, lessOrNil, freeList), lessOrNil, recordOrNil},
		{"NewKeyed with nil", btree.NewKeyed(numberOf), lessOrNil, recordOrNil},
		{"NewKeyed by bytes", btree.NewKeyed(func(r *record) []byte { return r.name }), lessName, newRecord},
	} {
		t.Run(c.name, pair[*record]{c.ours, google.NewG(degree, c.less), c.itemOf, identical[*record]}.test)
	}
}

func TestOrderedItems(t *testing.T) {
	integer := func(n int) int { return n - 50 }
	text := func(n int) string { return string(newRecord(n).name) }
	// The first two are -0 and 0, which are equal and yet can be told apart.
	float := func(n int) float64 { return math.Copysign(float64(n/2), float64(n%2)-0.5) }
	sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }

	t.Run("int", pair[int]{btree.NewOrderedG[int](degree), google.NewOrderedG[int](degree), integer, identical[int]}.test)
	t.Run("Less", pair[int]{btree.NewG(degree, btree.Less[int]()), google.NewG(degree, google.Less[int]()), integer, identical[int]}.test)
	t.Run("string", pair[string]{btree.NewOrderedG[string](degree), google.NewOrderedG[string](degree), text, identical[string]}.test)
	t.Run("float64", pair[float64]{btree.NewOrderedG[float64](degree), google.NewOrderedG[float64](degree), float, sameBits}.test)
}

// TestItems calls each method of google's BTree on both, so it also shows that none is missing.
func TestItems(t *testing.T) {
	ours := btree.NewWithFreeList(degree, btree.NewFreeList(btree.DefaultFreeListSize))
	theirs := google.New(degree)
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		for range random.IntN(10) {
			n := random.IntN(200)
			ours.ReplaceOrInsert(btree.Int(n))
			theirs.ReplaceOrInsert(google.Int(n))
		}
		for method := range reflect.TypeOf(theirs).Methods() {
			a, b, limit := random.IntN(200), random.IntN(200), 1+random.IntN(50)
			var got, want any
			switch _, iterates := iterations[method.Name]; {
			case iterates:
				got = visit(ours, method.Name, [2]btree.Item{btree.Int(a), btree.Int(b)}, limit)
				want = visit(theirs, method.Name, [2]google.Item{google.Int(a), google.Int(b)}, limit)
			case method.Name == "Clone":
				ours, theirs = ours.Clone(), theirs.Clone()
			case method.Name != "Clear":
				got = callByName(ours, method.Name, btree.Int(a))
				want = callByName(theirs, method.Name, google.Int(a))
			case limit == 1:
				ours.Clear(true)
				theirs.Clear(true)
			}
			require.Equal(t, fmt.Sprint(want), fmt.Sprint(got), method.Name)
		}
	}
}

// callByName returns the result of a method that takes an item or nothing.
func callByName(t any, name string, item any) any {
	method := reflect.ValueOf(t).MethodByName(name)
	arguments := []reflect.Value{reflect.ValueOf(item)}
	return method.Call(arguments[:method.Type().NumIn()])[0].Interface()
}

func TestNilItemPanicsAndChangesNothing(t *testing.T) {
	ours, theirs := btree.New(degree), google.New(degree)
	require.Nil(t, theirs.Get(nil))
	require.Nil(t, ours.Get(nil))
	require.Panics(t, func() { ours.ReplaceOrInsert(nil) })

	ours.ReplaceOrInsert(btree.Int(1))
	theirs.ReplaceOrInsert(google.Int(1))
	require.Panics(t, func() { theirs.ReplaceOrInsert(nil) })
	require.Panics(t, func() { ours.ReplaceOrInsert(nil) })
	require.Panics(t, func() { theirs.Delete(nil) })
	require.Panics(t, func() { ours.Delete(nil) })
	require.Equal(t, btree.Int(1), ours.Delete(btree.Int(1)))
}

func TestLessIsCalledNoMoreOften(t *testing.T) {
	const cloneEvery, scanLength = 10, 20
	for _, n := range []int{10_000, 100_000} {
		var calls int
		less := func(a, b int) bool {
			calls++
			return a < b
		}
		ours, theirs := btree.NewG(degree, less), google.NewG(degree, less)
		shuffled := rand.New(rand.NewPCG(1, 1)).Perm(n)
		compare := func(name string, times int, step func(t tree[int], i int)) {
			var counts [2]int
			for side, each := range []tree[int]{ours, theirs} {
				calls = 0
				for i := range times {
					step(each, i)
				}
				counts[side] = calls
			}
			t.Logf("%s, %d items: %.1f calls against %.1f", name, n, float64(counts[0])/float64(times), float64(counts[1])/float64(times))
			assert.LessOrEqual(t, counts[0], counts[1], "%s, %d items", name, n)
		}
		compare("insert", n, func(t tree[int], i int) { t.ReplaceOrInsert(2 * shuffled[i]) })
		compare("get", n, func(t tree[int], i int) { t.Get(2 * i) })
		compare("miss", n, func(t tree[int], i int) { t.Get(2*i + 1) })
		compare("replace among clones", n/cloneEvery, func(t tree[int], i int) {
			if i%cloneEvery == 0 {
				ours.Clone()
			}
			t.ReplaceOrInsert(2 * shuffled[i])
		})
		for name := range iterations {
			compare(name, 500, func(t tree[int], i int) {
				visit(t, name, [2]int{shuffled[i], shuffled[i] + i%scanLength - scanLength/2}, 1+i%scanLength)
			})
		}
		compare("delete", n, func(t tree[int], i int) { t.Delete(2 * shuffled[i]) })
		compare("append", n, func(t tree[int], i int) { t.ReplaceOrInsert(i) })
	}
}
