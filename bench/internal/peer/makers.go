package peer

import "github.com/alexmap/alexmap/bench/internal/keytype"

// Loops is a store of one key type. The caller asserts the loops that it needs.
type Loops = interface {
	Len() int
	Close() error
}

// Makers makes the peers' empty stores for one key type. A peer that cannot
// hold such keys is nil. It is not generic, so that the peers are compiled
// here, and not again each time that alex changes.
type Makers struct {
	Tidwall, LockedTidwall, BTreeG, LockedBTreeG func() Loops
	Google, Builtin, Slice, RMI                  func() Loops
	// SQLite is in memory if path is empty.
	SQLite func(path string) (Loops, error)
}

// The makers for each key type.
var (
	Uint64        = numberKeys(keytype.Uint64)
	Int64         = numberKeys(keytype.Int64)
	Float64       = numberKeys(keytype.Float64)
	String        = orderedKeys(keytype.String)
	Bytes         = anyKeys(keytype.Bytes)
	Bytes16       = comparableKeys(keytype.Bytes16)
	Time          = anyKeys(keytype.Time)
	Address       = comparableKeys(keytype.Address)
	Samples       = comparableKeys(keytype.Samples)
	Deadlines     = anyKeys(keytype.Deadlines)
	Versions      = comparableKeys(keytype.Versions)
	TaggedNumbers = comparableKeys(keytype.TaggedNumbers)
	Rows          = anyKeys(keytype.Rows)
)

// anyKeys has the peers that take any key. Tidwall is its BTreeG.
func anyKeys[K any](t *keytype.Type[K]) Makers {
	plain := func() Loops { return NewBTreeG(t.Less) }
	locked := func() Loops { return NewLockedBTreeG(t.Less) }
	return Makers{
		Tidwall: plain, LockedTidwall: locked, BTreeG: plain, LockedBTreeG: locked,
		Google: func() Loops { return NewGoogle(t.Less) },
	}
}

// comparableKeys adds the built-in map, for keys on which == agrees with the order.
func comparableKeys[K comparable](t *keytype.Type[K]) Makers {
	m := anyKeys(t)
	m.Builtin = func() Loops { return new(Builtin[K]) }
	return m
}

// orderedKeys adds the peers that need the < operator. Tidwall is its Map.
func orderedKeys[K SQLiteKey](t *keytype.Type[K]) Makers {
	m := comparableKeys(t)
	m.Tidwall = func() Loops { return new(Tidwall[K]) }
	m.LockedTidwall = func() Loops { return new(LockedTidwall[K]) }
	m.Slice = func() Loops { return new(Slice[K]) }
	m.SQLite = func(path string) (Loops, error) { return NewSQLite[K](path) }
	return m
}

func numberKeys[K Number](t *keytype.Type[K]) Makers {
	m := orderedKeys(t)
	m.RMI = func() Loops { return new(RMI[K]) }
	return m
}
