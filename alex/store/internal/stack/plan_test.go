package stack

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/folder"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
	"github.com/alexmap/alexmap/alex/store/internal/vfs/simdisk"
)

// entryWeight is the weight of each entry in these tests.
const entryWeight = 1000

// A keyRange is the keys of a run: from lo up to, not including, hi.
type keyRange struct{ lo, hi uint64 }

func newCache(t *testing.T) *TableCache {
	schema, err := format.SchemaOf(reflect.TypeFor[uint64](), reflect.TypeFor[[entryWeight - 8]byte]())
	require.NoError(t, err)
	f, err := folder.Open(simdisk.New(), folder.Options{})
	require.NoError(t, err)
	cache, err := NewTableCache(f, schema, 0)
	require.NoError(t, err)
	return cache
}

func write(t *testing.T, cache *TableCache, runs ...keyRange) Output {
	output, err := cache.Write(func(w *Writer) error {
		for _, run := range runs {
			for key := run.lo; key < run.hi; key++ {
				require.NoError(t, w.Add(format.Point{Ordinal: key}, make([]byte, entryWeight-8)))
			}
			require.NoError(t, w.EndRun())
		}
		return nil
	})
	require.NoError(t, err)
	return output
}

// stackOf returns a stack of some runs, oldest first.
func stackOf(t *testing.T, cache *TableCache, runs ...keyRange) *Stack {
	live := map[uint64]bool{}
	for _, run := range runs {
		for key := run.lo; key < run.hi; key++ {
			live[key] = true
		}
	}
	return newStack(write(t, cache, runs...), int64(len(live)), int64(len(live))*entryWeight)
}

// positions returns where the inputs of a plan lie in s.
func positions(s *Stack, p *Plan) (taken []int) {
	for i, run := range s.runs {
		if p != nil && p.takes(run) {
			taken = append(taken, i)
		}
	}
	return taken
}

func TestNext(t *testing.T) {
	const unlimited = math.MaxInt64 / 2
	for _, c := range []struct {
		name   string
		runs   []keyRange
		change func(*Policy, *Stack)
		want   []int
	}{
		{"one run", []keyRange{{0, 100}}, nil, nil},
		{"rising keys are one level", []keyRange{{0, 50}, {50, 100}, {100, 150}}, nil, nil},
		{"small runs are joined although they rise", []keyRange{{0, 50}, {50, 100}},
			func(p *Policy, _ *Stack) { p.Small = 60 * entryWeight }, []int{0, 1}},
		{"each level is over twice the newer ones", []keyRange{{0, 100}, {0, 30}, {0, 14}}, nil, nil},
		{"the newer levels catch up with each other", []keyRange{{0, 100}, {0, 30}, {0, 15}}, nil, []int{1, 2}},
		{"they catch up with the oldest", []keyRange{{0, 100}, {0, 35}, {0, 15}}, nil, []int{0, 1, 2}},
		{"a level of several runs counts as one", []keyRange{{0, 50}, {50, 100}, {30, 70}}, nil, nil},
		{"too much waste", []keyRange{{0, 100}, {0, 40}},
			func(p *Policy, _ *Stack) { p.MaxWaste = 20 * entryWeight }, []int{0, 1}},
		{"after a failure only a small one", []keyRange{{0, 100}, {0, 35}, {0, 20}},
			func(p *Policy, _ *Stack) { p.Ceiling = 60 * entryWeight }, []int{1, 2}},
		{"no room for a partial one", []keyRange{{0, 100}, {0, 30}, {0, 15}},
			func(p *Policy, _ *Stack) { p.Room = 44 * entryWeight }, nil},
		{"a whole one needs no spare room", []keyRange{{0, 100}, {0, 50}},
			func(p *Policy, _ *Stack) { p.Room = 0 }, []int{0, 1}},
		{"beside one under way", []keyRange{{0, 100}, {0, 60}, {0, 10}, {0, 10}},
			func(p *Policy, s *Stack) { p.Busy = []*Plan{s.plan(0, 2)} }, []int{2, 3}},
		{"a whole one waits for a small one", []keyRange{{0, 100}, {0, 60}, {0, 10}, {0, 10}},
			func(p *Policy, s *Stack) { p.MaxWaste, p.Busy = 0, []*Plan{s.plan(2, 4)} }, nil},
	} {
		s := stackOf(t, newCache(t), c.runs...)
		policy := Policy{MaxWaste: unlimited, Ceiling: unlimited, Room: unlimited}
		if c.change != nil {
			c.change(&policy, s)
		}
		require.Equal(t, c.want, positions(s, s.Next(policy)), c.name)
	}
}

func TestTooManyRunsJoinTheLightestWindow(t *testing.T) {
	var runs []keyRange
	var want []int
	for i := range maxRuns + 1 {
		lo := 2 * uint64(i)
		if 100 <= i && i < 100+window {
			runs, want = append(runs, keyRange{lo, lo + 1}), append(want, i)
		} else {
			runs = append(runs, keyRange{lo, lo + 2})
		}
	}
	s := stackOf(t, newCache(t), runs...)
	require.Equal(t, want, positions(s, s.Next(Policy{Ceiling: math.MaxInt64})))
}

func boundsOf(s *Stack) (runs []keyRange) {
	for _, run := range s.runs {
		runs = append(runs, keyRange{run.tables[0].Min.Ordinal, run.tables[0].Max.Ordinal + 1})
	}
	return runs
}

func TestReplaceInSteps(t *testing.T) {
	cache := newCache(t)
	s := stackOf(t, cache, keyRange{0, 10}, keyRange{10, 20}, keyRange{20, 30}, keyRange{5, 25})
	plan := s.Whole()
	require.EqualValues(t, (10+20)*entryWeight, plan.Overlap)

	first := Step{Output: write(t, cache, keyRange{0, 12}), End: &format.Point{Ordinal: 12}}
	s = s.Replace(plan, first)
	plan.Installed(first.Output)
	require.Equal(t, []keyRange{{0, 12}, {10, 20}, {20, 30}, {5, 25}}, boundsOf(s), "the first input is gone")
	inputs, _ := s.Remaining(plan)
	for key := range uint64(30) {
		shown := slices.ContainsFunc(inputs.Chains, func(c Chain) bool { return c.visible(format.Point{Ordinal: key}) != nil })
		require.Equal(t, key >= 12, shown, key)
	}
	require.Nil(t, s.Next(Policy{Ceiling: math.MaxInt64, Busy: []*Plan{plan}}), "no other plan takes the output")

	last := Step{Output: write(t, cache, keyRange{12, 20}, keyRange{20, 30})}
	require.Equal(t, []keyRange{{0, 12}, {12, 20}, {20, 30}}, boundsOf(s.Replace(plan, last)))

	deleted := spans.Set{}.With(spans.Span{Lo: format.Point{Ordinal: 20}, Hi: format.Point{Ordinal: 99}})
	last.Deleted = []spans.Set{deleted}
	require.Equal(t, []keyRange{{0, 12}, {12, 20}}, boundsOf(s.Hide(deleted).Replace(plan, last)))
	require.Empty(t, boundsOf(s.Push(spans.Set{}, nil, 0, 0).Replace(plan, last)), "the store was emptied meanwhile")
}
