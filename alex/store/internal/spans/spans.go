// Package spans holds sets of ranges of keys. A set never changes: an edit returns
// another that shares most of its nodes, so a snapshot or a rollback costs nothing.
// A store keeps its deleted ranges so. Start at [Span] and [Set].
package spans

import (
	"iter"
	"math"
	"math/rand/v2"

	"github.com/alexmap/alexmap/alex/internal/format"
)

// nodeBytes is the heap that a span takes, apart from the texts of its bounds.
const nodeBytes = 80

// A Span is the keys from Lo up to, not including, Hi. Neither need encode a key.
type Span struct{ Lo, Hi format.Point }

// Has reports whether key lies in s.
func (s *Span) Has(key format.Point) bool { return !key.Less(s.Lo) && key.Less(s.Hi) }

// Empty reports whether no key lies in s.
func (s *Span) Empty() bool { return !s.Lo.Less(s.Hi) }

// Bytes returns about how much of the heap s takes in a set.
func (s *Span) Bytes() int { return nodeBytes + len(s.Lo.Text) + len(s.Hi.Text) }

// After returns the least point above key. The greatest ordinal has none, so it is
// returned as it is, and no span ever holds it.
func After(key format.Point, text bool) format.Point {
	if text {
		key.Text += "\x00"
	} else if key.Ordinal < math.MaxUint64 {
		key.Ordinal++
	}
	return key
}

// A Set is spans that neither overlap nor touch. The zero value is empty.
type Set struct{ root *node }

// The nodes form a randomized binary search tree, ordered by their spans.
type node struct {
	Span
	left, right *node
	bytes       int // of the subtree
}

func newNode(left *node, span Span, right *node) *node {
	return &node{span, left, right, left.size() + span.Bytes() + right.size()}
}

func (n *node) size() int {
	if n == nil {
		return 0
	}
	return n.bytes
}

// Of returns the set of spans that ascend, and do not touch.
func Of(sorted []Span) Set {
	if len(sorted) == 0 {
		return Set{}
	}
	middle := len(sorted) / 2
	return Set{newNode(Of(sorted[:middle]).root, sorted[middle], Of(sorted[middle+1:]).root)}
}

// Empty reports whether s has no span.
func (s Set) Empty() bool { return s.root == nil }

// Bytes returns about how much of the heap s takes.
func (s Set) Bytes() int { return s.root.size() }

// Ceil returns the span that holds key, or else the next above it, or nil.
func (s Set) Ceil(key format.Point) (span *Span) {
	for n := s.root; n != nil; {
		if key.Less(n.Hi) {
			span, n = &n.Span, n.left
		} else {
			n = n.right
		}
	}
	return span
}

// Floor returns the span that holds key, or else the next below it, or nil.
func (s Set) Floor(key format.Point) (span *Span) {
	for n := s.root; n != nil; {
		if key.Less(n.Lo) {
			n = n.left
		} else {
			span, n = &n.Span, n.right
		}
	}
	return span
}

// Has reports whether a span holds key.
func (s Set) Has(key format.Point) bool { return s.root != nil && s.has(key) }

func (s Set) has(key format.Point) bool {
	span := s.Floor(key)
	return span != nil && key.Less(span.Hi)
}

// Borders reports whether a span ends just below key, or starts just above it.
func (s Set) Borders(key format.Point, text bool) bool {
	if below := s.Floor(key); below != nil && below.Hi == key {
		return true
	}
	above := s.Ceil(key)
	return above != nil && above.Lo == After(key, text)
}

// With returns the union of s and a span.
func (s Set) With(span Span) Set {
	if span.Empty() {
		return s
	}
	if below := s.Floor(span.Lo); below != nil && !below.Hi.Less(span.Lo) {
		span.Lo = below.Lo
	}
	if above := s.Floor(span.Hi); above != nil && span.Hi.Less(above.Hi) {
		span.Hi = above.Hi
	}
	return Set{join(join(s.root.below(span.Lo), newNode(nil, span, nil)), s.root.from(span.Hi))}
}

// Without returns s less one of its spans.
func (s Set) Without(span *Span) Set { return Set{join(s.root.below(span.Lo), s.root.from(span.Hi))} }

// below returns the tree of the spans that start below key.
func (n *node) below(key format.Point) *node {
	switch {
	case n == nil:
		return nil
	case !n.Lo.Less(key):
		return n.left.below(key)
	}
	return newNode(n.left, n.Span, n.right.below(key))
}

// from returns the tree of the spans that start at key or above.
func (n *node) from(key format.Point) *node {
	switch {
	case n == nil:
		return nil
	case n.Lo.Less(key):
		return n.right.from(key)
	}
	return newNode(n.left.from(key), n.Span, n.right)
}

// join returns one tree for two, all of whose spans are in order. It picks the root at
// random by the sizes of the trees, which keeps the depth logarithmic.
func join(low, high *node) *node {
	switch {
	case low == nil:
		return high
	case high == nil:
		return low
	case rand.IntN(low.bytes+high.bytes) < low.bytes:
		return newNode(low.left, low.Span, join(low.right, high))
	}
	return newNode(join(low, high.left), high.Span, high.right)
}

// From yields, in order, the spans that hold key or lie above it.
func (s Set) From(key format.Point) iter.Seq[Span] {
	return func(yield func(Span) bool) { s.root.walk(key, yield) }
}

// walk yields the spans that end above key, and reports whether to go on.
func (n *node) walk(key format.Point, yield func(Span) bool) bool {
	if n == nil {
		return true
	}
	if key.Less(n.Hi) && (!n.left.walk(key, yield) || !yield(n.Span)) {
		return false
	}
	return n.right.walk(key, yield)
}
