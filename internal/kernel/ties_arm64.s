//go:build !purego

// The NEON searches of a leaf whose normalized keys may tie. ties.go says what each
// function does, and steps_arm64.h and vectors_arm64.h explain the steps and the
// registers.

#include "go_asm.h"
#include "textflag.h"
#include "steps_arm64.h"

// NEXT_GROUP advances rNorms by a group, but not past the last, which is at rNext.
#define NEXT_GROUP \
	ADD  rStride, rNorms; \
	CMP  rNext, rNorms;   \
	CSEL HI, rNext, rNorms, rNorms

// EACH_GROUP runs STEP FlatGroups times, with rNorms at each group of the leaf at rNode,
// and gives it two vectors for that group's marks. In a smaller leaf it repeats the last
// group, because the exit from a loop would be mispredicted. The first MinGroups groups
// always exist. It sets rSlots to a mask of all the leaf's slots.
#define EACH_GROUP(STEP) \
	MOVD LeafRef_Norms(rNode), rNorms; \
	MOVD LinearModel_Last(rNode), R8;  \
	ADD  $1, R8;                       \
	MADD rStride, rNorms, R8, rNext;   \
	LSL  $3, R8;                       \
	MOVD $-256, rSlots;                \
	LSL  R8, rSlots;                   \
	MVN  rSlots, rSlots;               \
	STEP(V4, V24);                     \
	ADD  rStride, rNorms;              \
	STEP(V5, V25);                     \
	ADD  rStride, rNorms;              \
	STEP(V6, V26);                     \
	NEXT_GROUP;                        \
	STEP(V7, V27);                     \
	NEXT_GROUP;                        \
	STEP(V8, V28);                     \
	NEXT_GROUP;                        \
	STEP(V9, V29);                     \
	NEXT_GROUP;                        \
	STEP(V10, V30);                    \
	NEXT_GROUP;                        \
	STEP(V11, V31)

// MASK64 sets R8 to the mask of the slots that are marked in eight groups' vectors,
// without the repeats of the last group.
#define MASK64(a, b, c, d, e, f, g, h) \
	TO_BITS(a, b);             \
	TO_BITS(c, d);             \
	TO_BITS(e, f);             \
	TO_BITS(g, h);             \
	VADDP c.B16, a.B16, a.B16; \
	VADDP g.B16, e.B16, e.B16; \
	VADDP e.B16, a.B16, a.B16; \
	VADDP a.B16, a.B16, a.B16; \
	VMOV  a.D[0], R8;          \
	AND   rSlots, R8

// MATCH_STEP marks in the vector equal the slots that hold the key, in the group at
// rNorms.
#define MATCH_STEP(equal, unused) \
	LOAD8(rNorms); \
	EQUAL8;        \
	NARROW8(equal)

// FETCH_PAYLOADS prefetches the payloads on both sides of the norms at rNorms. That is the
// middle of the window, near which keys are placed.
#define FETCH_PAYLOADS \
	PRFUM(-128, nNorms); \
	PRFUM(-64, nNorms);  \
	FETCH(64(rNorms));   \
	FETCH(128(rNorms))

// func matchSlots(ref *LeafRef, stride uintptr, norm int64) (slots uint64, group int)
//
// Its twin is matchSlotsPortable.
TEXT ·matchSlots(SB), NOSPLIT, $0-40
	IF_PORTABLE(portable)
	MOVD  ref+0(FP), rNode
	MOVD  stride+8(FP), rStride
	MOVD  norm+16(FP), rNorm
	BROADCAST_NORM
	BROADCAST_GAP // for V2 and V3
	MOVD  LinearModel_Slope(rNode), R8
	CBZ   R8, flat
	BUCKET
	GROUP(rIndex)
	FETCH_PAYLOADS
	MATCH_STEP(V4, V24)
	ADD   rStride, rNorms
	MATCH_STEP(V5, V25)
	TO_BITS(V4, V5)
	VADDP V3.B16, V4.B16, V4.B16
	VADDP V3.B16, V4.B16, V4.B16
	VADDP V3.B16, V4.B16, V4.B16
	FMOVD F4, slots+24(FP)
	MOVD  rIndex, group+32(FP)
	RET

flat:
	EACH_GROUP(MATCH_STEP)
	MASK64(V4, V5, V6, V7, V8, V9, V10, V11)
	MOVD R8, slots+24(FP)
	MOVD ZR, group+32(FP)
	RET

portable:
	B ·matchSlotsPortable(SB)

// SLOTS_BELOW_STEP marks the slots below low, which is in V0, and those below high, in V1.
#define SLOTS_BELOW_STEP(belowLow, belowHigh) ORDER(rNorms, belowLow, belowHigh)

// func slotsBelow(ref *LeafRef, stride uintptr, low, high int64) (belowLow, belowHigh uint64)
//
// Its twin is slotsBelowPortable.
TEXT ·slotsBelow(SB), NOSPLIT, $0-48
	IF_PORTABLE(portable)
	MOVD ref+0(FP), rNode
	MOVD stride+8(FP), rStride
	MOVD low+16(FP), rNorm
	MOVD high+24(FP), R9
	BROADCAST_NORM
	BROADCAST_GAP
	VDUP R9, V1.D2 // high replaces Gap
	EACH_GROUP(SLOTS_BELOW_STEP)
	MASK64(V4, V5, V6, V7, V8, V9, V10, V11)
	MOVD R8, belowLow+32(FP)
	MASK64(V24, V25, V26, V27, V28, V29, V30, V31)
	MOVD R8, belowHigh+40(FP)
	RET

portable:
	B ·slotsBelowPortable(SB)

#include "encoded_arm64.h"
