// The kernels of wide.go, assembled once for each vector width. Beside the
// steps of steps_amd64.h, the including file defines:
//
//	BROADCAST_HIGH    copies SI to every lane of the register of BROADCAST_GAP
//	EQUAL8         notes the lanes of the group at R10 that equal the code, given its
//	               first slot and a mask register that is free
//	JOIN_EQUAL     R8, which was 0, = the slots noted
//	BELOW8         CX = its lanes below the code, DX = those below SI
//	MISMATCH       as for image_amd64.h

// EACH_GROUP runs STEP with R10 at each of FlatGroups groups of the leaf at BX.
// Past the leaf's end it stays at the last group: a loop's exit could not be
// predicted. It leaves the number of slots in R13.
#define NEXT_GROUP \
	ADDQ    R9, R10;  \
	CMPQ    R10, R11; \
	CMOVQHI R11, R10

#define EACH_GROUP(STEP) \
	MOVQ  LeafRef_Norms(BX), R10; \
	MOVQ  LinearModel_Last(BX), R13; \
	LEAQ  1(R13), R11;        \
	IMULQ R9, R11;            \
	ADDQ  R10, R11;           \
	LEAL  16(R13*8), R13;     \
	STEP(0, K0);                  \
	ADDQ  R9, R10;            \
	STEP(8, K1);                  \
	ADDQ  R9, R10;            \
	STEP(16, K2);                 \
	NEXT_GROUP;               \
	STEP(24, K3);                 \
	NEXT_GROUP;               \
	STEP(32, K4);                 \
	NEXT_GROUP;               \
	STEP(40, K5);                 \
	NEXT_GROUP;               \
	STEP(48, K6);                 \
	NEXT_GROUP;               \
	STEP(56, K7)

// MATCH_WHOLE_LEAF sets R8, which is 0, to the slots of the leaf at BX that hold DI.
#define MATCH_WHOLE_LEAF(STEP) \
	EACH_GROUP(STEP); \
	JOIN_EQUAL;       \
	BZHIQ R13, R8, R8

// A lone search cannot afford to wait for the codes, and then for the payloads.
#define FETCH_PAYLOADS \
	PREFETCHT0 -64(R10);  \
	PREFETCHT0 -128(R10); \
	PREFETCHT0 -192(R10)

#define FETCH_AND_EQUAL8(slot, mask) \
	FETCH_PAYLOADS; \
	EQUAL8(slot, mask)

// MATCH_WINDOW sets DX to those in the window, which is group AX at R10. Keys aim
// at its middle, so it fetches the payloads on both sides of the first codes.
#define MATCH_WINDOW \
	CELL;                 \
	GROUP;                \
	PREFETCHT0 -128(R10); \
	PREFETCHT0 -64(R10);  \
	PREFETCHT0 64(R10);   \
	PREFETCHT0 128(R10);  \
	EQUAL16

// func matchSlots(ref *LeafRef, stride uintptr, norm int64) (slots uint64, group int)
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

#define SLOTS_BELOW_STEP(slot, mask) \
	FETCH_PAYLOADS; \
	BELOW8;         \
	SHLQ $slot, CX; \
	SHLQ $slot, DX; \
	ORQ  CX, R8;    \
	ORQ  DX, R12

// func slotsBelow(ref *LeafRef, stride uintptr, low, high int64) (belowLow, belowHigh uint64)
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

// The loop expects each text to be below, so their cache misses overlap, and it is
// mispredicted once, where a bisection would be at every other step.
//
// func scanTies(texts *TextKeys, slots uint64, text string, from int) (left uint64, equal bool)
TEXT SCAN_TIES(SB), NOSPLIT, $0-49
	MOVQ texts+0(FP), AX
	MOVQ TextKeys_First(AX), BX
	MOVQ TextKeys_Payload(AX), R10
	MOVQ TextKeys_Stride(AX), R9
	MOVQ slots+8(FP), SI
	MOVQ text_base+16(FP), R14
	MOVQ text_len+24(FP), R15
	MOVQ from+32(FP), DI

next:
	TZCNTQ  SI, AX
	JCS     passed
	MOVL    AX, CX
	SHRL    $3, AX
	ANDL    $7, CX
	IMULQ   R9, AX
	IMULQ   R10, CX
	ADDQ    CX, AX
	MOVQ    (BX)(AX*1), R11
	MOVQ    8(BX)(AX*1), AX
	MOVQ    AX, DX
	CMPQ    DX, R15
	CMOVQGT R15, DX
	CMPQ    DX, $8
	JLT     portable
	MOVQ    DI, CX
	MISMATCH(sameBytes)

compared:
	JLS   stopped
	BLSRQ SI, SI
	JMP   next

sameBytes:
	CMPQ R15, AX
	JMP  compared

passed:
	CMPQ SI, $1 // not equal

stopped:
	SETEQ equal+48(FP)
	MOVQ  SI, left+40(FP)
	LEAVE_VECTORS
	RET

portable:
	LEAVE_VECTORS
	JMP ·scanTiesPortable(SB)
