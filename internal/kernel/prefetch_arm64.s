//go:build !purego

// Go has no prefetch, so all tiers use these. Their twins, in prefetch_other_unsafe.go,
// do nothing. PRFM starts to load the cache line at an address, and never faults.

#include "textflag.h"

// func prefetch(start unsafe.Pointer, size, step uintptr)
TEXT ·prefetch(SB), NOSPLIT, $0-24
	MOVD start+0(FP), R0 // the next address
	MOVD size+8(FP), R1  // the bytes left
	MOVD step+16(FP), R2

cacheLine:
	PRFM (R0), PLDL1KEEP
	ADD  R2, R0
	SUBS R2, R1
	BGT  cacheLine
	RET

// func prefetchWindows(windows *Batch, n int, stride uintptr)
TEXT ·prefetchWindows(SB), NOSPLIT, $0-24
	MOVD windows+0(FP), R0
	MOVD n+8(FP), R1
	MOVD stride+16(FP), R2

window:
	CBZ    R1, done
	MOVD.P 8(R0), R3         // the next window; .P then advances R0
	SUB    $64, R3
	PRFM   64(R3), PLDL1KEEP // the first group's norms
	PRFM   (R3), PLDL1KEEP   // and payloads
	ADD    R2, R3            // on to the second group
	PRFM   64(R3), PLDL1KEEP
	PRFM   (R3), PLDL1KEEP
	SUB    $1, R1
	B      window

done:
	RET
