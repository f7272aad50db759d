// The NEON steps that steps_arm64.h is written in. A vector holds two norms, so a group
// takes four. A suffix says how a vector is divided: D2 is two lanes of 64 bits, S4 four
// of 32, H8 eight of 16, and B16 sixteen bytes.
//
// A comparison marks a lane by setting it to all ones. NEON cannot gather marks into a
// mask, so each step narrows them until they fit a general register. VUZP1 keeps every
// other lane of two vectors, and VADDP adds neighbouring lanes. F4 is the low 64 bits of
// V4.
//
//	V0         the key, in both lanes
//	V1         Gap, in both lanes
//	V2         the bytes 1, 2, 4, ..., 128, twice: the bit of each slot of a group
//	V3         zero
//	V4 to V31  scratch

#include "opcodes_arm64.h"

// BROADCAST_NORM loads V0.
#define BROADCAST_NORM VDUP rNorm, V0.D2

// BROADCAST_GAP loads V1, V2 and V3.
#define BROADCAST_GAP \
	MOVD $orderConstants<>(SB), R8; \
	VLD1 (R8), [V1.D2, V2.D2, V3.D2]

DATA  orderConstants<>+0(SB)/8, $const_Gap
DATA  orderConstants<>+8(SB)/8, $const_Gap
DATA  orderConstants<>+16(SB)/8, $0x8040201008040201
DATA  orderConstants<>+24(SB)/8, $0x8040201008040201
GLOBL orderConstants<>(SB), RODATA|NOPTR, $48

// LOAD8 loads the eight norms at an address into V16 to V19.
#define LOAD8(norms) VLD1 (norms), [V16.D2, V17.D2, V18.D2, V19.D2]

// BELOW8 marks in V20 to V23 the loaded norms that are below the vector whose number is
// with.
#define BELOW8(with) \
	CMGT(16, with, 20); \
	CMGT(17, with, 21); \
	CMGT(18, with, 22); \
	CMGT(19, with, 23)

// EQUAL8 marks in V20 to V23 the loaded norms that equal the key.
#define EQUAL8 \
	VCMEQ V16.D2, V0.D2, V20.D2; \
	VCMEQ V17.D2, V0.D2, V21.D2; \
	VCMEQ V18.D2, V0.D2, V22.D2; \
	VCMEQ V19.D2, V0.D2, V23.D2

// NARROW8 packs the marks in V20 to V23 into the 16-bit lanes of out.
#define NARROW8(out) \
	VUZP1 V21.S4, V20.S4, V20.S4; \
	VUZP1 V23.S4, V22.S4, V22.S4; \
	VUZP1 V22.H8, V20.H8, out.H8

// SUM8 marks which of eight separators are below the key. It adds up the marks, which are
// -1 each, in the two lanes of out.
#define SUM8(seps, out) \
	LOAD8(seps);                 \
	BELOW8(0);                   \
	VADD V21.D2, V20.D2, V20.D2; \
	VADD V23.D2, V22.D2, V22.D2; \
	VADD V22.D2, V20.D2, out.D2

// COUNT8 and COUNT16 set n to minus the number of separators below the key, among the 8 or
// 16 at seps.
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

// EQUAL16 compares the groups at rNorms and rNext with the key. It sets bits 4*i to 4*i+3
// of rUpper if slot i holds the key.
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

// ORDER marks in the vector below a group's norms that are below V0, and in entries those
// below V1. With Gap in V1, those are all but the gaps.
#define ORDER(norms, below, entries) \
	LOAD8(norms);   \
	BELOW8(0);      \
	NARROW8(below); \
	BELOW8(1);      \
	NARROW8(entries)

// TO_BITS packs two groups' marks into the bytes of first, and keeps in each byte only its
// slot's bit. Three rounds of VADDP then leave one byte of mask for each group.
#define TO_BITS(first, second) \
	VUZP1 second.B16, first.B16, first.B16; \
	VAND  V2.B16, first.B16, first.B16

// SPLIT_MASKS does the last round of VADDP on V4, whose first two 32-bit lanes are then
// the masks of the slots below the key and of the entries. It sets rLower to the first,
// and rUpper to the entries that are not in it.
#define SPLIT_MASKS \
	VADDP V4.B16, V4.B16, V4.B16; \
	FMOVD F4, R8;                 \
	MOVWU R8, rLower;             \
	EOR   R8>>32, rLower, rUpper

// ORDER8 and ORDER24 compare one or three groups from rNorms on. They set rLower to the
// mask of the slots below the key, and rUpper to the mask of the other entries.
#define ORDER8 \
	ORDER(rNorms, V4, V5);        \
	TO_BITS(V4, V3);              \
	TO_BITS(V5, V3);              \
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
	TO_BITS(V4, V6);               \
	TO_BITS(V5, V7);               \
	TO_BITS(V24, V3);              \
	TO_BITS(V25, V3);              \
	VADDP V24.B16, V4.B16, V4.B16; \
	VADDP V25.B16, V5.B16, V5.B16; \
	VADDP V5.B16, V4.B16, V4.B16;  \
	SPLIT_MASKS
