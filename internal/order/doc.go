// Package order gives key types their natural order.
//
// Reflection compiles a type, once, into a table of steps: one for each number,
// string, time or address in it, with the offset of that field. Comparing,
// encoding, decoding and copying a key are each a loop over the table.
//
// A key's encoding is a string of bytes that sorts as the key does, and is equal
// exactly for equal keys. It is the same on every CPU, because files store it;
// docs/format.md specifies it. A key of kind Bytes is its own encoding. Among other
// keys of one type no encoding is a prefix of another, so padding keeps their order.
package order
