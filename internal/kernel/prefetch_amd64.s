//go:build !purego

#include "textflag.h"

// func prefetch(start unsafe.Pointer, size, step uintptr)
TEXT ·prefetch(SB), NOSPLIT, $0-24
	MOVQ start+0(FP), AX
	MOVQ size+8(FP), CX
	MOVQ step+16(FP), DX

cacheLine:
	PREFETCHT0 (AX)
	ADDQ       DX, AX
	SUBQ       DX, CX
	JGT        cacheLine
	RET

// func prefetchWindows(windows *Batch, n int, stride uintptr)
TEXT ·prefetchWindows(SB), NOSPLIT, $0-24
	MOVQ windows+0(FP), SI
	MOVQ n+8(FP), CX
	MOVQ stride+16(FP), DX

window:
	DECQ       CX
	JLT        done
	MOVQ       (SI), AX
	ADDQ       $8, SI
	PREFETCHT0 (AX)
	PREFETCHT0 -64(AX)
	PREFETCHT0 (AX)(DX*1)
	PREFETCHT0 -64(AX)(DX*1)
	JMP        window

done:
	RET
