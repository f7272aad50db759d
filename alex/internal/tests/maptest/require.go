package maptest

import (
	"fmt"
	"iter"
	"reflect"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
)

// SameEntries requires got to yield exactly the entries of want, in order.
func SameEntries[K any, V comparable](t require.TestingT, want Oracle[K, V], got iter.Seq2[K, V]) {
	i := 0
	for key, value := range got {
		SameEntry(t, want, i)(key, value, true)
		i++
	}
	require.Equal(t, len(want), i, "entries yielded")
}

// SameEntry returns a function that requires its arguments to be want.At(i).
func SameEntry[K any, V comparable](t require.TestingT, want Oracle[K, V], i int) func(K, V, bool) {
	return func(key K, value V, ok bool) {
		k, v, present := want.At(i)
		wrongKey := present && ok && !Identical(k, key)
		keyWithoutEntry := !ok && !reflect.ValueOf(&key).Elem().IsZero()
		if wrongKey || keyWithoutEntry || v != value || present != ok {
			require.FailNow(t, fmt.Sprintf("entry %d is (%#v, %v, %v), want (%#v, %v, %v)", i, key, value, ok, k, v, present))
		}
	}
}

// SameResult returns a function that requires its arguments to be want and wantFlag.
func SameResult[V comparable](want V, wantFlag bool) func(t require.TestingT) func(V, bool) {
	return func(t require.TestingT) func(V, bool) {
		return func(got V, flag bool) {
			if got != want || flag != wantFlag {
				require.FailNow(t, fmt.Sprintf("got (%v, %v), want (%v, %v)", got, flag, want, wantFlag))
			}
		}
	}
}

// CheckKeys builds maps of keys, by inserts in the given order and in bulk, and
// compares both with a sorted slice at the keys and the probes.
func CheckKeys[K any](t *testing.T, keys []K, probes ...K) {
	t.Helper()
	sorted := slices.Clone(keys)
	slices.SortFunc(sorted, CompareKeys)
	sorted = slices.CompactFunc(sorted, func(a, b K) bool { return CompareKeys(a, b) == 0 })
	want := make(Oracle[K, int], len(sorted))
	for i, key := range sorted {
		sorted[i] = Canonical(key)
		want[i].Key = sorted[i]
	}
	built, err := alex.FromSorted(sorted, make([]int, len(sorted)))
	require.NoError(t, err)
	inserted := new(alex.Map[K, int])
	require.Equal(t, len(want), inserted.SetBatch(keys, make([]int, len(keys))))
	for _, m := range []*alex.Map[K, int]{built, inserted} {
		require.NoError(t, m.Check())
		SameEntries(t, want, m.All())
		require.True(t, m.ContainsAll(slices.Values(keys)))
		require.Equal(t, len(keys), m.GetBatch(keys, make([]int, len(keys)), nil))
		RequireCompact(t, m.Stats(), PromisedBytes[K]())
		for _, probe := range probes {
			at, _ := want.Search(probe)
			after := want.After(probe)
			SameEntry(t, want, at)(m.Ceil(probe))
			SameEntry(t, want, after-1)(m.Floor(probe))
			SameEntry(t, want, after)(m.Above(probe).Min())
			SameEntry(t, want, at-1)(m.Below(probe).Max())
			require.Equal(t, []int{at, after, len(want) - at, len(want) - after},
				[]int{m.Below(probe).Len(), m.To(probe).Len(), m.From(probe).Len(), m.Above(probe).Len()})
		}
	}
}
