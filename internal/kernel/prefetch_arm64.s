//go:build !purego

#include "textflag.h"

// func prefetch(start unsafe.Pointer, size, step uintptr)
TEXT ·prefetch(SB), NOSPLIT, $0-24
	MOVD start+0(FP), R0
	MOVD size+8(FP), R1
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
	MOVD.P 8(R0), R3
	SUB    $64, R3
	PRFM   64(R3), PLDL1KEEP
	PRFM   (R3), PLDL1KEEP
	ADD    R2, R3
	PRFM   64(R3), PLDL1KEEP
	PRFM   (R3), PLDL1KEEP
	SUB    $1, R1
	B      window

done:
	RET
