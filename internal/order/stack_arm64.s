//go:build !purego

#include "textflag.h"

// func stackBounds() (lo, hi uintptr)
//
// They are the first two words of the goroutine, where cgo and every function's
// prologue rely on them to be.
TEXT ·stackBounds(SB), NOSPLIT, $0-16
	LDP  (g), (R0, R1)
	MOVD R0, lo+0(FP)
	MOVD R1, hi+8(FP)
	RET
