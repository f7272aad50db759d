// Package combine works on two maps at once. [Into] computes their union, intersection
// or difference, [Intersects] and [Equal] test them, and [Diff] lists how they differ.
// The first map is called a throughout, and the second b.
//
// Start at [Into], which asks a job to choose a strategy. If one map is small, the
// strategy is a plain loop over its entries. Otherwise an aligner walks both trees side
// by side from their roots down, with a cursor for each. It enters a subtree only if the
// other map has keys within its range and does not share it. So the work is in
// proportion to the ranges in which the maps interleave, and a result shares the
// subtrees between those with its arguments.
//
// orders.go handles maps that may not have the same order. Only typed.go has type
// parameters, since Go compiles such code again for each key and value type.
package combine
