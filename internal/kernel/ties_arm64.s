//go:build !purego

// The NEON kernels of wide.go.

#include "go_asm.h"
#include "textflag.h"
#include "steps_arm64.h"

// EACH_GROUP runs STEP with rNorms at each of FlatGroups groups of the leaf at
// rNode, and with two vectors for that group's marks. Past the leaf's end it
// stays at the last group: a loop's exit could not be predicted. It leaves a bit
// for each of the leaf's slots in rSlots.
#define NEXT_GROUP \
	ADD  rStride, rNorms; \
	CMP  rNext, rNorms;   \
	CSEL HI, rNext, rNorms, rNorms

#define EACH_GROUP(STEP) \
	MOVD LeafRef_Norms(rNode), rNorms;   \
	MOVD LinearModel_Last(rNode), R8;       \
	ADD  $1, R8;                     \
	MADD rStride, rNorms, R8, rNext; \
	LSL  $3, R8;                     \
	MOVD $-256, rSlots;              \
	LSL  R8, rSlots;                 \
	MVN  rSlots, rSlots;             \
	STEP(V4, V24);                   \
	ADD  rStride, rNorms;            \
	STEP(V5, V25);                   \
	ADD  rStride, rNorms;            \
	STEP(V6, V26);                   \
	NEXT_GROUP;                      \
	STEP(V7, V27);                   \
	NEXT_GROUP;                      \
	STEP(V8, V28);                   \
	NEXT_GROUP;                      \
	STEP(V9, V29);                   \
	NEXT_GROUP;                      \
	STEP(V10, V30);                  \
	NEXT_GROUP;                      \
	STEP(V11, V31)

// MASK64 sets a bit of R8 for each slot of the leaf that eight groups' marks hold.
#define MASK64(a, b, c, d, e, f, g, h) \
	TO_BITS(a, b);               \
	TO_BITS(c, d);               \
	TO_BITS(e, f);               \
	TO_BITS(g, h);               \
	VADDP c.B16, a.B16, a.B16; \
	VADDP g.B16, e.B16, e.B16; \
	VADDP e.B16, a.B16, a.B16; \
	VADDP a.B16, a.B16, a.B16; \
	VMOV  a.D[0], R8;          \
	AND   rSlots, R8

#define SIEVE_STEP(equal, unused) \
	LOAD8(rNorms); \
	EQUAL8;        \
	NARROW8(equal)

// Keys aim at the middle of their windows, which is around the first codes.
#define FETCH_PAYLOADS \
	PRFUM(-128, nNorms); \
	PRFUM(-64, nNorms);  \
	FETCH(64(rNorms));   \
	FETCH(128(rNorms))

// func matchSlots(ref *LeafRef, stride uintptr, norm int64) (slots uint64, group int)
TEXT ·matchSlots(SB), NOSPLIT, $0-40
	IF_PORTABLE(portable)
	MOVD ref+0(FP), rNode
	MOVD stride+8(FP), rStride
	MOVD norm+16(FP), rNorm
	BROADCAST_NORM
	BROADCAST_GAP // for the weights
	MOVD LinearModel_Slope(rNode), R8
	CBZ  R8, flat
	CELL
	GROUP(rIndex)
	FETCH_PAYLOADS
	SIEVE_STEP(V4, V24)
	ADD   rStride, rNorms
	SIEVE_STEP(V5, V25)
	TO_BITS(V4, V5)
	VADDP V3.B16, V4.B16, V4.B16
	VADDP V3.B16, V4.B16, V4.B16
	VADDP V3.B16, V4.B16, V4.B16
	FMOVD F4, slots+24(FP)
	MOVD  rIndex, group+32(FP)
	RET

flat:
	EACH_GROUP(SIEVE_STEP)
	MASK64(V4, V5, V6, V7, V8, V9, V10, V11)
	MOVD R8, slots+24(FP)
	MOVD ZR, group+32(FP)
	RET

portable:
	B ·matchSlotsPortable(SB)

#define SLOTS_BELOW_STEP(belowLow, belowHigh) ORDER(rNorms, belowLow, belowHigh)

// func slotsBelow(ref *LeafRef, stride uintptr, low, high int64) (belowLow, belowHigh uint64)
TEXT ·slotsBelow(SB), NOSPLIT, $0-48
	IF_PORTABLE(portable)
	MOVD ref+0(FP), rNode
	MOVD stride+8(FP), rStride
	MOVD low+16(FP), rNorm
	MOVD high+24(FP), R9
	BROADCAST_NORM
	BROADCAST_GAP
	VDUP R9, V1.D2 // in Gap's place
	EACH_GROUP(SLOTS_BELOW_STEP)
	MASK64(V4, V5, V6, V7, V8, V9, V10, V11)
	MOVD R8, belowLow+32(FP)
	MASK64(V24, V25, V26, V27, V28, V29, V30, V31)
	MOVD R8, belowHigh+40(FP)
	RET

portable:
	B ·slotsBelowPortable(SB)

#include "encoded_arm64.h"
