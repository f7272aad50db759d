package index

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
)

// Place is where a key is or belongs, between Locate and Commit. It must be on the stack.
type Place struct {
	spot  kernel.Spot
	value gapped.Payload // or nil
	// overwrites says that value was found with no spot, in a tree that owned every leaf.
	overwrites bool
}

// Locate is a Get that remembers the place of key. It also returns key in a form
// that stays as it is if the caller's buffer is reused.
func Locate[K, V any](typed *Index[K, V], key K, place *Place) (kept K, value V, ok bool) {
	x := &typed.core
	if t := x.Tree(); t != nil && inner.IsNumeric[K](t) {
		place.value = t.Overwritten(t.Code(keycode.Bits(key)))
	}
	place.overwrites = place.value != nil
	if !place.overwrites {
		place.value = seek[K, V](x, key, &place.spot, false)
	}
	if place.value == nil {
		form, err := FormOf(typed)
		if err == nil {
			key = gapped.Stored(form, key)
		}
		return key, value, false
	}
	if x.form.HasSlices() {
		key = gapped.KeyOf[K, V](place.value, x.form.IsNarrow())
	}
	return key, *(*V)(place.value), true
}

// Commit is Set for the key that Locate returned. Since then the index may have
// been cloned, but not written.
func Commit[K, V any](typed *Index[K, V], place *Place, kept K, value V) {
	x := &typed.core
	if x.form == nil || place.overwrites && !x.tree.OwnsAll() || !x.owns(&place.spot) {
		Set(typed, kept, value)
		return
	}
	mark := goroutineMark()
	x.begin(mark)
	if place.value == nil {
		insert(x, &place.spot, kept, value)
	} else {
		x.noteWrite(&place.spot)
		*(*V)(place.value) = value
	}
	x.end(mark)
}

// Update stores what f returns under key, and returns it too, with one search.
func Update[K, V any](typed *Index[K, V], key K, f func(old V, ok bool) V) V {
	x := CoreOf(typed)
	if x == nil || x.form == nil {
		x.adopt(gapped.FormOf[K, V](nil))
	}
	var place Place
	x.freeze()
	thawed := false
	defer x.thawUnless(&thawed)
	key, value, ok := Locate(typed, key, &place)
	value = f(value, ok)
	thawed = true
	x.thaw()
	Commit(typed, &place, key, value)
	return value
}
