// Package model fits and evaluates the linear models of a learned index.
//
// A [Linear] model maps a normalized key, which is an int64 in the same order as
// the key, to a position in an array. It works in integers, so it is monotone, tells
// apart neighbours above 2^53, and predicts the same on every CPU. Start at [Fit].
package model

import (
	"github.com/alexmap/alexmap/internal/kernel"
)

// Linear is a linear model from normalized keys to positions, clamped at both ends.
type Linear struct{ model kernel.LinearModel }

// Fit returns a model that spreads ascending normalized keys over the positions
// from `from` up to `to`, and goes on at that slope. Its predictions are clamped to
// [0, size), with size rounded up to a multiple of 8.
//
// The model passes through one key near each end. A least-squares fit would cost
// a pass over the keys, and one distant key would tilt it.
func Fit(norms []int64, from, to, size int) Linear {
	return Linear{kernel.FitModel(norms, from, to, size)}
}

// Predict returns the position of a normalized key.
func (m Linear) Predict(norm int64) int { return m.model.Slot(norm) }

// PredictAll stores the position of each key in positions, with vector
// instructions where the CPU has them. It panics if positions is too short.
func (m Linear) PredictAll(norms []int64, positions []int32) {
	kernel.Predict(&m.model, norms, positions[:len(positions):len(positions)])
}

// Errors returns the sum and the largest of the distances between the keys'
// predicted and actual positions.
func (m Linear) Errors(norms []int64, actual []int32) (sum, largest int) {
	return kernel.ModelErrors(&m.model, norms, actual)
}

// Line returns the model as the search kernels read it.
func (m Linear) Line() kernel.Line { return kernel.Line(m.model) }

// FromLine returns the model that [Linear.Line] described.
func FromLine(line kernel.Line) Linear { return Linear{kernel.LinearModel(line)} }
