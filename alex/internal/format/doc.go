// Package format writes and reads saved maps. docs/format.md specifies the bytes,
// which every later release must read.
//
// # Where to start
//
// [SchemaOf] returns the [Schema] of a key type and a value type. It holds all that
// depends on those types, so the rest of the package is compiled once, not for each of
// them. A Schema makes the three ways to use a file:
//
//   - A [Writer] takes entries in order and writes a file in one pass.
//   - A [Reader] streams the entries back, and checks every byte.
//   - A [File] answers queries in place. Package alex uses it through a [Query]. The
//     store, which merges files without decoding them, uses a [Walker] and a [Coder].
//
// # Terms
//
//   - An item is one encoded key or value. It has a fixed width, or is a cell.
//   - A cell is a varint, its mark, and then bytes. The mark is their number plus one,
//     or 0 for nil.
//   - A column is items of one type, end to end.
//   - A tag is the text in the header that describes a type, such as "{int64,[]string}".
//   - An ordinal is a uint64 that sorts as a numeric key does. Any other key is stored as
//     its key encoding, from package order, which sorts as a string does. So there are two
//     kinds of file: numeric and string. A [Point] holds a key of either kind.
//   - A frame is a run of bytes with a kind, a size and a checksum. A ref is a frame's
//     offset, size and checksum.
//   - A fence is a lower bound on the keys of a block that lies above every earlier key.
//
// # A file
//
//	file    = header segment* footer trailer
//	segment = block+ descriptor page+
//
// A block holds about 2 KB of entries: a column of keys, then a column of values. A
// segment is a series of blocks whose fences one linear model predicts well. Its
// descriptor holds that model and its error bound. Its pages list each block's fence and
// ref. The footer lists each segment's first fence and descriptor.
//
// The Writer emits a segment's pages right after its blocks, so it remembers only one
// segment and the footer. The Reader builds the same index from the blocks that it reads,
// and requires the file to match it byte for byte.
//
// A File keeps the footer in memory. A lookup finds the segment there, reads the pages
// that the model and its error bound allow, unless they are cached, and then reads one block.
//
// Checksums form a tree: the trailer covers the header and the footer, the footer covers
// the pages, and a page covers its blocks. So an intact part of another file, or of this
// one in the wrong place, is detected as a flipped bit is.
//
// # Types
//
// A codec converts between Go values and items. Types of a fixed size go by a layout,
// which copies memory. For any other composite type, tagOf writes a tag, parseTag turns a
// tag into a wireType, and a plan pairs a wireType with a Go type. The two may differ by
// fields that the type has gained since the file was written. names.go catches fields
// that have moved.
package format
