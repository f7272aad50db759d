package peer

import (
	"cmp"

	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/rmi"
)

// Constructors makes the peers' empty maps for one type of key and value. A constructor is nil if
// its peer cannot hold that type.
type Constructors struct {
	Tidwall, LockedTidwall, BTreeG, LockedBTreeG func() loop.Map
	Google, Builtin, Slice, RMI                  func() loop.Map
	// SQLite is in memory if path is empty.
	SQLite func(path string) (loop.Map, error)
}

// ByType has the constructors for each type of map.
var ByType = map[loop.MapType]*Constructors{}

func init() {
	addNumber(keytype.Uint64)
	addNumber(keytype.Int64)
	addNumber(keytype.Float64)
	addOrdered(keytype.String)
	add(keytype.Bytes)
	addComparable(keytype.Bytes16)
	add(keytype.Time)
	addComparable(keytype.Address)
	addComparable(keytype.Samples)
	add(keytype.Readings)
	add(keytype.Deadlines)
	addComparable(keytype.Versions)
	addComparable(keytype.TaggedNumbers)
	add(keytype.Rows)

	addOrderedPointers(keytype.Uint64).LockedTidwall = func() loop.Map { return new(LockedTidwall[uint64, loop.Pointer]) }
	addOrderedPointers(keytype.Float64)
	addOrderedPointers(keytype.String)
	addPointers(keytype.Samples)
	addPointers(keytype.Readings)
}

// add registers the peers that take any key. For such keys tidwall/btree has only BTreeG.
func add[K any](t *keytype.Type[K]) *Constructors {
	plain := func() loop.Map { return NewBTreeG(t.Less) }
	locked := func() loop.Map { return NewLockedBTreeG(t.Less) }
	m := &Constructors{
		Tidwall: plain, LockedTidwall: locked, BTreeG: plain, LockedBTreeG: locked,
		Google: func() loop.Map { return NewGoogle(t.Less) },
	}
	ByType[loop.MapType{Keys: t.Name}] = m
	return m
}

// addComparable registers the peers that take any key, and the built-in map. == must agree with
// the order.
func addComparable[K comparable](t *keytype.Type[K]) *Constructors {
	m := add(t)
	m.Builtin = func() loop.Map { return new(Builtin[K]) }
	return m
}

// addOrdered registers every peer that needs at most the < operator. For such keys tidwall/btree
// has its faster Map.
func addOrdered[K SQLiteKey](t *keytype.Type[K]) *Constructors {
	m := addComparable(t)
	m.Tidwall = func() loop.Map { return new(Tidwall[K, uint64]) }
	m.LockedTidwall = func() loop.Map { return new(LockedTidwall[K, uint64]) }
	m.Slice = func() loop.Map { return new(Slice[K]) }
	m.SQLite = func(path string) (loop.Map, error) { return NewSQLite[K](path) }
	return m
}

// addNumber registers every peer.
func addNumber[K rmi.Number](t *keytype.Type[K]) {
	addOrdered(t).RMI = func() loop.Map { return new(rmi.Index[K]) }
}

// addPointers registers tidwall/btree's BTreeG for pointer values.
func addPointers[K any](t *keytype.Type[K]) *Constructors {
	plain := func() loop.Map { return NewBTreeG(t.LessPointers) }
	m := &Constructors{Tidwall: plain, BTreeG: plain}
	ByType[loop.MapType{Keys: t.Name, Pointers: true}] = m
	return m
}

// addOrderedPointers registers tidwall/btree's BTreeG and its Map for pointer values.
func addOrderedPointers[K cmp.Ordered](t *keytype.Type[K]) *Constructors {
	m := addPointers(t)
	m.Tidwall = func() loop.Map { return new(Tidwall[K, loop.Pointer]) }
	return m
}
