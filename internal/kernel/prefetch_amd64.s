//go:build !purego

// Go has no prefetch, so all tiers use these. Their twins, in prefetch_other_unsafe.go,
// do nothing. PREFETCHT0 starts to load the cache line at an address, and never faults.

#include "textflag.h"

// func prefetch(start unsafe.Pointer, size, step uintptr)
TEXT ·prefetch(SB), NOSPLIT, $0-24
	MOVQ start+0(FP), AX // the next address
	MOVQ size+8(FP), CX  // the bytes left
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
	MOVQ       (SI), AX   // the next window
	ADDQ       $8, SI
	PREFETCHT0 (AX)       // the first group's norms
	PREFETCHT0 -64(AX)    // and payloads
	PREFETCHT0 (AX)(DX*1) // the second group's
	PREFETCHT0 -64(AX)(DX*1)
	JMP        window

done:
	RET
