// Package order gives key types their natural order: it compares keys, encodes them as
// bytes that sort the same way, decodes them, and copies them.
//
// [Of] returns the [Order] of a type. Its methods take a [Key], which is the address of a
// key without its type, so none of this code is compiled again for each key type. A
// [Buffer] holds an encoding during a lookup, and a [Bound] is one end of a range of keys.
//
// Reflection compiles a type, once, into a table of steps: one for each number,
// string, time or address in it, with the offset of that field. Comparing,
// encoding, decoding and copying a key are each a loop over the table. Start with
// compile.go, and then read compare_unsafe.go and encode_unsafe.go. The files plan.go,
// encode_fast_unsafe.go and fastpath_unsafe.go only get the same results sooner.
//
// A key's encoding is a string of bytes that sorts as the key does, and two encodings
// are equal exactly if their keys are. It is the same on every CPU, because files store
// it; docs/format.md specifies it. A key of kind [Bytes] is its own encoding. Among other
// keys of one type no encoding is a prefix of another, so padding keeps their order.
//
// A field with the tag alex:"desc" sorts in reverse, because every bit of its encoding is
// inverted. Throughout the package, desc is the word to XOR with: all ones for such a
// field, and otherwise 0.
package order
