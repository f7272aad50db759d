package set_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/bulk"
)

type texts = alex.Set[string]

func caseBlind(a, b string) int { return strings.Compare(strings.ToLower(a), strings.ToLower(b)) }

// textOrders agree on keys in lower case.
var textOrders = map[string]func(a, b string) int{"natural": nil, "bytes": strings.Compare, "case-blind": caseBlind}

var textOperations = []struct {
	name  string
	do    func(a, b *texts) *texts
	keeps func(inA, inB bool) bool
}{
	{"Union", (*texts).Union, func(a, b bool) bool { return a || b }},
	{"UnionWith", func(a, b *texts) *texts { a.UnionWith(b); return a }, func(a, b bool) bool { return a || b }},
	{"bulk.Union", func(a, b *texts) *texts { return (*texts)(bulk.Union(a.Map(), b.Map(), nil)) }, func(a, b bool) bool { return a || b }},
	{"Intersection", (*texts).Intersection, func(a, b bool) bool { return a && b }},
	{"IntersectionWith", func(a, b *texts) *texts { a.IntersectionWith(b); return a }, func(a, b bool) bool { return a && b }},
	{"Difference", (*texts).Difference, func(a, b bool) bool { return a && !b }},
	{"DifferenceWith", func(a, b *texts) *texts { a.DifferenceWith(b); return a }, func(a, b bool) bool { return a && !b }},
	{"SymmetricDifference", (*texts).SymmetricDifference, func(a, b bool) bool { return a != b }},
	{"SymmetricDifferenceWith", func(a, b *texts) *texts { a.SymmetricDifferenceWith(b); return a }, func(a, b bool) bool { return a != b }},
}

// numberedTexts returns a set of the numbers in [from, to) with a letter after each.
func numberedTexts(compare func(a, b string) int, from, to int) *texts {
	s := alex.NewSet(compare)
	for i := from; i < to; i++ {
		s.Insert(fmt.Sprintf("%05db", i))
	}
	return s
}

// disagrees runs f, and reports whether it panicked because two orders disagree.
func disagrees(t *testing.T, f func()) (panicked bool) {
	t.Helper()
	defer func() {
		if message := recover(); message != nil {
			require.Contains(t, fmt.Sprint(message), "comparison functions disagree")
			panicked = true
		}
	}()
	f()
	return false
}

// byLoop returns the keys that an operation keeps, in a's order.
func byLoop(a, b *texts, keeps func(inA, inB bool) bool) []string {
	want := a.Clone()
	want.Clear()
	for _, s := range []*texts{a, b} {
		for key := range s.All() {
			if keeps(a.Contains(key), b.Contains(key)) {
				want.Insert(key)
			}
		}
	}
	return slices.Collect(want.All())
}

func TestOneKeyOutOfOrderGivesTheRightSetOrAPanic(t *testing.T) {
	// The stray key follows "02345b" if case is ignored, and otherwise precedes it.
	const stray = "02345C"
	spans := [][2]int{{0, 4000}, {2340, 2350}, {2000, 2900}, {3990, 7000}, {9000, 9001}}
	for _, orders := range [][2]string{{"natural", "case-blind"}, {"bytes", "case-blind"}, {"case-blind", "natural"}, {"case-blind", "bytes"}} {
		for _, spanA := range spans {
			for _, spanB := range spans[:3] {
				for _, strayInA := range []bool{false, true} {
					a := numberedTexts(textOrders[orders[0]], spanA[0], spanA[1])
					b := numberedTexts(textOrders[orders[1]], spanB[0], spanB[1])
					b.Insert(stray)
					if strayInA {
						a.Insert(stray)
					}
					checkRightOrPanic(t, fmt.Sprint(orders, spanA, spanB, strayInA), a, b)
				}
			}
		}
	}
}

func checkRightOrPanic(t *testing.T, name string, a, b *texts) {
	t.Helper()
	for _, op := range textOperations {
		var got *texts
		receiver := a.Clone()
		if disagrees(t, func() { got = op.do(receiver, b) }) {
			require.True(t, receiver.Equal(a), "%s %s", op.name, name)
			continue
		}
		require.NoError(t, got.Map().Check(), "%s %s", op.name, name)
		require.True(t, slices.Equal(byLoop(a, b, op.keeps), slices.Collect(got.All())), "%s %s", op.name, name)
	}
	disagrees(t, func() {
		require.Equal(t, slices.ContainsFunc(slices.Collect(a.All()), b.Contains), a.Intersects(b), name)
	})
	disagrees(t, func() {
		var differing []string
		for key := range bulk.Diff(a.Map(), b.Map(), nil) {
			differing = append(differing, key)
		}
		require.True(t, slices.Equal(byLoop(a, b, func(a, b bool) bool { return a != b }), differing), "Diff %s", name)
	})
}

func TestAnEmptySetKeepsItsOrderWhateverTheKeys(t *testing.T) {
	for _, extra := range [][]string{nil, {"a", "B"}, {"a", "A"}} {
		for _, n := range []int{1, 100, 3000} {
			for nameA, orderA := range textOrders {
				for nameB, orderB := range textOrders {
					b := numberedTexts(orderB, 0, n)
					b.InsertAll(slices.Values(extra))
					for _, op := range textOperations {
						got := op.do(alex.NewSet(orderA), b)
						require.NoError(t, got.Map().Check())
						want := alex.NewSet(orderA)
						if op.keeps(false, true) {
							want.InsertAll(b.All())
						}
						for _, s := range []*texts{got, want} {
							s.InsertAll(slices.Values([]string{"x", "Y"})) // shows the order
						}
						require.True(t, want.Equal(got), "%s of %s and %s", op.name, nameA, nameB)
					}
				}
			}
		}
	}
}
