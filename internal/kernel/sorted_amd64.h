// The search of a sorted slice, assembled once for AVX2 and once for AVX-512.
// sorted_unsafe.go says what each function does. Beside the steps of steps_amd64.h, the
// including file defines:
//
//	COUNT32  DX = how many of the 32 int64s at R10 are below DI, once that is broadcast
//
// Narrower keys fit in so few vectors that both tiers compare them with AVX2.

// BELOW_PAIR compares Y0 with the 64 bytes of keys at an offset from R10, and packs the
// results into out at half their width. It overwrites Y4.
#define BELOW_PAIR(op, offset, out) \
	op        (offset)(R10), Y0, out;   \
	op        (offset+32)(R10), Y0, Y4; \
	VPACKSSDW Y4, out, out

// WINDOW_START sets AX to the start of the window for the key DI, in the *Sorted at BX.
// Its twin is windowStartPortable.
#define WINDOW_START \
	XORL    AX, AX;               \
	MOVQ    Sorted_Reach(BX), R9; \
	TESTQ   R9, R9;               \
	JLT     levels;                        \ // NoPrediction
	XORL    R8, R8;                        \
	MOVQ    DI, DX;                        \
	SUBQ    LinearModel_Base(BX), DX;      \
	CMOVQLT R8, DX;                        \
	MULXQ   LinearModel_Slope(BX), DX, AX; \ // AX = the bucket, DX = the fraction
	CMPQ    AX, LinearModel_Last(BX);      \
	CMOVQHI LinearModel_Last(BX), AX;      \
	MOVQ    Sorted_Table(BX), R10;         \
	MOVQ    8(R10)(AX*8), CX;              \
	MOVQ    (R10)(AX*8), AX;               \
	SUBQ    AX, CX;                        \ // the number of keys in the bucket
	MULXQ   CX, DX, CX;                    \
	ADDQ    CX, AX;                        \ // AX = Sorted.Predict(key)
	SUBQ    R9, AX;                        \
	CMOVQLT R8, AX;                        \ // AX = max(AX-Reach, 0)
levels:                                    \
	MOVQ    (Sorted_Levels+8)(BX), R9;     \ // R9 = the levels left
	TESTQ   R9, R9;                        \
	JZ      keys;                          \
	MOVQ    Sorted_Levels(BX), SI;         \
	MOVQ    Sorted_Shift(BX), CX;          \
	SHRXQ   CX, AX, AX;                    \
	BROADCAST_NORM;                        \
level:                                     \
	MOVQ    (SI), R10;                     \
	COUNT16((R10)(AX*8), DX);              \
	ADDQ    DX, AX;                        \
	SHLQ    $4, AX;                        \ // times LevelWindow
	ADDQ    $8, SI;                        \
	DECQ    R9;                            \
	JNZ     level;                         \
	ADDQ    AX, AX;                        \ // times SortedWindow/LevelWindow
keys:                                      \
	ANDQ    $-const_GroupSlots, AX;        \
	CMPQ    AX, Sorted_LastStart(BX);      \
	CMOVQGT Sorted_LastStart(BX), AX

// func prefetchSorted(s *Sorted, norm int64) (start int)
//
// Its twin is prefetchSortedPortable.
TEXT PREFETCH_SORTED(SB), NOSPLIT, $0-24
	MOVQ       s+0(FP), BX
	MOVQ       norm+8(FP), DI
	WINDOW_START
	MOVQ       AX, start+16(FP)
	MOVQ       Sorted_Width(BX), CX
	IMULQ      CX, AX
	ADDQ       Sorted_Keys(BX), AX // the window's address
	SHLQ       $3, CX              // a quarter of the window
	LEAQ       (AX)(CX*2), DX
	PREFETCHT0 (AX)
	PREFETCHT0 (AX)(CX*1)
	PREFETCHT0 (DX)
	PREFETCHT0 (DX)(CX*1)
	PREFETCHT0 -1(DX)(CX*2)        // its last byte
	LEAVE_VECTORS
	RET

// func guessRank(s *Sorted, norm, bound int64) (start, below int)
//
// Its twin is guessRankPortable.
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
	// Keys of 4 bytes. A narrow bound is the top bytes of the argument, which come last.
	LEAQ         bound+16(FP), DI
	JLT          narrower
	LEAQ         (R10)(AX*4), R10
	VPBROADCASTD 4(DI), Y0
	BELOW_PAIR(VPCMPGTD, 0, Y2)
	BELOW_PAIR(VPCMPGTD, 64, Y3)
	VPACKSSWB    Y3, Y2, Y2

count:
	VPMOVMSKB Y2, DX // Y2 has a byte for each key, in any order
	POPCNTL   DX, DX
	MOVQ      DX, below+32(FP)
	VZEROUPPER
	RET

narrower:
	CMPQ         Sorted_Width(BX), $1
	JEQ          bytes
	VPBROADCASTW 6(DI), Y0 // keys of 2 bytes
	VPCMPGTW     (R10)(AX*2), Y0, Y2
	VPCMPGTW     32(R10)(AX*2), Y0, Y3
	VPACKSSWB    Y3, Y2, Y2
	JMP          count

bytes:
	VPBROADCASTB 7(DI), Y0
	VPCMPGTB     (R10)(AX*1), Y0, Y2
	JMP          count
