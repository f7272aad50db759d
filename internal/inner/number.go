package inner

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
)

// A number's code identifies it, so a separator is just a code, and one call of
// a kernel goes from the root to the slot.

// IsNumeric reports whether the keys are numbers in their natural order.
func IsNumeric[K any](t *Tree) bool { return keycode.FitsWord[K]() && t.numeric }

// IsInteger is IsNumeric, for integers only.
func IsInteger[K any](t *Tree) bool { return keycode.FitsWord[K]() && t.integer }

// FindInteger is FindCode for the bits of an integer key.
func (t *Tree) FindInteger(bits int64) gapped.Payload {
	return kernel.Find(&t.root, t.numbers.IntegerCode(bits))
}

// Code returns the code of a numeric key's bits.
func (t *Tree) Code(bits int64) int64 { return t.numbers.Code(bits) }

// Bits is the inverse of Code.
func (t *Tree) Bits(code int64) int64 { return t.numbers.Word(code) }

// FindCode returns the payload of a numeric key, or nil.
func (t *Tree) FindCode(code int64) gapped.Payload { return kernel.Find(&t.root, code) }

// SeekCode sets spot, but for its Parent, to the place of a numeric key. It returns
// the key's payload or nil.
func (t *Tree) SeekCode(code int64, spot *kernel.Spot) gapped.Payload {
	spot.Code = code
	switch {
	case t.root.Height > kernel.MaxRouteHeight:
		t.descendByCode(code, spot)
		kernel.Probe(&t.root, code, spot)
	case t.run != 0 && t.root.Confirm(t.run-1, code, spot):
		kernel.Probe(&t.root, code, spot)
	default:
		kernel.Seek(&t.root, code, spot)
	}
	return t.form.Match(gapped.At(spot.Leaf), spot.At, code)
}

// longStreak is how many overwrites in a row make another likely enough to look
// for it first. A lookup is shorter than the search for a place, but a new key needs both.
const longStreak = 8

// Overwritten returns the payload of a code, if it is present and may be written,
// and the writes before make that likely.
func (t *Tree) Overwritten(code int64) gapped.Payload {
	if t.streak < longStreak || !t.OwnsAll() {
		return nil
	}
	return t.FindCode(code)
}

// Assign returns the payload of a code for the caller to store, and whether it has
// added the code. Given the word of a value that has a placer, it may store that, and return nil.
func (t *Tree) Assign(code int64, word uint64) (p gapped.Payload, added bool) {
	if t.streak == longStreak && t.OwnsAll() {
		p = t.FindCode(code)
		if p != nil {
			return p, false
		}
	}
	if l := t.tail; l != nil && code > t.form.CodeAt(l, int(l.Head().End)-1) && l.Head().Owner == t.owner.Load() {
		p = t.form.Append(l, code)
		if p != nil {
			t.countAtEdge(true, 1)
			t.streak = 0
			return p, true
		}
	}
	if tall := t.root.Height > kernel.MaxRouteHeight; t.run != 0 || tall || t.placer == gapped.NoPlacer {
		var spot kernel.Spot
		// Checking the place of a run takes a fraction of the time that finding one does.
		if t.run != 0 && !tall && t.root.Confirm(t.run-1, code, &spot) && t.form.FollowsRun(&spot, code) {
			return t.assignAt(&spot, nil, word)
		}
		t.run = 0
		if tall || t.placer == gapped.NoPlacer {
			held := t.SeekCode(code, &spot)
			return t.assignAt(&spot, held, word)
		}
	}
	if t.placer == gapped.PointerPlacer {
		var place kernel.PointerPlacement
		place.Code, place.Value, place.Owner = code, word, t.owner.Load()
		kernel.PlacePointer(&t.root, code, &place)
		if !place.Done {
			return t.assignAt(&place.Spot, place.Held, word)
		}
		t.placed(place.Route)
		return nil, true
	}
	var place kernel.Placement
	place.Code, place.Value, place.Owner = code, word, t.owner.Load()
	if t.placer == gapped.WordPlacer {
		kernel.Place(&t.root, code, &place)
	} else {
		kernel.PlaceBare(&t.root, code, &place)
	}
	if !place.Done {
		return t.assignAt(&place.Spot, place.Held, word)
	}
	t.placed(place.Route)
	return nil, true
}

// placed follows up an insert that a kernel has made.
func (t *Tree) placed(route uint64) {
	t.count(route, 1)
	t.streak = 0
}

// assignAt is the rest of Assign, once a search has filled in spot, or found the payload.
func (t *Tree) assignAt(spot *kernel.Spot, held gapped.Payload, word uint64) (p gapped.Payload, added bool) {
	code := spot.Code
	p = held
	if p == nil {
		p = t.form.Match(gapped.At(spot.Leaf), spot.At, code)
	}
	switch {
	case !t.Owns(spot):
		t.Own(spot)
		return t.Assign(code, word)
	case p != nil:
		t.NoteWrite(spot)
		return p, false
	}
	t.streak = 0
	t.count(spot.Route, 1)
	p = t.form.Admit(spot)
	if p != nil {
		t.noteRun(spot)
		return p, true
	}
	_, overflow := t.form.Overflow(spot)
	t.Grow(spot, overflow)
	return t.FindCode(code), true
}

// Mark is Owner for kernel.Remove: it is no leaf's if the tree owns none. The caller
// calls that kernel itself, since a call more would cost a removal its overlap with the next.
func (t *Tree) Mark() uint64 { return t.owner.Load() }

// NoteRemoved counts off a key that the kernel has removed.
func (t *Tree) NoteRemoved() { t.len-- }

// Draining reports whether the last removal that was sought was of the first key.
func (t *Tree) Draining() bool { return t.draining }

// descendByCode serves a tree that is too tall for the kernels' routes.
func (t *Tree) descendByCode(code int64, spot *kernel.Spot) {
	at, route := t.root.Top, uint64(0)
	for range t.root.Height {
		n := asNode(at)
		i := kernel.Route(&n.Node, code)
		at, route = n.Children[i].Node, route<<t.root.TurnBits|uint64(i)
	}
	spot.Leaf, spot.Route = asHead(at), route
}

// findCodes is FindBatch for codes, which it overwrites.
func (t *Tree) findCodes(codes []int64, values *kernel.Batch) {
	var strays [kernel.BatchSize]uint8 // keys that are absent or outside their windows
	kernel.Locate(&t.root, codes, values)
	kernel.Match(&t.root, codes, values)
	n := 0
	for i, value := range values[:len(codes)] {
		if value == nil {
			codes[n], strays[n] = codes[i], uint8(i)
			n++
		}
	}
	if n > 1 {
		kernel.Warm(&t.root, codes[:n])
	}
	for k, i := range strays[:n] {
		values[i] = t.FindCode(codes[k])
	}
}
