// The vector steps that steps_arm64.h is written in. A group's codes take four
// registers. NEON cannot move a comparison to a bit mask, so each step narrows
// its results until they fit a general register.
//
// V0 holds the code in both lanes, V1 Gap, V2 a bit for each slot of a group
// and V3 zero. V4 to V31 are scratch.

#include "opcodes_arm64.h"

#define BROADCAST_NORM VDUP rNorm, V0.D2

// BROADCAST_GAP prepares for ORDER8 and ORDER24.
#define BROADCAST_GAP \
	MOVD $orderConstants<>(SB), R8; \
	VLD1 (R8), [V1.D2, V2.D2, V3.D2]

DATA  orderConstants<>+0(SB)/8, $const_Gap
DATA  orderConstants<>+8(SB)/8, $const_Gap
DATA  orderConstants<>+16(SB)/8, $0x8040201008040201
DATA  orderConstants<>+24(SB)/8, $0x8040201008040201
GLOBL orderConstants<>(SB), RODATA|NOPTR, $48

// LOAD8 loads the eight codes at an address into V16 to V19.
#define LOAD8(norms) VLD1 (norms), [V16.D2, V17.D2, V18.D2, V19.D2]

// BELOW8 marks in V20 to V23 the loaded codes that are below vector number with.
#define BELOW8(with) \
	CMGT(16, with, 20); \
	CMGT(17, with, 21); \
	CMGT(18, with, 22); \
	CMGT(19, with, 23)

// EQUAL8 marks in V20 to V23 the loaded codes that equal the code.
#define EQUAL8 \
	VCMEQ V16.D2, V0.D2, V20.D2; \
	VCMEQ V17.D2, V0.D2, V21.D2; \
	VCMEQ V18.D2, V0.D2, V22.D2; \
	VCMEQ V19.D2, V0.D2, V23.D2

// NARROW8 packs the marks into the 16-bit lanes of out.
#define NARROW8(out) \
	VUZP1 V21.S4, V20.S4, V20.S4; \
	VUZP1 V23.S4, V22.S4, V22.S4; \
	VUZP1 V22.H8, V20.H8, out.H8

// SUM8 adds the marks, which are -1, into the two lanes of out.
#define SUM8(seps, out) \
	LOAD8(seps);                 \
	BELOW8(0);                   \
	VADD V21.D2, V20.D2, V20.D2; \
	VADD V23.D2, V22.D2, V22.D2; \
	VADD V22.D2, V20.D2, out.D2

// COUNT8 and COUNT16 set n to minus the number of separators below the code.
#define COUNT8(seps, n) \
	SUM8(seps, V4);            \
	VADDP V4.D2, V4.D2, V4.D2; \
	FMOVD F4, n

#define COUNT16(seps, n) \
	ADD   $64, seps, n;        \
	SUM8(seps, V4);            \
	SUM8(n, V5);               \
	VADD  V5.D2, V4.D2, V4.D2; \
	VADDP V4.D2, V4.D2, V4.D2; \
	FMOVD F4, n

// EQUAL16 sets four bits of rUpper for each slot of the groups at rNorms and
// rNext that holds the code.
#define EQUAL16 \
	LOAD8(rNorms);                \
	EQUAL8;                       \
	NARROW8(V4);                  \
	LOAD8(rNext);                 \
	EQUAL8;                       \
	NARROW8(V5);                  \
	VUZP1 V5.B16, V4.B16, V4.B16; \
	SHRN(4, 4, 4);                \
	FMOVD F4, rUpper

// ORDER marks in below the codes of a group that are under the one sought, and
// in entries all but its gaps.
#define ORDER(norms, below, entries) \
	LOAD8(norms);   \
	BELOW8(0);      \
	NARROW8(below); \
	BELOW8(1);      \
	NARROW8(entries)

// TO_BITS turns two groups' marks into bytes of first that hold each slot's bit.
// Three rounds of pairwise sums then leave a byte for each group.
#define TO_BITS(first, second) \
	VUZP1 second.B16, first.B16, first.B16; \
	VAND  V2.B16, first.B16, first.B16

// SPLIT_MASKS takes the bits of below and of entries from the first two 32-bit
// lanes of V4, once that has had its last round.
#define SPLIT_MASKS \
	VADDP V4.B16, V4.B16, V4.B16; \
	FMOVD F4, R8;                 \
	MOVWU R8, rLower;             \
	EOR   R8>>32, rLower, rUpper

// ORDER8 and ORDER24 set a bit of rLower for each slot from rNorms on that is
// below the code, and a bit of rUpper for each other slot but the gaps.
#define ORDER8 \
	ORDER(rNorms, V4, V5);        \
	TO_BITS(V4, V3);                \
	TO_BITS(V5, V3);                \
	VADDP V3.B16, V4.B16, V4.B16; \
	VADDP V3.B16, V5.B16, V5.B16; \
	VADDP V5.B16, V4.B16, V4.B16; \
	SPLIT_MASKS

#define ORDER24 \
	ADD   rStride, rNorms, R8;     \
	ADD   rStride<<1, rNorms, R9;  \
	ORDER(rNorms, V4, V5);         \
	ORDER(R8, V6, V7);             \
	ORDER(R9, V24, V25);           \
	TO_BITS(V4, V6);                 \
	TO_BITS(V5, V7);                 \
	TO_BITS(V24, V3);                \
	TO_BITS(V25, V3);                \
	VADDP V24.B16, V4.B16, V4.B16; \
	VADDP V25.B16, V5.B16, V5.B16; \
	VADDP V5.B16, V4.B16, V4.B16;  \
	SPLIT_MASKS
