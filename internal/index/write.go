package index

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/order"
)

// mustTakeKeys panics unless keys can be inserted.
func (x *Index[K, V]) mustTakeKeys() {
	if x == nil || x.form == nil {
		x.adoptNaturalOrder()
	}
}

//go:noinline
func (x *Index[K, V]) adoptNaturalOrder() {
	if x == nil {
		panic("alex: insert into a nil Map")
	}
	form, err := gapped.Natural[K, V]()
	if err != nil {
		panic(err.Error())
	}
	x.form = form
}

// Set stores value under key. It returns the value that it replaced, or true if
// key is new.
func (x *Index[K, V]) Set(key K, value V) (old V, added bool) {
	t := x.reading()
	if t == nil || !inner.IsNumeric[K](t) {
		return x.set(key, value)
	}
	mark := goroutineMark()
	x.begin(mark)
	old, added = inner.SetNumber(t, key, value)
	x.end(mark)
	return old, added
}

// set is Set for any index. It is apart so that numbers do not pay for its defer.
func (x *Index[K, V]) set(key K, value V) (old V, added bool) {
	x.mustTakeKeys()
	mark := goroutineMark()
	x.begin(mark)
	if x.compares() {
		defer x.unwind(mark)
	}
	if t := x.tree; t != nil {
		old, added = inner.Set(t, key, value)
	} else {
		old, added = x.setInFew(key, value)
	}
	x.end(mark)
	return old, added
}

// Update stores what f returns under key, and returns it too.
func (x *Index[K, V]) Update(key K, f func(old V, ok bool) V) (value V) {
	x.mustTakeKeys()
	mark := goroutineMark()
	x.begin(mark)
	defer x.unwind(mark)
	guarded := func(old V, ok bool) V {
		x.callBack(mark, func() { old = f(old, ok) })
		return old
	}
	if t := x.tree; t != nil {
		value = inner.Update(t, key, guarded)
	} else if i, found := x.searchFew(x.entries(), key); found {
		e := &x.entries()[i]
		value = guarded(e.Value, true)
		e.Value = value
	} else {
		key = gapped.Stored[K, V](x.form, key)
		value = guarded(value, false)
		x.insertInFew(x.entries(), i, key, value)
	}
	x.end(mark)
	return value
}

// Delete removes key. It returns the key's value, and whether it was present.
func (x *Index[K, V]) Delete(key K) (old V, ok bool) {
	t := x.reading()
	if t == nil || !inner.IsNumeric[K](t) {
		return x.delete(key)
	}
	mark := goroutineMark()
	x.begin(mark)
	if old, ok = inner.DeleteNumber[K, V](t, key); dwindled(t) {
		x.dropTree(t)
	}
	x.end(mark)
	return old, ok
}

// delete is to Delete what set is to Set.
func (x *Index[K, V]) delete(key K) (old V, ok bool) {
	if x == nil {
		return old, false
	}
	mark := goroutineMark()
	x.begin(mark)
	if x.compares() {
		defer x.unwind(mark)
	}
	if t := x.tree; t != nil {
		old, ok = inner.Delete[K, V](t, key)
		if dwindled(t) {
			x.dropTree(t)
		}
	} else if i, found := x.searchFew(x.entries(), key); found {
		old, ok = x.entries()[i].Value, true
		x.removeFromFew(i, i+1)
	}
	x.end(mark)
	return old, ok
}

// Pop removes and returns the first entry or the last.
func (x *Index[K, V]) Pop(last bool) (key K, value V, ok bool) {
	if x == nil {
		return key, value, false
	}
	mark := goroutineMark()
	x.begin(mark)
	if t := x.tree; t != nil {
		key, value = inner.Pop[K, V](t, last)
		if dwindled(t) {
			x.dropTree(t)
		}
		ok = true
	} else if entries := x.entries(); len(entries) > 0 {
		i := 0
		if last {
			i = len(entries) - 1
		}
		key, value, ok = entries[i].Key, entries[i].Value, true
		x.removeFromFew(i, i+1)
	}
	x.end(mark)
	return key, value, ok
}

// DeleteSpan removes the keys from lo to hi.
func (x *Index[K, V]) DeleteSpan(lo, hi order.Bound[K]) {
	if x == nil {
		return
	}
	mark := goroutineMark()
	x.begin(mark)
	if x.compares() {
		defer x.unwind(mark)
	}
	if t := x.tree; t != nil {
		inner.DeleteSpan[K, V](t, &lo, &hi)
		if dwindled(t) {
			x.dropTree(t)
		}
	} else {
		x.removeFromFew(x.ranksInFew(x.entries(), &lo, &hi))
	}
	x.end(mark)
}

// Clear removes every key.
func (x *Index[K, V]) Clear() {
	if x != nil {
		x.Replace(&Index[K, V]{state: state{form: x.form}})
	}
}

// Replace gives x the order and the entries of with, which it consumes.
func (x *Index[K, V]) Replace(with *Index[K, V]) {
	if x == nil {
		x.adoptNaturalOrder()
	}
	mark := goroutineMark()
	x.begin(mark)
	if t := x.tree; t != nil {
		x.events.Add(t.Events())
	} else {
		x.entries()
	}
	x.tree, x.few, x.form = with.tree, with.few, with.form
	with.tree, with.few = nil, few[K, V]{}
	x.end(mark)
}

// Chore is slow work that a write has called for, and that needs no lock.
type Chore struct{ restock *gapped.Form }

// TakeChore returns what the writes since the last call have left to do. It
// counts as a write.
func (x *Index[K, V]) TakeChore() Chore {
	if x.tree != nil && x.tree.Built() {
		return Chore{x.form}
	}
	return Chore{}
}

// Do does the chore, if there is one.
func (c Chore) Do() {
	if c.restock != nil {
		c.restock.Restock()
	}
}
