//go:build !purego

// The NEON search of a sorted slice. sorted_unsafe.go says what each function does, and
// steps_arm64.h explains the steps. Here rNode is the *Sorted, and rStride the width of a
// key.

#include "go_asm.h"
#include "textflag.h"
#include "steps_arm64.h"

// WINDOW_START sets rIndex to the start of the key's window. Its twin is
// windowStartPortable.
#define WINDOW_START \
	MOVD   ZR, rIndex;                   \
	MOVD   Sorted_Reach(rNode), rBudget; \
	TBNZ   $63, rBudget, levels;              \ // NoPrediction
	MOVD   LinearModel_Base(rNode), R8;       \
	MOVD   LinearModel_Slope(rNode), R9;      \
	SUBS   R8, rNorm, R8;                     \
	CSEL   LT, ZR, R8, R8;                    \
	UMULH  R9, R8, rIndex;                    \ // the bucket
	MUL    R9, R8, R8;                        \ // the fraction
	MOVD   LinearModel_Last(rNode), R9;       \
	CMP    R9, rIndex;                        \
	CSEL   HI, R9, rIndex, rIndex;            \
	MOVD   Sorted_Table(rNode), rNorms;       \
	ADD    rIndex<<3, rNorms;                 \
	LDP    (rNorms), (rIndex, R9);            \
	SUB    rIndex, R9;                        \ // the number of keys in the bucket
	UMULH  R9, R8, R8;                        \
	ADD    R8, rIndex;                        \ // Sorted.Predict(key)
	SUBS   rBudget, rIndex, rIndex;           \
	CSEL   LT, ZR, rIndex, rIndex;            \ // less Reach, and at least 0
levels:                                       \
	MOVD   (Sorted_Levels+8)(rNode), rHeight; \ // len(Levels)
	CBZ    rHeight, keys;                     \
	MOVD   Sorted_Levels(rNode), rNext;       \
	MOVD   Sorted_Shift(rNode), R8;           \
	LSR    R8, rIndex;                        \
	BROADCAST_NORM;                           \
level:                                        \
	MOVD.P 8(rNext), rNorms;                  \
	ADD    rIndex<<3, rNorms;                 \
	COUNT16(rNorms, R8);                      \
	SUB    R8, rIndex;                        \
	LSL    $4, rIndex;                        \ // times LevelWindow
	SUB    $1, rHeight;                       \
	CBNZ   rHeight, level;                    \
	LSL    $1, rIndex;                        \ // times SortedWindow/LevelWindow
keys:                                         \
	AND    $-const_GroupSlots, rIndex;        \
	MOVD   Sorted_LastStart(rNode), R8;       \
	CMP    R8, rIndex;                        \
	CSEL   GT, R8, rIndex, rIndex

// func prefetchSorted(s *Sorted, norm int64) (start int)
//
// Its twin is prefetchSortedPortable.
TEXT ·prefetchSorted(SB), NOSPLIT, $0-24
	IF_PORTABLE(portable)
	MOVD s+0(FP), rNode
	MOVD norm+8(FP), rNorm
	WINDOW_START
	MOVD rIndex, start+16(FP)
	MOVD Sorted_Width(rNode), rStride
	MOVD Sorted_Keys(rNode), rNorms
	MADD rStride, rNorms, rIndex, rNorms // the window's first byte
	ADD  rStride<<5, rNorms, rNext
	SUB  $1, rNext                       // and its last
	FETCH((rNext))

cacheLine:
	FETCH((rNorms))
	ADD $64, rNorms
	CMP rNext, rNorms
	BLO cacheLine
	RET

portable:
	B ·prefetchSortedPortable(SB)

// func guessRank(s *Sorted, norm, bound int64) (start, below int)
//
// Its twin is guessRankPortable, which also handles keys of fewer than 8 bytes.
TEXT ·guessRank(SB), NOSPLIT, $0-40
	IF_PORTABLE(portable)
	MOVD s+0(FP), rNode
	MOVD Sorted_Width(rNode), rStride
	TBZ  $3, rStride, portable // the width is not 8
	MOVD norm+8(FP), rNorm
	WINDOW_START
	MOVD rIndex, start+24(FP)
	MOVD bound+16(FP), rNorm
	MOVD Sorted_Keys(rNode), rNorms
	ADD  rIndex<<3, rNorms
	ADD  $128, rNorms, rNext
	BROADCAST_NORM
	COUNT16(rNorms, R8)
	COUNT16(rNext, R9)
	ADD  R9, R8
	NEG  R8, R8
	MOVD R8, below+32(FP)
	RET

portable:
	B ·guessRankPortable(SB)
