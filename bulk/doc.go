// Package bulk works on whole maps of package alex at once. [Build] makes one of entries
// in any order. [Union], [Intersection] and [Difference] make one of two others, and
// [Diff] tells how two differ, as a sequence of [Change].
//
// # Two maps
//
// The arguments keep their entries, may be nil, and may be one map. A result is
// independent of them: it may share their nodes, as a clone does, but a later write to
// either never shows in the other. A call counts as a [alex.Map.Clone] of each argument,
// so a callback or a loop's body may write to them without changing the outcome.
//
// The time is linear at worst. It is far less if one map is small, if their ranges barely
// overlap, or if they share nodes: the call then skips or shares whole subtrees.
//
// # Two orders
//
// The maps must have the same order, and a result has that of the first one that is not
// nil. Unless both have the natural order or the same function value, a call checks every
// key of one map against the other's order: of the second map for Union and Diff, and
// otherwise of the shorter. It then either returns the right result, or panics and says
// that the comparison functions disagree. If just one map has a function, the second may
// first be copied whole into the order of the first.
//
// An empty first map never causes that panic. Union sorts the second map's keys into its
// order, as a loop of Set would.
package bulk
