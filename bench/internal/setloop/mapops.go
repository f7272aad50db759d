package setloop

import (
	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/bulk"
)

// A Map is an argument or a result of a whole-map operation. Its type is hidden,
// so that a caller does not compile the map's methods again.
type Map interface {
	Len() int
	// Sum adds up the values.
	Sum() uint64
	// With returns a clone in which some entries are set.
	With(keys, values []uint64) Map
}

type numbers = alex.Map[uint64, uint64]

// wrapper is the only implementation of [Map].
type wrapper struct{ *numbers }

func (w wrapper) Sum() (sum uint64) {
	for _, value := range w.All() {
		sum += value
	}
	return sum
}

func (w wrapper) With(keys, values []uint64) Map {
	clone := w.Clone()
	clone.SetBatch(keys, values)
	return wrapper{clone}
}

func unwrap(m Map) *numbers { return m.(wrapper).numbers }

// MapOps is one implementation of the operations on whole maps. Where both maps have a key, the
// result has b's value.
type MapOps interface {
	// Build takes entries in any order.
	Build(keys, values []uint64) (Map, error)
	Union(a, b Map) Map
	Intersection(a, b Map) Map
	Difference(a, b Map) Map
	// Diff returns the sum of the old and the new values of the keys that differ.
	Diff(old, current Map) uint64
	// Equal returns 1 if the entries are the same, and otherwise 0.
	Equal(a, b Map) uint64
}

// Bulk calls package bulk.
type Bulk struct{}

func (Bulk) Union(a, b Map) Map        { return wrapper{bulk.Union(unwrap(a), unwrap(b), nil)} }
func (Bulk) Intersection(a, b Map) Map { return wrapper{bulk.Intersection(unwrap(a), unwrap(b), nil)} }
func (Bulk) Difference(a, b Map) Map   { return wrapper{bulk.Difference(unwrap(a), unwrap(b))} }
func (Bulk) Equal(a, b Map) uint64     { return oneIf(unwrap(a).Equal(unwrap(b))) }

func (Bulk) Build(keys, values []uint64) (Map, error) {
	m, err := bulk.Build(keys, values)
	return wrapper{m}, err
}

func (Bulk) Diff(old, current Map) (sum uint64) {
	for _, change := range bulk.Diff(unwrap(old), unwrap(current), func(a, b uint64) bool { return a == b }) {
		sum += change.Old + change.New
	}
	return sum
}

// Plain has the loops that a program would write without package bulk. They walk b, which is no larger than a.
type Plain struct{}

func (Plain) Build(keys, values []uint64) (Map, error) {
	m := new(numbers)
	for i, key := range keys {
		m.Set(key, values[i])
	}
	return wrapper{m}, nil
}

func (Plain) Union(a, b Map) Map {
	union := unwrap(a).Clone()
	for key, value := range unwrap(b).All() {
		union.Set(key, value)
	}
	return wrapper{union}
}

func (Plain) Intersection(a, b Map) Map {
	common := new(numbers)
	other := unwrap(a)
	for key, value := range unwrap(b).All() {
		if _, found := other.Get(key); found {
			common.Set(key, value)
		}
	}
	return wrapper{common}
}

func (Plain) Difference(a, b Map) Map {
	rest := unwrap(a).Clone()
	for key := range unwrap(b).All() {
		rest.Delete(key)
	}
	return wrapper{rest}
}

func (Plain) Diff(old, current Map) (sum uint64) {
	before := unwrap(old).Cursor()
	more := before.First()
	for key, value := range unwrap(current).All() {
		for ; more && before.Key() < key; more = before.Next() {
			sum += before.Value()
		}
		if !more || before.Key() > key {
			sum += value
			continue
		}
		if before.Value() != value {
			sum += before.Value() + value
		}
		more = before.Next()
	}
	for ; more; more = before.Next() {
		sum += before.Value()
	}
	return sum
}

func (Plain) Equal(a, b Map) uint64 {
	other := unwrap(a).Cursor()
	more := other.First()
	for key, value := range unwrap(b).All() {
		if !more || other.Key() != key || other.Value() != value {
			return 0
		}
		more = other.Next()
	}
	return oneIf(!more)
}
