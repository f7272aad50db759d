package order

// BoundKind says how a Bound treats its key.
type BoundKind uint8

// The zero BoundKind admits every key.
const (
	Unbounded BoundKind = iota
	Inclusive
	Exclusive
)

// Bound is one end of a range.
type Bound[K any] struct {
	Key  K
	Kind BoundKind
}

// Including returns a bound that admits key.
func Including[K any](key K) Bound[K] { return Bound[K]{key, Inclusive} }

// Excluding returns a bound that stops short of key.
func Excluding[K any](key K) Bound[K] { return Bound[K]{key, Exclusive} }

// The directions of travel through a map.
const (
	Up   = 1
	Down = -1
)

// StartsAfterKey reports whether a walk in the direction step, from a bound of this
// kind, starts just above the bound's key rather than just below it.
func (k BoundKind) StartsAfterKey(step int) bool { return (k == Exclusive) == (step == Up) }

// Includes reports whether such a walk may meet a key that compares with the bound's as side says.
func (k BoundKind) Includes(side, step int) bool {
	return side == 0 && k == Inclusive || side != 0 && side > 0 == (step == Up)
}
