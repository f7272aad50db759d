// Package alex provides ordered maps built on a learned index.
//
// [Map] takes the place of a B-tree. [Set] has no values, [MultiMap] holds several
// for a key, [SyncMap] is safe for many goroutines, and [File] queries a saved map
// in place. Start with Map, whose zero value is ready to use.
//
// Other packages stand on the same engine:
//
//   - [github.com/alexmap/alexmap/alex/btree] has the API of google/btree, for
//     items that hold their own keys.
//   - [github.com/alexmap/alexmap/bulk] builds a map from unsorted entries,
//     and merges or compares two.
//   - [github.com/alexmap/alexmap/inner] searches a sorted slice of your own.
//   - [github.com/alexmap/alexmap/gapped] shows how well a map has learned its keys.
//   - [github.com/alexmap/alexmap/alex/store] is a durable map in a folder,
//     with transactions.
//   - [github.com/alexmap/alexmap/alex/vtable] puts learned tables in SQLite.
//
// # Keys
//
// A key is any type with a natural order, and no key is reserved. Numbers, strings,
// booleans, [time.Time] and [net/netip.Addr] have one, and so do slices, arrays and
// structs of those. The file docs/keys.md in the repository gives the exact rules.
// The first insert of any other type panics, and names the field that has no order.
// [NewMap] takes a comparison function for those, and for any other order.
//
// A key comes back equal in the order, but not always identical: a NaN may come
// back as [math.NaN], -0 as +0, and a time in UTC. A map copies the slices in a
// new key. A key that it hands out stays valid, and must not be modified. What
// a key points to escapes, so a lookup allocates for one that is built on the spot.
//
// # How it works
//
// Each key is reduced to a normalized key, a 64-bit integer in the same order. It
// holds all of a number, and of any other key the bytes at which that starts to
// differ from its neighbours. A leaf is a sorted array with gaps, and a linear model
// that predicts where in the array a normalized key lies. Inner nodes have 256 to
// 1,024 children, and a linear model of their own to choose one.
//
//	inner node   model -> table -> compare 8 separators
//	                                    |
//	leaf         model -> window:  [ 3 5 . 8 9 . . 14 | 15 . 21 ... ]
//
// A lookup usually costs one cache miss, and a string's bytes one more. The models
// predict but the keys decide: where a model is useless the search is a
// logarithmic one, and the answer is the same.
//
// An insert takes a gap at or near its predicted slot, and shifts at most 256
// slots to get one. A full or crowded leaf is rebuilt, as one larger leaf if a
// model still fits its keys and as several if not; splits cascade to the root. A
// delete leaves a gap, and sparse nodes shrink or merge. Keys that no model fits,
// such as words, go in small leaves that are compared whole.
//
// # Iteration
//
// A map may be changed while it is iterated. Each key yielded is the successor,
// or going backward the predecessor, of the key yielded before, in the map as
// it is at that moment. A loop searches for that earlier key even if it has been
// deleted, so what a comparison function reads through it must not change until the
// loop has yielded its next key.
//
// # Kernels
//
// The search runs on AVX-512 or AVX2 on amd64, as the CPU allows, on NEON on
// arm64, and elsewhere on portable Go; all give the same answers. The environment
// variable ALEX_KERNEL (avx512, avx2, neon or portable) selects a lower tier at
// start-up, and the build tag purego leaves out all assembly.
package alex
