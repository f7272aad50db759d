//go:build !purego

#include "textflag.h"

// func stackBounds() (lo, hi uintptr)
//
// They are the first two words of the goroutine, where cgo and every function's
// prologue rely on them to be.
TEXT ·stackBounds(SB), NOSPLIT, $0-16
	MOVQ (TLS), AX
	MOVQ 0(AX), CX
	MOVQ 8(AX), DX
	MOVQ CX, lo+0(FP)
	MOVQ DX, hi+8(FP)
	RET
