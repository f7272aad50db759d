// Package bound describes the ends of a key range.
package bound

import "cmp"

// Kind says how a Bound treats its key.
type Kind uint8

// The zero Kind admits every key.
const (
	None Kind = iota
	Inclusive
	Exclusive
)

// Bound is one end of a range.
type Bound[K cmp.Ordered] struct {
	Key  K
	Kind Kind
}

// Including returns a bound that admits key.
func Including[K cmp.Ordered](key K) Bound[K] { return Bound[K]{key, Inclusive} }

// Excluding returns a bound that stops short of key.
func Excluding[K cmp.Ordered](key K) Bound[K] { return Bound[K]{key, Exclusive} }

// The directions of travel through a map.
const (
	Up   = 1
	Down = -1
)

// Admits reports whether a walk that starts at b and goes in the direction step
// may meet key.
func (b Bound[K]) Admits(key K, step int) bool {
	order := cmp.Compare(key, b.Key) * step
	return b.Kind == None || order > 0 || order == 0 && b.Kind == Inclusive
}

// Narrow returns whichever of b and other admits less, in the direction step.
func (b Bound[K]) Narrow(other Bound[K], step int) Bound[K] {
	if b.Admits(other.Key, step) {
		return other
	}
	return b
}
