// Package alex provides ordered maps built on a learned index.
//
// [Map] takes the place of a B-tree. [MultiMap] holds several values for a key,
// [SyncMap] is safe for many goroutines, and [File] queries a saved map in place.
//
// # Keys
//
// Every integer, float and string type is a key type, and no key is reserved.
// The order is that of [cmp.Compare]: all NaNs are one key, below -Inf, which
// comes back as [math.NaN]; -0 and +0 are one key, which comes back as +0.
//
// # How it works
//
// Each key becomes a 64-bit code in the same order. A leaf is a sorted array
// with gaps, and a line that predicts where in the array a code lies. Inner
// nodes have 256 to 1,024 children, and a line of their own to choose one.
//
//	inner node   line -> table -> compare 8 separators
//	                                   |
//	leaf         line -> window:  [ 3 5 . 8 9 . . 14 | 15 . 21 ... ]
//
// A lookup is one descent in assembly, and usually one cache miss. The lines
// predict but the keys decide: where a line is useless the search is a
// logarithmic one, and the answer is the same.
//
// An insert takes a gap at or near its predicted slot, and shifts at most 256
// slots to get one. A full or crowded leaf is rebuilt, as one larger leaf if a
// line still fits its keys and as several if not; splits cascade to the root. A
// delete leaves a gap, and sparse nodes shrink or merge.
//
// # Iteration
//
// A map may be changed while it is iterated. Each key yielded is the successor,
// or going backward the predecessor, of the key yielded before, in the map as
// it is at that moment.
//
// # Kernels
//
// On amd64 the search runs on AVX-512 or AVX2, as the CPU allows, and elsewhere
// on portable Go; all give the same results. The environment variable
// ALEX_KERNEL (avx512, avx2 or portable) selects a lower tier at start-up, and
// the build tag purego leaves out all assembly.
package alex
