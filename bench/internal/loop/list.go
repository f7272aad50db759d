// Package loop defines the interface between package measure and the timed loops of each
// implementation. Start with [Map].
//
// Only the loops are generic, so only they are compiled for each type of key. They get their keys
// and values in a [List], and assert its type once, before they start.
package loop

// A List is a slice of keys or values of some type. The zero List is empty.
type List struct {
	all      anySlice
	from, to int
}

// anySlice is the operations on a slice that need its element type.
type anySlice interface {
	item(i int) any
	at(from int, indexes []uint32) List
	copyOf(from, to int) List
	clear(from, to int)
}

// ListOf returns a list that shares the items' memory.
func ListOf[T any](items []T) List { return List{sliceOf[T](items), 0, len(items)} }

// Items returns the slice that a list of T stands for.
func Items[T any](l List) []T {
	if l.all == nil {
		return nil
	}
	return l.all.(sliceOf[T])[l.from:l.to]
}

func (l List) Len() int       { return l.to - l.from }
func (l List) Item(i int) any { return l.all.item(l.from + i) }

// Part returns l[from:to].
func (l List) Part(from, to int) List { return List{l.all, l.from + from, l.from + to} }

// At returns a new list of the items at some indexes.
func (l List) At(indexes []uint32) List { return l.all.at(l.from, indexes) }

// Clone returns a shallow copy.
func (l List) Clone() List { return l.all.copyOf(l.from, l.to) }

// Clear zeroes the items.
func (l List) Clear() { l.all.clear(l.from, l.to) }

type sliceOf[T any] []T

func (s sliceOf[T]) item(i int) any           { return s[i] }
func (s sliceOf[T]) copyOf(from, to int) List { return ListOf(append([]T(nil), s[from:to]...)) }
func (s sliceOf[T]) clear(from, to int)       { clear(s[from:to]) }

func (s sliceOf[T]) at(from int, indexes []uint32) List {
	items := make([]T, len(indexes))
	for i, index := range indexes {
		items[i] = s[from+int(index)]
	}
	return ListOf(items)
}

// Entries is a list of keys and a list of as many values.
type Entries struct{ Keys, Values List }

// Unpack returns the slices of the keys and the values.
func Unpack[K, V any](e Entries) ([]K, []V) { return Items[K](e.Keys), Items[V](e.Values) }

func (e Entries) Len() int { return e.Keys.Len() }

// Part is e[from:to].
func (e Entries) Part(from, to int) Entries {
	return Entries{e.Keys.Part(from, to), e.Values.Part(from, to)}
}

// Ends returns the first and the last item.
func Ends[T any](l List) (first, last T) {
	items := Items[T](l)
	return items[0], items[len(items)-1]
}
