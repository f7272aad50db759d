// Package kernel searches and predicts. It owns the structs that assembly
// reads, the assembly, its portable Go twins and the choice between them.
//
// Every entry point gives the same result on every tier. The assembly handles
// the common cases and jumps to its Go twin, with the arguments in place, for
// the rest. The two architectures use the same names for their steps and labels,
// and each header of amd64 is assembled once for each vector width.
//
//	                      amd64                           arm64
//	Numbers               search_amd64.h                  search_arm64.s, batch_arm64.s
//	Other keys            image_amd64.h, wide_amd64.h     image_arm64.h, wide_arm64.s
//	A sorted slice        sorted_amd64.h                  sorted_arm64.s; Go for keys under 8 bytes
//	Inserts and deletes   place_*amd64.h                  none: the kernel searches and Go writes
//	Shared steps          steps_amd64.h                   steps_arm64.h
//	Vectors, prediction   avx2_amd64.s, avx512_amd64.s    vectors_arm64.h, predict_arm64.s
//	What Go's assembler lacks                             encodings_arm64.h
//
// Name every assembly symbol ·name or name<>. Any other is global, and two copies
// of the module would not link.
package kernel
