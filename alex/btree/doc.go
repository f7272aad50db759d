// Package btree is an ordered collection of items with the API of github.com/google/btree v1.1.3.
// A program moves to it by changing its import.
//
// Start at [BTreeG], whose constructor decides how items are found:
//
//   - [NewKeyed] takes a function that returns an item's key. The tree learns how the keys are
//     distributed, and predicts where each lies. Prefer it.
//   - [NewOrderedG] is for items that are numbers or strings, and learns them too.
//   - [NewG] takes a less function. Nothing can be predicted from that, so the tree searches as
//     a B-tree does.
//
// [BTree] is the older form without type parameters, for items that implement [Item].
//
// The trees are built on the engine of package alex, which sizes and recycles its own nodes. So
// degrees and free lists are accepted, and have no effect.
//
// # Who owns an item
//
// A tree stores a key as it is given, and shares the bytes of a []byte with the item. The key of
// an item must therefore not change while a tree or a clone holds the item. If it does, answers
// may be wrong, but memory is safe.
//
// Once an item has been replaced or deleted, the tree holds no pointer into it. Unless a clone
// still holds it, it can be collected, or changed and inserted again.
package btree
