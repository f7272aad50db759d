// The kernels of sorted_unsafe.go. The including file defines one more vector step,
// COUNT32: DX = how many of the 32 words at R10 are below the code. Narrower keys
// fit so few registers that AVX2 serves both tiers.

// BELOW_PAIR packs into out the comparisons with Y0 of two registers' worth of keys.
#define BELOW_PAIR(op, offset, out) \
	op        (offset)(R10), Y0, out;   \
	op        (offset+32)(R10), Y0, Y4; \
	VPACKSSDW Y4, out, out

// WINDOW_START is windowStartPortable: AX = the start of the window of DI in the array at BX.
#define WINDOW_START \
	XORL    AX, AX;                     \
	MOVQ    Sorted_Reach(BX), R9;       \
	TESTQ   R9, R9;                     \
	JLT     levels;                     \
	XORL    R8, R8;                     \
	MOVQ    DI, DX;                     \
	SUBQ    LinearModel_Base(BX), DX;          \
	CMOVQLT R8, DX;                     \
	MULXQ   LinearModel_Slope(BX), DX, AX;     \
	CMPQ    AX, LinearModel_Last(BX);          \
	CMOVQHI LinearModel_Last(BX), AX;          \
	MOVQ    Sorted_Table(BX), R10;      \
	MOVQ    8(R10)(AX*8), CX;           \
	MOVQ    (R10)(AX*8), AX;            \
	SUBQ    AX, CX;                     \
	MULXQ   CX, DX, CX;                 \
	ADDQ    CX, AX;                     \
	SUBQ    R9, AX;                     \
	CMOVQLT R8, AX;                     \
levels:                                 \
	MOVQ    (Sorted_Levels+8)(BX), R9;  \
	TESTQ   R9, R9;                     \
	JZ      keys;                       \
	MOVQ    Sorted_Levels(BX), SI;      \
	MOVQ    Sorted_Shift(BX), CX;       \
	SHRXQ   CX, AX, AX;                 \
	BROADCAST_NORM;                        \
level:                                  \
	MOVQ    (SI), R10;                  \
	COUNT16((R10)(AX*8), DX);           \
	ADDQ    DX, AX;                     \
	SHLQ    $4, AX;                     \
	ADDQ    $8, SI;                     \
	DECQ    R9;                         \
	JNZ     level;                      \
	ADDQ    AX, AX;                     \
keys:                                   \
	ANDQ    $-const_GroupSlots, AX;     \
	CMPQ    AX, Sorted_LastStart(BX);   \
	CMOVQGT Sorted_LastStart(BX), AX

// func prefetchSorted(s *Sorted, norm int64) (start int)
TEXT PREFETCH_SORTED(SB), NOSPLIT, $0-24
	MOVQ s+0(FP), BX
	MOVQ norm+8(FP), DI
	WINDOW_START
	MOVQ AX, start+16(FP)
	MOVQ Sorted_Width(BX), CX
	IMULQ CX, AX
	ADDQ Sorted_Keys(BX), AX
	SHLQ $3, CX // a quarter of the window
	LEAQ (AX)(CX*2), DX
	PREFETCHT0 (AX)
	PREFETCHT0 (AX)(CX*1)
	PREFETCHT0 (DX)
	PREFETCHT0 (DX)(CX*1)
	PREFETCHT0 -1(DX)(CX*2)
	LEAVE_VECTORS
	RET

// func guessRank(s *Sorted, norm, bound int64) (start, below int)
TEXT GUESS_RANK(SB), NOSPLIT, $0-40
	MOVQ s+0(FP), BX
	MOVQ norm+8(FP), DI
	WINDOW_START
	MOVQ AX, start+24(FP)
	MOVQ Sorted_Keys(BX), R10
	CMPQ Sorted_Width(BX), $4
	JLE  narrow
	MOVQ bound+16(FP), DI
	LEAQ (R10)(AX*8), R10
	BROADCAST_NORM
	COUNT32
	MOVQ DX, below+32(FP)
	LEAVE_VECTORS
	RET

narrow:
	LEAQ         bound+16(FP), DI
	JLT          narrower
	LEAQ         (R10)(AX*4), R10
	VPBROADCASTD 4(DI), Y0
	BELOW_PAIR(VPCMPGTD, 0, Y2)
	BELOW_PAIR(VPCMPGTD, 64, Y3)
	VPACKSSWB    Y3, Y2, Y2

count:
	VPMOVMSKB Y2, DX
	POPCNTL   DX, DX
	MOVQ      DX, below+32(FP)
	VZEROUPPER
	RET

narrower:
	CMPQ         Sorted_Width(BX), $1
	JEQ          bytes
	VPBROADCASTW 6(DI), Y0
	VPCMPGTW     (R10)(AX*2), Y0, Y2
	VPCMPGTW     32(R10)(AX*2), Y0, Y3
	VPACKSSWB    Y3, Y2, Y2
	JMP          count

bytes:
	VPBROADCASTB 7(DI), Y0
	VPCMPGTB     (R10)(AX*1), Y0, Y2
	JMP          count
