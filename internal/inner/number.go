package inner

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
)

// A number's normalized form identifies it, so a separator is just that, and one call of a
// kernel goes from the root to the slot.

// IsNumeric reports whether the keys are numbers in their natural order.
func IsNumeric[K any](t *Tree) bool { return normkey.FitsWord[K]() && t.numeric }

// IsInteger reports whether the keys are integers in their natural order.
func IsInteger[K any](t *Tree) bool { return normkey.FitsWord[K]() && t.integer }

// FindInteger returns the payload of an integer key, given its bits, or nil.
func (t *Tree) FindInteger(bits int64) gapped.Payload {
	return kernel.Find(&t.root, t.numbers.NormalizeInteger(bits))
}

// Normalize returns the normalized form of a numeric key's bits.
func (t *Tree) Normalize(bits int64) int64 { return t.numbers.Normalize(bits) }

// Denormalize returns the bits of the numeric key that norm stands for.
func (t *Tree) Denormalize(norm int64) int64 { return t.numbers.Denormalize(norm) }

// FindNumber returns the payload of a numeric key, or nil.
func (t *Tree) FindNumber(norm int64) gapped.Payload { return kernel.Find(&t.root, norm) }

// SeekNumber sets pos to the position of a numeric key, and returns its payload or nil.
func (t *Tree) SeekNumber(norm int64, pos *kernel.Position) gapped.Payload {
	pos.Norm = norm
	kernel.Seek(&t.root, norm, pos)
	return t.layout.Match(gapped.LeafOf(pos.Leaf), pos.At, norm)
}

// manyOverwrites is how many overwrites in a row make another likely enough to try a lookup
// first. A lookup is shorter than the search for a position, but a new key needs both.
const manyOverwrites = 8

// FindToOverwrite returns the payload of a numeric key, if the last writes were overwrites, the
// key is present and no clone shares it. Otherwise it returns nil.
func (t *Tree) FindToOverwrite(norm int64) gapped.Payload {
	if t.overwrites < manyOverwrites || !t.AllWritable() {
		return nil
	}
	return t.FindNumber(norm)
}

// TryUpsert finds or adds a normalized key, if that needs no leaf to be copied or rebuilt. It
// returns the payload for the caller to store, and whether the key is new. word is the memory of
// a value of eight bytes: a kernel may store that by itself, and the payload is then nil. If the
// payload is nil and the key was not added, nothing has changed.
func (t *Tree) TryUpsert(norm int64, word uint64) (p gapped.Payload, added bool) {
	// Three guesses come before the descent. Without them a stream of overwrites, and fills in
	// the benchmark's orders rising and falling, each lose a fifth or more.
	if t.overwrites == manyOverwrites && t.AllWritable() {
		p = t.FindNumber(norm)
		if p != nil {
			return p, false
		}
	}
	if l := t.appendLeaf; l != nil && norm > t.layout.NumberAt(l, int(l.Header().End)-1) && l.Header().Owner == t.owner.Load() {
		p = t.layout.TryAppend(l, norm)
		if p != nil {
			t.addToEdgeCounts(true, 1)
			t.overwrites = 0
			return p, true
		}
	}
	if t.streak >= longStreak || t.insertKernel == gapped.NoKernel {
		var pos kernel.Position
		// Checking the place of a run takes a fraction of the time that finding one does.
		if t.streak >= longStreak && t.root.VerifyPath(t.runPath, norm, &pos) && t.layout.FollowsRun(&pos, norm) {
			return t.tryUpsertAt(&pos, nil)
		}
		t.streak = 0
		if t.insertKernel == gapped.NoKernel {
			existing := t.SeekNumber(norm, &pos)
			return t.tryUpsertAt(&pos, existing)
		}
	}
	if t.insertKernel == gapped.PointerKernel {
		var ins kernel.PointerInsertion
		ins.Norm, ins.Value, ins.Owner = norm, word, t.owner.Load()
		kernel.TryInsertPointer(&t.root, norm, &ins)
		if !ins.Done {
			return t.tryUpsertAt(&ins.Position, ins.Existing)
		}
		t.countInsert(ins.Path)
		return nil, true
	}
	var ins kernel.Insertion
	ins.Norm, ins.Value, ins.Owner = norm, word, t.owner.Load()
	if t.insertKernel == gapped.WordKernel {
		kernel.TryInsert(&t.root, norm, &ins)
	} else {
		kernel.TryInsertKey(&t.root, norm, &ins)
	}
	if !ins.Done {
		return t.tryUpsertAt(&ins.Position, ins.Existing)
	}
	t.countInsert(ins.Path)
	return nil, true
}

// tryUpsertAt finishes a TryUpsert whose search has filled in pos, or has found the payload.
func (t *Tree) tryUpsertAt(pos *kernel.Position, existing gapped.Payload) (p gapped.Payload, added bool) {
	if !t.IsWritable(pos) {
		return nil, false
	}
	if existing == nil {
		existing = t.layout.Match(gapped.LeafOf(pos.Leaf), pos.At, pos.Norm)
	}
	if existing != nil {
		t.NoteWrite(pos)
		return existing, false
	}
	p = t.layout.TryInsert(pos)
	if p == nil {
		return nil, false
	}
	t.countInsert(pos.Path)
	t.noteRun(pos)
	return p, true
}

// CurrentOwner returns the owner to give kernel.TryDelete. It matches no leaf if the tree owns
// none. Package index calls that kernel itself, since one call more would cost a delete its
// overlap with the next.
func (t *Tree) CurrentOwner() uint64 { return t.owner.Load() }

// CountKernelDelete takes a key that kernel.TryDelete has removed off the tree's length.
func (t *Tree) CountKernelDelete() { t.len-- }

// DeletingFirst reports whether the next delete is likely to be of the tree's first key.
func (t *Tree) DeletingFirst() bool { return t.deletingFirst }

// ConfirmDeletingFirst reports whether a number that is to be deleted is the tree's first key.
// If not, it clears the hint.
func (t *Tree) ConfirmDeletingFirst(norm int64) bool {
	leaf := t.edgeLeaf(false)
	t.deletingFirst = t.layout.NumberAt(leaf, int(leaf.Header().First)) == norm
	return t.deletingFirst
}

// findNumbers finds up to kernel.BatchSize normalized keys, which it overwrites, with their
// cache misses overlapped.
func (t *Tree) findNumbers(norms []int64, values *kernel.Batch) {
	var misses [kernel.BatchSize]uint8 // keys that are absent or outside their windows
	kernel.LocateWindows(&t.root, norms, values)
	kernel.MatchWindows(&t.root, norms, values)
	n := 0
	for i, value := range values[:len(norms)] {
		if value == nil {
			norms[n], misses[n] = norms[i], uint8(i)
			n++
		}
	}
	if n > 1 {
		kernel.PrefetchWrites(&t.root, norms[:n])
	}
	for k, i := range misses[:n] {
		values[i] = t.FindNumber(norms[k])
	}
}
