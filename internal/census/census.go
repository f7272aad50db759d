// Package census carries measurements from the layers up to alex.Stats. It keeps this
// path because the released Measure methods of gapped and inner name it.
package census

// Totals sums over the nodes of a tree.
type Totals struct {
	Leaves, Slots, LeafBytes int
	InnerNodes, InnerBytes   int
	ErrorSum                 int64 // of the distances from predicted to actual slots
	MaxError                 int
	Events
}

// Events counts the restructurings of a tree.
type Events struct{ Splits, Merges, Retrains uint64 }

// Add adds other to e.
func (e *Events) Add(other Events) {
	e.Splits, e.Merges, e.Retrains = e.Splits+other.Splits, e.Merges+other.Merges, e.Retrains+other.Retrains
}
