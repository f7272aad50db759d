// Package model fits and evaluates the linear models of a learned index.
//
// A model maps a code, which is a key turned into an int64 in order, to a
// position in an array. It works in integers, so it is monotone, tells apart
// neighbours above 2^53, and predicts the same on every CPU.
package model

import (
	"github.com/alexmap/alexmap/internal/kernel"
)

// Linear is a line from codes to positions, clamped at both ends.
type Linear struct{ line kernel.LinearModel }

// Fit returns a model that spreads ascending codes over the positions from
// `from` up to `to`, and goes on at that slope. Its predictions are clamped to
// [0, size), with size rounded up to a multiple of 8.
//
// The line runs through one code near each end. A least-squares line would cost
// a pass over the codes, and one distant code would tilt it.
func Fit(codes []int64, from, to, size int) Linear {
	return Linear{kernel.FitModel(codes, from, to, size)}
}

// Predict returns the position of code.
func (m Linear) Predict(code int64) int { return m.line.Slot(code) }

// PredictAll stores the position of each code in positions, with vector
// instructions where the CPU has them. It panics if positions is too short.
func (m Linear) PredictAll(codes []int64, positions []int32) {
	kernel.Predict(&m.line, codes, positions[:len(positions):len(positions)])
}

// Errors returns the sum and the largest of the distances between the codes'
// predicted and actual positions.
func (m Linear) Errors(codes []int64, actual []int32) (sum, largest int) {
	return kernel.ModelErrors(&m.line, codes, actual)
}

// Line returns the model as the search kernels read it.
func (m Linear) Line() kernel.Line { return kernel.Line(m.line) }

// FromLine is the inverse of [Linear.Line].
func FromLine(line kernel.Line) Linear { return Linear{kernel.LinearModel(line)} }
