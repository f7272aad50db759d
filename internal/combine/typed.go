package combine

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/index"
)

// Into fills result, which is new or is a itself, with the keys of a and b that op keeps.
// A key that both have is stored as a has it, with the value that merge returns, or if
// that is nil with b's. The result has a's order, or b's if a is nil or has none.
//
//go:noinline
func Into[K, V any](result, a, b *index.Index[K, V], op Op, merge func(key K, a, b V) V) {
	j := &job{op: op, maps: [2]*index.Core{index.CoreOf(a), index.CoreOf(b)}, merges: merge != nil}
	if a != nil {
		j.layout, _ = index.LayoutOf(a) // with no order it has no keys either
	}
	j.move = func(layout *gapped.Layout, keyColumn, valueColumn gapped.Column, from *batch) {
		keys, values := gapped.SliceOf[K](keyColumn), gapped.SliceOf[V](valueColumn)
		for i, p := range from.pairs {
			side := int(uint16(p[0]) >> 15) // p.side(), which would be a call in the user's package
			key, value := gapped.EntryAt[K, V](layout, from.leaves[side], int(p[side]))
			keys[i] = key
			if p[0]|p[1] == absent {
				values[i] = *value
			} else if theirs := gapped.ValueIn[V](layout.PayloadAt(from.leaves[1], int(p[1]))); merge == nil {
				values[i] = *theirs
			} else {
				values[i] = merge(key, *value, *theirs)
			}
		}
	}
	j.edit = func(layout *gapped.Layout, core *index.Core, from *batch) {
		target := index.Typed[K, V](core)
		for _, p := range from.pairs {
			side := p.side()
			key, given := gapped.EntryAt[K, V](layout, from.leaves[side], int(p[side]))
			value := *given
			switch {
			case !op.keeps(both):
				if _, found := index.Delete(target, key); found || !op.keeps(onlyA<<side) {
					continue
				}
			case side == 0: // a's key takes the place of b's
				if theirs, found := index.Delete(target, key); found && merge != nil {
					value = merge(key, value, theirs)
				} else if found {
					value = theirs
				}
			case merge != nil:
				if stored, ours, found := index.Ceil(target, key); found && gapped.Compare(layout, stored, key) == 0 {
					value = merge(stored, ours, value)
				}
			}
			index.Set(target, key, value)
		}
	}
	j.run(index.CoreOf(result))
}

// Diff yields the keys at which a and b differ, in order, with the value in each or nil. It
// skips shared nodes, and sees the maps as they are when it is called.
func Diff[K, V any](a, b *index.Index[K, V], equal func(a, b V) bool, yield func(key K, a, b *V) bool) {
	if a == b {
		return
	}
	each(snapshot(index.CoreOf(a)), snapshot(index.CoreOf(b)), onlyA|onlyB|both, func(layout *gapped.Layout, from *batch) bool {
		for _, p := range from.pairs {
			var ours, theirs *V
			if p[0] != absent {
				ours = gapped.ValueIn[V](layout.PayloadAt(from.leaves[0], int(p[0])))
			}
			if p[1] != absent {
				theirs = gapped.ValueIn[V](layout.PayloadAt(from.leaves[1], int(p[1])))
				if ours != nil && equal(*ours, *theirs) {
					continue
				}
			}
			if key, _ := gapped.EntryAt[K, V](layout, from.leaves[p.side()], int(p[p.side()])); !yield(key, ours, theirs) {
				return false
			}
		}
		return true
	})
}
