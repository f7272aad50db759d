package gapped

import (
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/alexmap/alexmap/internal/kernel"
)

// run is a sequence of entries, without gaps, on its way into leaves.
type run struct {
	codes    []int64
	payloads Column // at least as many: in buffer, or a caller's values
	buffer   Column
	newcomer int     // the rank of the entry that a leaf has refused
	ragged   bool    // that leaf drifts, but most of its inserts came out of order
	homes    []int32 // predicted slots, for the piece at hand

	form *Form
	policy
	skip   int // under which the codes were taken, or uncoded
	owner  uint64
	wear   wear
	leaves []*Leaf // the output

	stock stock
	store *store
	self  any // its *weak.Pointer[run]
}

// planner is what a rebuild has to ask about its kind of key.
type planner interface {
	policy(payloadBytes uintptr) policy
	// prepare readies the codes of keys that come from no leaf.
	prepare(r *run)
	// plan returns how many of a piece's entries go before a cut, or 0 if they
	// make one leaf. It may change their codes, and then returns their new skip.
	plan(r *run, p piece, density int) (cut, skip int)
	// loosen returns the skip of a piece once its codes leave room for keys that
	// lie a good way beyond it.
	loosen(r *run, p piece) (skip int)
	// label gives a new leaf, whose line is set, what it needs to make codes.
	label(r *run, l *Leaf, p piece)
	// check verifies the entry in slot, and its order after the one before, or -1.
	check(f *Form, l *Leaf, before, slot int) error
}

// piece is the entries [lo, hi) of a run. Their codes skip that many bits.
type piece struct{ lo, hi, skip int }

// uncoded is the skip of codes that have only their tags.
const uncoded = -1

func (p piece) len() int { return p.hi - p.lo }

// piece returns the entries [lo, hi), whose codes no planner has changed.
func (r *run) piece(lo, hi int) piece { return piece{lo, hi, r.skip} }

// store has what all leaves with one type of payload share.
//
// Its fields name no generic type, even within theirs: the methods of that would
// be compiled in every package that uses a map.
type store struct {
	sizes
	*mover
	groups reflect.Type                 // a slice of them
	joined [mostJoined + 1]atomic.Value // the *joinedLayout of a small leaf, by its groups
	// runs are held weakly, so that no buffer outlives a collection.
	runs interface {
		Get() any
		Put(any)
	}
}

// stores maps each type of payload to its *store.
var stores sync.Map

func storeFor(m *mover) *store {
	known, ok := stores.Load(m.typ)
	if !ok {
		group := reflect.StructOf([]reflect.StructField{
			{Name: "Payloads", Type: reflect.ArrayOf(kernel.GroupSlots, m.typ)},
			{Name: "Codes", Type: reflect.TypeFor[[kernel.GroupSlots]int64]()},
		})
		sizes := sizes{payload: m.size, stride: group.Size(), hasPointers: hasPointers(m.typ)}
		known, _ = stores.LoadOrStore(m.typ, &store{sizes: sizes, mover: m, groups: reflect.SliceOf(group), runs: new(sync.Pool)})
	}
	return known.(*store)
}

func hasPointers(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return t.Len() > 0 && hasPointers(t.Elem())
	case reflect.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(f reflect.StructField) bool { return hasPointers(f.Type) })
	}
	return t.Kind() > reflect.Complex128
}

// borrow returns an empty run.
func (s *store) borrow() *run {
	if handle, ok := s.runs.Get().(*weak.Pointer[run]); ok {
		if r := handle.Value(); r != nil {
			return r
		}
	}
	r := &run{store: s}
	r.self = new(weak.Make(r))
	return r
}

// start returns an empty run, with room for n entries, that will append to leaves.
func (f *Form) start(n int, owner uint64, w wear, leaves []*Leaf) *run {
	r := f.store.borrow()
	r.codes, r.homes = slices.Grow(r.codes, n), slices.Grow(r.homes, n)
	r.form, r.policy, r.skip, r.owner, r.wear, r.leaves = f, f.planner.policy(f.payload), uncoded, owner, w, leaves
	r.maxSlots = min(r.maxSlots, w.maxSlots())
	return r
}

// reserve gives an empty run room for n payloads of its own.
func (r *run) reserve(n int) {
	if r.buffer.Len < n {
		r.buffer = r.store.Make(max(n, r.buffer.Len+r.buffer.Len/2))
	}
	r.payloads = r.buffer.Slice(0, n)
}

// finish returns the run to its store, and its leaves to the caller.
func (r *run) finish() []*Leaf {
	leaves := r.leaves
	if r.store.hasPointers && r.payloads.first == r.buffer.first {
		r.store.Clear(r.payloads)
	}
	r.codes, r.payloads, r.form, r.leaves = r.codes[:0], Column{}, nil, nil
	r.store.runs.Put(r.self)
	return leaves
}

// retire stocks a leaf that has been gathered, unless a clone may still read it.
// A busy stock can outlive any number of collections, so the leaf is wiped now.
func (r *run) retire(l *Leaf) {
	if l.head.Owner != r.owner {
		return
	}
	if r.store.hasPointers {
		r.store.wipe(l)
	}
	r.stock.retire(l)
}

// gather appends the entries in l's slots [from, to).
func (r *run) gather(l *Leaf, from, to int) {
	n := len(r.codes)
	room := r.payloads.Slice(n, r.payloads.Len)
	r.codes = r.codes[:n+r.store.gather(r.codes[n:][:room.Len], room.first, l, from, to)]
}
