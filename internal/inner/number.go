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

// FindInteger is Find for the bits of an integer key.
func (t *Tree) FindInteger(bits int64) gapped.Payload {
	return kernel.Find(&t.root, t.numbers.IntegerCode(bits))
}

// Code returns the code of a numeric key's bits.
func (t *Tree) Code(bits int64) int64 { return t.numbers.Code(bits) }

// Bits is the inverse of Code.
func (t *Tree) Bits(code int64) int64 { return t.numbers.Word(code) }

// FindCode is Find for the code of a numeric key.
func (t *Tree) FindCode(code int64) gapped.Payload { return kernel.Find(&t.root, code) }

// seekCode is Seek for the code of a numeric key.
func (t *Tree) seekCode(code int64, spot *kernel.Spot) gapped.Payload {
	switch spot.Code = code; {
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

// SetNumber is Set for a numeric key, by a shorter way.
func SetNumber[K, V any](t *Tree, key K, value V) (old V, added bool) {
	code := t.Code(keycode.Bits(key))
	if t.streak == longStreak && t.ownsAll() {
		if p := (*V)(t.FindCode(code)); p != nil {
			old, *p = *p, value
			return old, false
		}
	}
	var (
		place kernel.Placement
		p     *V
	)
	spot := &place.Spot
	switch {
	case t.root.Height > kernel.MaxRouteHeight:
		return Set(t, key, value)
	case t.run != 0 && t.root.Confirm(t.run-1, code, spot) && gapped.FollowsRun[V](spot, code):
		// Checking the place of a run takes a fraction of the time that finding one does.
	case sizeOf[V]() == 8 && t.plain:
		place.Code, place.Value, place.Owner = code, kernel.WordOf(value), t.owner.Load()
		if kernel.Place(&t.root, code, &place); place.Done {
			t.count(spot.Route, 1)
			t.run, t.streak = 0, 0
			return old, true
		}
		if p = (*V)(place.Held); p == nil {
			p = gapped.Match[V](spot, code)
		}
	default:
		spot.Code = code
		kernel.Seek(&t.root, code, spot)
		p = gapped.Match[V](spot, code)
	}
	switch {
	case !t.Owns(spot):
		t.Own(spot)
		return SetNumber(t, key, value)
	case p != nil:
		t.noteWrite(spot)
		old, *p, t.streak = *p, value, min(t.streak+1, longStreak)
		return old, false
	}
	t.streak = 0
	if t.count(spot.Route, 1); gapped.InsertPayload(spot, value) {
		t.noteRun(spot)
	} else {
		grow(t, spot, key, value)
	}
	return old, true
}

// DeleteNumber is Delete for a numeric key, by a shorter way.
func DeleteNumber[K, V any](t *Tree, key K) (old V, ok bool) {
	if t.root.Height > kernel.MaxRouteHeight {
		return Delete[K, V](t, key)
	}
	var spot kernel.Spot
	code := t.Code(keycode.Bits(key))
	kernel.Seek(&t.root, code, &spot)
	p := gapped.Match[V](&spot, code)
	if p == nil {
		return old, false
	}
	if !t.Owns(&spot) {
		return Delete[K, V](t, key)
	}
	old = *p
	t.count(spot.Route, -1)
	if t.form.Remove(gapped.At(spot.Leaf), spot.At) {
		t.shrink(&spot)
	}
	return old, true
}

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

func codesOf[K any](numbers keycode.Numbers, keys []K, buffer *[kernel.BatchSize]int64) []int64 {
	codes := buffer[:len(keys)]
	for i := range keys {
		codes[i] = numbers.Code(keycode.Bits(keys[i]))
	}
	return codes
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
