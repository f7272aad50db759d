// Package kernel holds the innermost loops of the map: the descent through inner nodes,
// the search of a leaf, and the simplest inserts and deletes. It declares the structs
// that assembly reads, and has each loop both in assembly and in Go.
//
// Start with [Root], [Node] and [Leaf] in structs.go and [LinearModel] in model.go. Then
// read the entry points in kernel.go, and findPortable in portable_unsafe.go, which is
// a whole lookup in plain Go.
//
// # Terms
//
//   - Normalized key, or norm: an int64 that sorts as the key does. See package normkey.
//   - Payload: what a slot holds beside its norm. It starts with the value.
//   - Gap: an empty slot. Its norm is the constant [Gap].
//   - Group: eight slots. Their norms fill one cache line, and each is one lane of it.
//   - Stride: the size of a group in bytes.
//   - Bucket: what a linear model predicts. In a leaf it is the index of a group.
//   - Window: the predicted group and the next. Most keys lie in their window.
//   - Separator: the norm that divides two children of an inner node.
//   - Fence: a copy of every 16th separator (fine) or every 128th (coarse), by which
//     a node is searched where its model does not help.
//   - Tier: one implementation of all entry points: portable, avx2, avx512 or neon.
//   - Twin: the Go function, named xPortable, that does what the assembly function x does.
//
// A leaf's memory is a row of groups. Code refers to a group by the address of its norms,
// so its payloads lie at negative offsets:
//
//	             LeafRef.Norms               LeafRef.Norms + stride
//	             v                           v
//	| 8 payloads | 8 norms    | 8 payloads   | 8 norms    | ...
//	|<------- group 0 ------->|<-------- group 1 -------->|
//
// Every tier gives the same answers, except that one may decline a write and leave it to
// the caller. The assembly handles the common cases. For the rest it jumps to a Go
// function with the same arguments, which returns straight to the caller.
//
// # Files
//
//	                 Go                   amd64                          arm64
//	Numeric keys     portable_unsafe.go   search_amd64.h                 search_arm64.s, batch_arm64.s
//	Encoded keys     encoded.go           encoded_amd64.h                encoded_arm64.h
//	Tied separators  package radix        radix_amd64.h                  radix_arm64.h
//	Tied norms       ties.go              ties_amd64.h                   ties_arm64.s
//	A sorted slice   sorted_unsafe.go     sorted_amd64.h                 sorted_arm64.s
//	Writes           write_unsafe.go      write_*amd64.h                 none
//	Shared steps     slots_unsafe.go      steps_amd64.h                  steps_arm64.h
//	Vector steps                          avx2_amd64.s, avx512_amd64.s   vectors_arm64.h, opcodes_arm64.h
//	Prediction       model.go             avx2_amd64.s, avx512_amd64.s   predict_arm64.s
//	Choice of tier   tier.go              dispatch_amd64.s               IF_PORTABLE in steps_arm64.h
//
// # Reading the assembly
//
// Functions are built from macros, called steps, which pass values in fixed registers.
// The two architectures use the same names for steps and labels, and steps_amd64.h and
// steps_arm64.h list the registers. The amd64 headers are assembled twice: avx2_amd64.s
// and avx512_amd64.s each define the vector steps, and then include them.
//
// An instruction's destination comes last. Node_Seps is the offset of the field
// Node.Seps, and const_Gap is the constant Gap; the go command writes these to go_asm.h.
// A name such as root+0(FP) is an argument or a result, on the stack. A comparison of
// vectors ends as a mask, an integer with bit i set for slot i.
//
// Name every assembly symbol ·name or name<>. Any other is global, and two copies
// of the module would not link.
package kernel
