// Package format writes and reads saved maps. docs/format.md specifies the
// bytes, which are a permanent promise.
//
//	file    = header segment* footer trailer
//	segment = block+ descriptor page+
//
// A block holds about 2 KB of entries: a column of keys, then a column of
// values. Its fence is a lower bound on its keys that lies above every earlier
// key. A segment is a run of blocks whose fences one line predicts well. Its
// pages are its part of the block index: each block's fence, place and
// checksum. The footer is the top level: each segment's first fence and
// descriptor, which holds the line and its error bound.
//
// A key that is not a number is stored as its image, from package order, which
// sorts as a string does. So there are only two kinds of file, numeric and string.
//
// A [Schema] holds all that depends on the key and value types, so nothing here is
// compiled again for each of them. Version 1 holds values of a fixed size, strings,
// byte slices and the output of marshalers. Version 2 adds values of many parts: tagOf
// describes such a type, parseTag turns a tag into a form, and a plan pairs a form with
// a Go type, which may have gained fields since.
//
// [Writer] emits each segment's pages right after its blocks, so it remembers
// only one segment and the top level.
//
// [Reader] streams the blocks. It feeds them to the same indexBuilder as the
// writer, and demands the very bytes that come out: the index, the footer and
// the trailer are checked for meaning as well as for damage.
//
// [File] keeps the footer in memory. A lookup finds the segment there, reads
// the pages that the line and its error bound allow, unless it has them
// cached, and then reads one block.
//
// Checksums form a tree: the trailer vouches for the header and the footer, the
// footer for the pages, a page for its blocks. So a sound part of another file,
// or of this one in the wrong place, is as corrupt as a flipped bit.
package format
