package kernel

// Released signatures of the public packages gapped, inner and model name the types in
// this file, so they keep their names and fields. The engine itself does not use them.

// Line is a [LinearModel] under its released name.
type Line LinearModel

// Cell returns the bucket that the model predicts for a normalized key.
func (l *Line) Cell(norm int64) int { return (*LinearModel)(l).Bucket(norm) }

// Slot returns the slot that the model predicts for a normalized key.
func (l *Line) Slot(norm int64) int { return (*LinearModel)(l).Slot(norm) }

// Spot is a [Position] under its released names, with the leaf's parent.
type Spot struct {
	Leaf   *Leaf
	Parent *Node
	Route  uint64
	Below  int
	At     int
	Code   int64
	Stray  bool
}

// PositionOf converts a Spot.
func PositionOf(s *Spot) *Position {
	return &Position{Leaf: s.Leaf, Path: s.Route, Below: s.Below, At: s.At, Norm: s.Code, PrefixMismatch: s.Stray}
}

// SetSpot stores pos in s, and leaves s.Parent as it is.
func SetSpot(s *Spot, pos *Position) {
	*s = Spot{Leaf: pos.Leaf, Parent: s.Parent, Route: pos.Path, Below: pos.Below, At: pos.At, Code: pos.Norm, Stray: pos.PrefixMismatch}
}
