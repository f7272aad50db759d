// The AVX2 steps of write_amd64.h, which describes them, and tryDelete, which both tiers
// share. A vector holds four lanes, so a window's norms take four vectors. AVX2 cannot
// shift across vectors. So SHIFT rotates each one, and then replaces the lane that wrapped
// around by that of the neighbouring vector.

// rotation holds 32-bit indexes for VPERMD. The 32 bytes at offset 0 rotate a vector one
// lane up, and those at offset 16 rotate it one lane down.
DATA  rotation<>+0(SB)/8, $0x0000000700000006
DATA  rotation<>+8(SB)/8, $0x0000000100000000
DATA  rotation<>+16(SB)/8, $0x0000000300000002
DATA  rotation<>+24(SB)/8, $0x0000000500000004
DATA  rotation<>+32(SB)/8, $0x0000000700000006
DATA  rotation<>+40(SB)/8, $0x0000000100000000
GLOBL rotation<>(SB), RODATA|NOPTR, $48

// wrapped selects, at the same two offsets, the lane that the rotation wraps around.
DATA  wrapped<>+0(SB)/8, $-1
DATA  wrapped<>+8(SB)/8, $0
DATA  wrapped<>+16(SB)/8, $0
DATA  wrapped<>+24(SB)/8, $0
DATA  wrapped<>+32(SB)/8, $0
DATA  wrapped<>+40(SB)/8, $-1
GLOBL wrapped<>(SB), RODATA|NOPTR, $48

// toSign holds, for each lane i of a window, the shift that takes bit i to the sign bit.
// The sign is all that the blend instruction VBLENDVPD reads.
DATA  toSign<>+0(SB)/8, $63
DATA  toSign<>+8(SB)/8, $62
DATA  toSign<>+16(SB)/8, $61
DATA  toSign<>+24(SB)/8, $60
DATA  toSign<>+32(SB)/8, $59
DATA  toSign<>+40(SB)/8, $58
DATA  toSign<>+48(SB)/8, $57
DATA  toSign<>+56(SB)/8, $56
DATA  toSign<>+64(SB)/8, $55
DATA  toSign<>+72(SB)/8, $54
DATA  toSign<>+80(SB)/8, $53
DATA  toSign<>+88(SB)/8, $52
DATA  toSign<>+96(SB)/8, $51
DATA  toSign<>+104(SB)/8, $50
DATA  toSign<>+112(SB)/8, $49
DATA  toSign<>+120(SB)/8, $48
GLOBL toSign<>(SB), RODATA|NOPTR, $128

#define IF_PRESENT(label) \
	EQUAL16;      \
	TESTL DX, DX; \
	JNE   label

#define PRESENT_LANES
#define LOAD_BEFORE

#define BELOW_WINDOW \
	MASK8(VPCMPGTQ, (R10), Y0, CX);       \
	MASK8(VPCMPGTQ, (R10)(R9*1), Y0, DX); \
	SHLL $8, DX;                          \
	ORL  DX, CX;                          \
	MASK8(VPCMPGTQ, (R11), Y0, DX);       \
	MASK8(VPCMPGTQ, (R11), Y1, R11)

// SIGNS spreads a 16-bit mask over four vectors: bit i becomes the sign of lane i.
#define SIGNS(mask, a, b, c, d) \
	VMOVQ        mask, X7;               \
	VPBROADCASTQ X7, Y7;                 \
	VPSLLVQ      toSign<>+0(SB), Y7, a;  \
	VPSLLVQ      toSign<>+32(SB), Y7, b; \
	VPSLLVQ      toSign<>+64(SB), Y7, c; \
	VPSLLVQ      toSign<>+96(SB), Y7, d

// PLAN_SHIFT prepares for SHIFT. Y8 to Y11 select the lanes that stay, and Y12 to Y15 the
// new entry's. Y1 is the rotation for the step DI, and Y6 selects the lane that wraps.
#define PLAN_SHIFT \
	NOTL    R9;                    \
	SIGNS(R9, Y8, Y9, Y10, Y11);   \
	SIGNS(DX, Y12, Y13, Y14, Y15); \
	LEAQ    rotation<>(SB), DX;    \
	VMOVDQU 8(DX)(DI*8), Y1;       \
	LEAQ    wrapped<>(SB), DX;     \
	VMOVDQU 8(DX)(DI*8), Y6

// SHIFT_FOUR stores four lanes at to. Each comes from rotated, except that the lane that
// wrapped comes from beside, those selected by stay from the memory at from, and the one
// selected by fresh from Y0.
#define SHIFT_FOUR(rotated, beside, stay, fresh, from, to) \
	VBLENDVPD Y6, beside, rotated, Y7; \
	VBLENDVPD stay, from, Y7, Y7;      \
	VBLENDVPD fresh, Y0, Y7, Y7;       \
	VMOVDQU   Y7, to

// SHIFT shifts the window's norms or its values, and inserts Y0. It reads the first group
// at at(R10), and stores the two groups at toFirst(base) and toSecond(base). An inner
// vector has a neighbour on each side, so VPBLENDD joins the half of each that may be
// needed.
#define SHIFT(at, base, toFirst, toSecond) \
	VPERMD   (at)(R10), Y1, Y2;                                       \
	VPERMD   (at+32)(R10), Y1, Y3;                                    \
	VPERMD   (at+STRIDE)(R10), Y1, Y4;                                \
	VPERMD   (at+STRIDE+32)(R10), Y1, Y5;                             \
	SHIFT_FOUR(Y2, Y3, Y8, Y12, (at)(R10), (toFirst)(base));          \
	VPBLENDD $0xF0, Y4, Y2, Y7;                                       \
	SHIFT_FOUR(Y3, Y7, Y9, Y13, (at+32)(R10), (toFirst+32)(base));    \
	VPBLENDD $0xF0, Y5, Y3, Y7;                                       \
	SHIFT_FOUR(Y4, Y7, Y10, Y14, (at+STRIDE)(R10), (toSecond)(base)); \
	SHIFT_FOUR(Y5, Y4, Y11, Y15, (at+STRIDE+32)(R10), (toSecond+32)(base))

#define SHIFT_NORMS \
	PLAN_SHIFT; \
	SHIFT(0, R10, 0, STRIDE)

// With values of no size, only the norms shift.
#define TRY_INSERT ·tryInsertKeyAVX2
#define STRIDE 64
#define LOAD_WINDOW
#define SHIFT_WINDOW SHIFT_NORMS
#include "write_amd64.h"
#undef TRY_INSERT
#undef STRIDE
#undef LOAD_WINDOW
#undef SHIFT_WINDOW

// Values of eight bytes shift in place.
#define TRY_INSERT ·tryInsertAVX2
#define STRIDE 128
#define LOAD_WINDOW FETCH_VALUES
#define SHIFT_WINDOW \
	SHIFT_NORMS;                           \
	VPBROADCASTQ Insertion_Value(R14), Y0; \
	SHIFT(-64, R10, -64, 64)
#include "write_amd64.h"
#undef TRY_INSERT
#undef SHIFT_WINDOW

// Pointers go to the PointerInsertion, for Go to store.
#define TRY_INSERT ·tryInsertPointerAVX2
#define SHIFT_WINDOW \
	SHIFT_NORMS;                                    \
	MOVQ         R10, PointerInsertion_window(R14); \
	VPBROADCASTQ Insertion_Value(R14), Y0;          \
	SHIFT(-64, R14, PointerInsertion_values, PointerInsertion_values+64)
#include "write_amd64.h"

// CLEAR_FOUR replaces the key by Gap wherever it is among four norms. Y0 holds the key,
// and Y1 the key XOR Gap.
#define CLEAR_FOUR(norms) \
	VPCMPEQQ norms, Y0, Y2; \
	VPAND    Y1, Y2, Y2;    \
	VPXOR    norms, Y2, Y2; \
	VMOVDQU  Y2, norms

// NOTE_COUNTS saves the addresses of child AX of the node at BX and of its Block. Both have their
// count at the same offset.
#define NOTE_COUNTS(child, block) \
	BLOCK_OF(DX);       \
	VMOVQ DX, block;    \
	CHILD_ENTRY(child); \
	LEAQ  (child)(DX*8), child

#define NOTE_UPPER_COUNTS NOTE_COUNTS(R12, X12)

// func tryDelete(root *Root, norm int64, owner uint64) (value Payload)
//
// Its twin is tryDeletePortable. R13 is the *Leaf. R14 and X14 point to the leaf's Child and
// Block in its parent, and R12 and X12 to the parent's in the root. In a tree too low to have
// them they point to the arguments, where the count is norm, which is free to be overwritten. So
// the decrements need no branch.
TEXT ·tryDeleteAVX2(SB), NOSPLIT, $0-32
	ENTER
	IF_GAP(decline)
	CMPQ Root_Height(SI), $const_maxDeleteHeight
	JGT  decline
	BROADCAST_NORM
	LEAQ root+0(FP), R12
	MOVQ R12, R14
	VMOVQ R12, X12
	VMOVQ R12, X14
	PARENT
	NOTE_COUNTS(R14, X14)
	LEAF
	BUCKET
	GROUP
	FETCH_VALUES
	MOVQ Leaf_Owner(R13), DX
	CMPQ DX, owner+16(FP)
	JNE  decline

	// If the program races, the parent's copy of the LeafRef may be torn. Check it against
	// the leaf, so that the stores below stay inside the leaf's memory.
	MOVQ LeafRef_Norms(BX), DX
	CMPQ DX, LeafRef_Norms(R13)
	JNE  decline
	CMPQ AX, LinearModel_Last(R13)
	JHI  decline

	MOVQ       Leaf_Used(R13), R15
	PREFETCHT0 (R15)(AX*1)
	EQUAL16
	TZCNTL     DX, R11         // the key's lane in the window
	JCS        decline
	LEAL       (R11)(AX*8), CX // its slot
	CMPW       CX, Leaf_First(R13)
	JEQ        decline
	INCL       CX
	CMPW       CX, Leaf_End(R13)
	JEQ        decline
	MOVWLZX    Leaf_Len(R13), CX
	CMPW       CX, Leaf_MinLen(R13)
	JLE        decline

	XORW         DX, (R15)(AX*1)      // clear its bit in the bitmap
	VPBROADCASTQ gap<>(SB), Y1
	VPXOR        Y0, Y1, Y1
	CLEAR_FOUR((R10))
	CLEAR_FOUR(32(R10))
	CLEAR_FOUR((R10)(R9*1))
	CLEAR_FOUR(32(R10)(R9*1))
	DECW         Leaf_Len(R13)
	DECW         Leaf_BuiltLen(R13)
	MOVW         R8, Leaf_RunAt(R13)
	CMPW         Leaf_Writes(R13), $-1
	ADCW         R8, Leaf_Writes(R13) // add 1, unless Writes is at its maximum
	DECQ         Child_Count(R12)
	DECQ         Child_Count(R14)
	VMOVQ        X12, R12
	VMOVQ        X14, R14
	DECQ         Block_Count(R12)
	DECQ         Block_Count(R14)
	MOVL         R11, DX
	VALUE
	MOVQ         R10, value+24(FP)
	LEAVE_VECTORS
	RET

decline:
	MOVQ R8, value+24(FP)
	LEAVE_VECTORS
	RET

	PARENT_RARE(NOTE_UPPER_COUNTS, FETCH_4_CHILDREN, FETCH_16_CHILDREN)

rootIsLeaf:
	MOVQ BX, R13
	JMP  descended
	LEAF_RARE
