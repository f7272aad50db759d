package index

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
)

// Position is where a key is or belongs, between Locate and Commit. It must be on the stack.
type Position struct {
	pos   kernel.Position
	value gapped.Payload // or nil
	// overwrites says that value was found by a lookup, which sets no pos, in a tree that owned every leaf.
	overwrites bool
}

// Locate looks key up, and stores its position in at for Commit. It also returns key in a form
// that stays as it is if the caller's buffer is reused.
func Locate[K, V any](typed *Index[K, V], key K, at *Position) (kept K, value V, ok bool) {
	x := &typed.core
	if t := x.Tree(); t != nil && inner.IsNumeric[K](t) {
		at.value = t.FindToOverwrite(t.Normalize(normkey.Bits(key)))
	}
	at.overwrites = at.value != nil
	if !at.overwrites {
		at.value = seek[K, V](x, key, &at.pos, false)
	}
	if at.value == nil {
		layout, err := LayoutOf(typed)
		if err == nil {
			key = gapped.StoredKey(layout, key)
		}
		return key, value, false
	}
	if x.layout.HasSlices() {
		key = gapped.KeyOf[K, V](at.value, x.layout.StoresBytesAsString())
	}
	return key, *gapped.ValueIn[V](at.value), true
}

// Commit stores value under the key that Locate returned, without a second search if it can.
// Since then the index may have been cloned, but not written.
func Commit[K, V any](typed *Index[K, V], at *Position, kept K, value V) {
	x := &typed.core
	if x.layout == nil || at.overwrites && !x.tree.AllWritable() || !x.canWrite(&at.pos, at.value == nil) {
		Set(typed, kept, value)
		return
	}
	token := goroutineToken()
	x.beginWrite(token)
	defer x.endDeferredWrite(token)
	if at.value == nil {
		insert(x, &at.pos, kept, value)
	} else {
		x.noteWrite(&at.pos)
		*gapped.ValueIn[V](at.value) = value
	}
}

// Update stores what f returns under key, and returns it too, with one search.
func Update[K, V any](typed *Index[K, V], key K, f func(old V, ok bool) V) V {
	x := CoreOf(typed)
	if x == nil || x.layout == nil {
		x.initLayout(gapped.LayoutOf[K, V](nil))
	}
	var at Position
	x.freeze()
	thawed := false
	defer x.thawUnless(&thawed)
	key, value, ok := Locate(typed, key, &at)
	value = f(value, ok)
	thawed = true
	x.thaw()
	Commit(typed, &at, key, value)
	return value
}
