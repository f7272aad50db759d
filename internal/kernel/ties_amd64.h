// The searches of a leaf whose normalized keys may tie, assembled once for AVX2 and once
// for AVX-512. ties.go says what each function does. Beside the steps of
// steps_amd64.h, the including file defines:
//
//	BROADCAST_HIGH      copies SI to every lane of the vector that BROADCAST_GAP uses
//	EQUAL8(slot, mask)  records which slots of the group at R10 hold the key. slot is the
//	                    group's first, and mask is a free AVX-512 mask register
//	JOIN_EQUAL          R8 = mask of all slots recorded. R8 must be 0 before the first EQUAL8
//	BELOW8              CX = mask of the slots below DI in the group at R10, DX = those below SI

// NEXT_GROUP advances R10 by a group, but not past the last, which is at R11.
#define NEXT_GROUP \
	ADDQ    R9, R10;  \
	CMPQ    R10, R11; \
	CMOVQHI R11, R10

// EACH_GROUP runs STEP FlatGroups times, with R10 at each group of the leaf at BX. In a
// smaller leaf it repeats the last group, because the exit from a loop would be
// mispredicted. The first MinGroups groups always exist. It sets R13 to the number of
// slots, with which the caller cuts the repeats from its mask.
#define EACH_GROUP(STEP) \
	MOVQ  LeafRef_Norms(BX), R10;    \
	MOVQ  LinearModel_Last(BX), R13; \
	LEAQ  1(R13), R11;               \
	IMULQ R9, R11;                   \
	ADDQ  R10, R11;                  \
	LEAL  16(R13*8), R13;            \
	STEP(0, K0);                     \
	ADDQ  R9, R10;                   \
	STEP(8, K1);                     \
	ADDQ  R9, R10;                   \
	STEP(16, K2);                    \
	NEXT_GROUP;                      \
	STEP(24, K3);                    \
	NEXT_GROUP;                      \
	STEP(32, K4);                    \
	NEXT_GROUP;                      \
	STEP(40, K5);                    \
	NEXT_GROUP;                      \
	STEP(48, K6);                    \
	NEXT_GROUP;                      \
	STEP(56, K7)

// MATCH_WHOLE_LEAF sets R8, which must be 0, to the mask of the slots that hold the key in
// the leaf at BX. STEP is EQUAL8 or FETCH_AND_EQUAL8. BZHI clears the bits from R13 up.
#define MATCH_WHOLE_LEAF(STEP) \
	EACH_GROUP(STEP); \
	JOIN_EQUAL;       \
	BZHIQ R13, R8, R8

// FETCH_PAYLOADS prefetches three cache lines of the payloads of the group at R10, so that
// a lookup does not wait first for the norms and then for a payload.
#define FETCH_PAYLOADS \
	PREFETCHT0 -64(R10);  \
	PREFETCHT0 -128(R10); \
	PREFETCHT0 -192(R10)

#define FETCH_AND_EQUAL8(slot, mask) \
	FETCH_PAYLOADS; \
	EQUAL8(slot, mask)

// MATCH_WINDOW sets AX and R10 to the key's window in the leaf at BX, and DX to the mask
// of its slots that hold the key. Keys are placed near the middle of their windows, so it
// prefetches the payloads on both sides of the first group's norms.
#define MATCH_WINDOW \
	BUCKET;               \
	GROUP;                \
	PREFETCHT0 -128(R10); \
	PREFETCHT0 -64(R10);  \
	PREFETCHT0 64(R10);   \
	PREFETCHT0 128(R10);  \
	EQUAL16

// func matchSlots(ref *LeafRef, stride uintptr, norm int64) (slots uint64, group int)
//
// Its twin is matchSlotsPortable.
TEXT MATCH_SLOTS(SB), NOSPLIT, $0-40
	MOVQ ref+0(FP), BX
	MOVQ stride+8(FP), R9
	MOVQ norm+16(FP), DI
	XORL R8, R8
	BROADCAST_NORM
	CMPQ LinearModel_Slope(BX), R8
	JEQ  flat
	MATCH_WINDOW
	MOVQ DX, slots+24(FP)
	MOVQ AX, group+32(FP)
	LEAVE_VECTORS
	RET

flat:
	MOVQ R8, group+32(FP)
	MATCH_WHOLE_LEAF(EQUAL8)
	MOVQ R8, slots+24(FP)
	LEAVE_VECTORS
	RET

// SLOTS_BELOW_STEP adds one group to the masks belowLow, in R8, and belowHigh, in R12.
#define SLOTS_BELOW_STEP(slot, mask) \
	FETCH_PAYLOADS; \
	BELOW8;         \
	SHLQ $slot, CX; \
	SHLQ $slot, DX; \
	ORQ  CX, R8;    \
	ORQ  DX, R12

// func slotsBelow(ref *LeafRef, stride uintptr, low, high int64) (belowLow, belowHigh uint64)
//
// Its twin is slotsBelowPortable.
TEXT SLOTS_BELOW(SB), NOSPLIT, $0-48
	MOVQ  ref+0(FP), BX
	MOVQ  stride+8(FP), R9
	MOVQ  low+16(FP), DI
	MOVQ  high+24(FP), SI
	XORL  R8, R8
	XORL  R12, R12
	BROADCAST_NORM
	BROADCAST_HIGH
	EACH_GROUP(SLOTS_BELOW_STEP)
	BZHIQ R13, R8, R8
	BZHIQ R13, R12, R12
	MOVQ  R8, belowLow+32(FP)
	MOVQ  R12, belowHigh+40(FP)
	LEAVE_VECTORS
	RET
