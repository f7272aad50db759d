package rows

import (
	"slices"
	"sync/atomic"

	"github.com/alexmap/alexmap/alex"
)

// posting holds the ids of the rows with one value in an index: at least one.
type posting struct {
	only int64  // of no meaning if there are many
	many *idSet // nil if there is one row
}

// with returns the posting with one more id.
func (p posting) with(id int64, by owner) posting {
	if p.many == nil {
		p.many = p.many.with(p.only, by)
	}
	return posting{many: p.many.with(id, by)}
}

// owner marks the sets of ids that a table may change in place. Both sides of a Clone get a new
// one.
type owner uint64

var lastOwner atomic.Uint64

func newOwner() owner { return owner(lastOwner.Add(1)) }

// maxList is the most ids that a set keeps in a slice, where a write moves or copies them all: 1
// kB.
const maxList = 128

// minTree is the size at which a tree becomes a slice again. It is well below maxList, so
// that a set near either limit does not convert back and forth.
const minTree = maxList / 4

// idSet is an ordered set of ids, copied on write. It uses either list or tree. A nil idSet is
// empty.
type idSet struct {
	owner  owner
	list   []int64
	tree   *alex.Map[int64, struct{}] // in place of a long list
	inline [3]int64                   // a short list lies in the set's own cache line
}

func (b *idSet) len() int {
	if b == nil {
		return 0
	}
	return len(b.list) + b.tree.Len()
}

// ownedBy returns the set if an owner may change it, and otherwise a copy that it may.
func (b *idSet) ownedBy(by owner) *idSet {
	if b != nil && b.owner == by {
		return b
	}
	own := &idSet{owner: by}
	switch {
	case b == nil:
		own.list = own.inline[:0]
	case b.tree != nil:
		own.tree = b.tree.Clone()
	default:
		own.list = append(own.inline[:0], b.list...)
	}
	return own
}

// with adds an id, and returns the set or its copy.
func (b *idSet) with(id int64, by owner) *idSet {
	b = b.ownedBy(by)
	if len(b.list) == maxList {
		b.tree = new(alex.Map[int64, struct{}])
		b.tree.SetBatch(b.list, make([]struct{}, maxList))
		b.list = nil
	}
	if b.tree != nil {
		b.tree.Set(id, struct{}{})
	} else {
		at, _ := slices.BinarySearch(b.list, id)
		b.list = slices.Insert(b.list, at, id)
	}
	return b
}

// without removes an id, which must be there, and returns the set or its copy.
func (b *idSet) without(id int64, by owner) *idSet {
	b = b.ownedBy(by)
	if b.tree == nil {
		at, _ := slices.BinarySearch(b.list, id)
		b.list = slices.Delete(b.list, at, at+1)
		return b
	}
	b.tree.Delete(id)
	if b.tree.Len() <= minTree {
		b.list = slices.Collect(b.tree.Keys())
		b.tree = nil
	}
	return b
}
