package combine

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/order"
)

// Into fills result, which is new or is a itself, with the keys of a and b that op keeps.
// A key that both have is stored as a has it, with the value that merge returns, or if
// that is nil with b's. The result has a's order, or b's if a is nil or has none.
//
//go:noinline
func Into[K, V any](result, a, b *index.Index[K, V], op Op, merge func(key K, a, b V) V) {
	j := job{op: op, a: index.CoreOf(a), b: index.CoreOf(b), result: index.CoreOf(result), merges: merge != nil}
	if a != nil {
		j.layout, _ = index.LayoutOf(a) // a map with no order has no keys either
	}
	chosen := j.start()
	target := index.Typed[K, V](j.target)
	a, b = index.Typed[K, V](j.a), index.Typed[K, V](j.b) // which may have become snapshots
	switch chosen {
	case editA:
		applyB(target, b, op, merge)
	case sortB:
		applyB(target, b, Union, nil) // the last of the keys that are equal in a's order wins
	case editB:
		applyA(target, a, op, merge)
	case probeB:
		filterA(target, a, b, op, merge)
	case probeA:
		filterB(target, a, b, merge)
	case mergeTrees:
		j.mergeTrees(func(layout *gapped.Layout, keys, values gapped.Column, from *batch) {
			copyBatch(layout, gapped.SliceOf[K](keys), gapped.SliceOf[V](values), from, merge)
		})
	}
	j.finish()
}

// applyB turns target, which has the entries of a, into the result. op keeps the keys
// that only a has.
func applyB[K, V any](target, b *index.Index[K, V], op Op, merge func(key K, a, b V) V) {
	common, takesB := op.keeps(both), op.keeps(onlyB)
	for key, value := range index.Iterate(b, order.Bound[K]{}, order.Bound[K]{}, order.Up) {
		if !common {
			if _, found := index.Delete(target, key); found || !takesB {
				continue
			}
		} else if merge != nil {
			if keyA, valueA, found := lookup(target, key); found {
				value = merge(keyA, valueA, value)
			}
		}
		index.Set(target, key, value)
	}
}

// applyA turns target, which has the entries of b, into the result. op keeps the keys
// that only one map has.
func applyA[K, V any](target, a *index.Index[K, V], op Op, merge func(key K, a, b V) V) {
	common := op.keeps(both)
	for key, value := range index.Iterate(a, order.Bound[K]{}, order.Bound[K]{}, order.Up) {
		// A common key is deleted even if it stays, so that a's key takes the place of b's.
		if valueB, found := index.Delete(target, key); found {
			if !common {
				continue
			}
			value = mergeValues(merge, key, value, valueB)
		}
		index.Set(target, key, value)
	}
}

// filterA fills an empty target with an intersection or a difference, by a loop over a.
func filterA[K, V any](target, a, b *index.Index[K, V], op Op, merge func(key K, a, b V) V) {
	common := op.keeps(both)
	for key, value := range index.Iterate(a, order.Bound[K]{}, order.Bound[K]{}, order.Up) {
		valueB, found := index.Get(b, key)
		switch {
		case found && common:
			index.Set(target, key, mergeValues(merge, key, value, valueB))
		case !found && !common:
			index.Set(target, key, value)
		}
	}
}

// filterB fills an empty target with an intersection, by a loop over b.
func filterB[K, V any](target, a, b *index.Index[K, V], merge func(key K, a, b V) V) {
	for key, value := range index.Iterate(b, order.Bound[K]{}, order.Bound[K]{}, order.Up) {
		if keyA, valueA, found := lookup(a, key); found {
			index.Set(target, keyA, mergeValues(merge, keyA, valueA, value))
		}
	}
}

// lookup returns the entry of x whose key equals key in x's order.
func lookup[K, V any](x *index.Index[K, V], key K) (stored K, value V, found bool) {
	value, found = index.Get(x, key)
	if found && equalKeysMayDiffer(index.CoreOf(x)) {
		key, _, _ = index.Ceil(x, key)
	}
	return key, value, found
}

// mergeValues returns the result's value for a key that both maps have.
func mergeValues[K, V any](merge func(key K, a, b V) V, key K, a, b V) V {
	if merge == nil {
		return b
	}
	return merge(key, a, b)
}

// copyBatch stores the result's entry for each pair of a batch in keys and values.
func copyBatch[K, V any](layout *gapped.Layout, keys []K, values []V, from *batch, merge func(key K, a, b V) V) {
	for i, p := range from.pairs {
		side := int(uint16(p[0]) >> 15) // p.side(), which would be a call in the user's package
		key, value := gapped.EntryAt[K, V](layout, from.leaves[side], int(p[side]))
		keys[i] = key
		if p[0]|p[1] == absent { // only one map has the key
			values[i] = *value
			continue
		}
		valueB := gapped.ValueIn[V](layout.PayloadAt(from.leaves[1], int(p[1])))
		if merge == nil {
			values[i] = *valueB
		} else {
			values[i] = merge(key, *value, *valueB)
		}
	}
}

// Intersects reports whether two maps have a key in common.
//
//go:noinline
func Intersects[K, V any](a, b *index.Index[K, V]) bool {
	x, y := index.CoreOf(a), index.CoreOf(b)
	lenA, lenB := x.Len(), y.Len()
	if lenA == 0 || lenB == 0 {
		return false
	}
	if !canProbe(x, y) {
		return treesIntersect(x, y)
	}
	if lenB < lenA {
		a, b = b, a
	}
	for key := range index.Iterate(a, order.Bound[K]{}, order.Bound[K]{}, order.Up) {
		if index.Contains(b, key) {
			return true
		}
	}
	return false
}

// Diff yields the keys at which a and b differ, in order, with the value in each or nil. It
// skips shared nodes, and sees the maps as they are when it is called.
func Diff[K, V any](a, b *index.Index[K, V], equal func(a, b V) bool, yield func(key K, a, b *V) bool) {
	if a == b {
		return
	}
	x, y := snapshot(index.CoreOf(a)), snapshot(index.CoreOf(b))
	eachBatch(x, y, onlyA|onlyB|both, func(layout *gapped.Layout, from *batch) bool {
		for _, p := range from.pairs {
			var valueA, valueB *V
			if p[0] != absent {
				valueA = gapped.ValueIn[V](layout.PayloadAt(from.leaves[0], int(p[0])))
			}
			if p[1] != absent {
				valueB = gapped.ValueIn[V](layout.PayloadAt(from.leaves[1], int(p[1])))
				if valueA != nil && equal(*valueA, *valueB) {
					continue
				}
			}
			side := p.side()
			key, _ := gapped.EntryAt[K, V](layout, from.leaves[side], int(p[side]))
			if !yield(key, valueA, valueB) {
				return false
			}
		}
		return true
	})
}
