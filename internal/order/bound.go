package order

// BoundKind says how a Bound treats its key.
type BoundKind uint8

// The kinds of bound. The zero value, Unbounded, ignores the bound's key and admits every
// key.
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

// The directions of an iteration: toward greater keys, or toward lesser ones.
const (
	Up   = 1
	Down = -1
)

// StartsAfterKey reports whether an iteration in the direction step, which is Up or Down,
// starts just above the bound's key and not just below it.
func (k BoundKind) StartsAfterKey(step int) bool { return (k == Exclusive) == (step == Up) }

// Includes reports whether an iteration that starts at a bound of this kind, in the
// direction step, includes a key. side is the result of comparing that key with the
// bound's. k must not be Unbounded.
func (k BoundKind) Includes(side, step int) bool {
	return side == 0 && k == Inclusive || side != 0 && side > 0 == (step == Up)
}
