//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "opcodes_arm64.h"

// func predict(linear *LinearModel, norms []int64, slots []int32)
//
// Its twin is predictPortable. The length must be a multiple of 4. vectors_arm64.h
// explains the suffixes of vectors, and opcodes_arm64.h the macros, which take their
// numbers.
//
// No vector instruction gives the high word of a 64-bit product, so it is summed from four
// products of 32-bit halves. Below, d is the distance from Base, s is Slope, and dLo and
// dHi are the halves of d.
TEXT ·predict(SB), NOSPLIT, $0-56
	MOVBU ·tier(SB), R0
	CBZ   R0, portable
	MOVD  linear+0(FP), R0
	MOVD  norms_base+8(FP), R1
	MOVD  norms_len+16(FP), R2
	MOVD  slots_base+32(FP), R3
	CBZ   R2, done

	// Flipping the sign bit lets an unsigned subtraction stop at Base.
	MOVD $(1<<63), R4
	VDUP R4, V0.D2
	MOVD LinearModel_Base(R0), R5
	EOR  R4, R5
	VDUP R5, V1.D2
	MOVD LinearModel_Slope(R0), R4
	VDUP R4, V2.S4 // sLo
	LSR  $32, R4
	VDUP R4, V3.S4 // sHi
	MOVD $0xFFFFFFFF, R4
	VDUP R4, V4.D2 // selects a low half
	MOVD LinearModel_Last(R0), R4
	LSL  $3, R4
	ORR  $7, R4
	VDUP R4, V5.S4 // the last slot

four:
	VLD1.P 32(R1), [V16.D2, V17.D2]
	VEOR   V0.B16, V16.B16, V16.B16
	VEOR   V0.B16, V17.B16, V17.B16
	UQSUB(1, 16, 16)             // d = max(norm-Base, 0)
	UQSUB(1, 17, 17)
	VUZP1  V17.S4, V16.S4, V6.S4 // dLo of four keys
	VUZP2  V17.S4, V16.S4, V7.S4 // dHi

	// V16 and V17 = dLo*sLo>>32 + dLo*sHi.
	UMULL(2, 6, 16)
	UMULL2(2, 6, 17)
	VUSHR $32, V16.D2, V16.D2
	VUSHR $32, V17.D2, V17.D2
	UMLAL(3, 6, 16)
	UMLAL2(3, 6, 17)

	// V18 and V19 = their low halves + dHi*sLo: the top half of the fraction, and a carry
	// above it.
	VAND V4.B16, V16.B16, V18.B16
	VAND V4.B16, V17.B16, V19.B16
	UMLAL(2, 7, 18)
	UMLAL2(2, 7, 19)

	// V16 and V17 = their high halves + dHi*sHi + that carry: the buckets.
	VUSHR $32, V16.D2, V16.D2
	VUSHR $32, V17.D2, V17.D2
	UMLAL(3, 7, 16)
	UMLAL2(3, 7, 17)
	VUSRA $32, V18.D2, V16.D2
	VUSRA $32, V19.D2, V17.D2

	// V6 = the slots: 8*bucket, plus the top 3 bits of the fraction, and at most the last
	// slot.
	UQXTN(16, 6)
	UQXTN2(17, 6)
	UQSHL(3, 6, 6)
	VUZP1  V19.S4, V18.S4, V7.S4
	VSRI   $29, V7.S4, V6.S4
	VUMIN  V5.S4, V6.S4, V6.S4
	VST1.P [V6.S4], 16(R3)
	SUBS   $4, R2
	BGT    four

done:
	RET

portable:
	B ·predictPortable(SB)
