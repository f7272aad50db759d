//go:build !purego

// The NEON kernels of sorted_unsafe.go.

#include "go_asm.h"
#include "textflag.h"
#include "steps_arm64.h"

// START is startPortable: rIndex = the start of the window of rCode in the array at rNode.
#define START \
	MOVD   ZR, rIndex;                        \
	MOVD   Sorted_Reach(rNode), rBudget;      \
	TBNZ   $63, rBudget, levels;              \
	MOVD   Line_Base(rNode), R8;              \
	MOVD   Line_Slope(rNode), R9;             \
	SUBS   R8, rCode, R8;                     \
	CSEL   LT, ZR, R8, R8;                    \
	UMULH  R9, R8, rIndex;                    \
	MUL    R9, R8, R8;                        \
	MOVD   Line_Last(rNode), R9;              \
	CMP    R9, rIndex;                        \
	CSEL   HI, R9, rIndex, rIndex;            \
	MOVD   Sorted_Table(rNode), rCodes;       \
	ADD    rIndex<<3, rCodes;                 \
	LDP    (rCodes), (rIndex, R9);            \
	SUB    rIndex, R9;                        \
	UMULH  R9, R8, R8;                        \
	ADD    R8, rIndex;                        \
	SUBS   rBudget, rIndex, rIndex;           \
	CSEL   LT, ZR, rIndex, rIndex;            \
levels:                                       \
	MOVD   (Sorted_Levels+8)(rNode), rHeight; \
	CBZ    rHeight, keys;                     \
	MOVD   Sorted_Levels(rNode), rNext;       \
	MOVD   Sorted_Shift(rNode), R8;           \
	LSR    R8, rIndex;                        \
	SPREAD_CODE;                              \
level:                                        \
	MOVD.P 8(rNext), rCodes;                  \
	ADD    rIndex<<3, rCodes;                 \
	COUNT16(rCodes, R8);                      \
	SUB    R8, rIndex;                        \
	LSL    $4, rIndex;                        \
	SUB    $1, rHeight;                       \
	CBNZ   rHeight, level;                    \
	LSL    $1, rIndex;                        \
keys:                                         \
	AND    $-const_GroupSlots, rIndex;        \
	MOVD   Sorted_LastStart(rNode), R8;       \
	CMP    R8, rIndex;                        \
	CSEL   GT, R8, rIndex, rIndex

// func aim(s *Sorted, code int64) (start int)
TEXT ·aim(SB), NOSPLIT, $0-24
	IF_PORTABLE(portable)
	MOVD s+0(FP), rNode
	MOVD code+8(FP), rCode
	START
	MOVD rIndex, start+16(FP)
	MOVD Sorted_Width(rNode), rStride
	MOVD Sorted_Keys(rNode), rCodes
	MADD rStride, rCodes, rIndex, rCodes
	ADD  rStride<<5, rCodes, rNext
	SUB  $1, rNext
	FETCH((rNext))

line:
	FETCH((rCodes))
	ADD $64, rCodes
	CMP rNext, rCodes
	BLO line
	RET

portable:
	B ·aimPortable(SB)

// func guess(s *Sorted, code, bound int64) (start, below int)
TEXT ·guess(SB), NOSPLIT, $0-40
	IF_PORTABLE(portable)
	MOVD s+0(FP), rNode
	MOVD Sorted_Width(rNode), rStride
	TBZ  $3, rStride, portable // keys narrower than a code
	MOVD code+8(FP), rCode
	START
	MOVD rIndex, start+24(FP)
	MOVD bound+16(FP), rCode
	MOVD Sorted_Keys(rNode), rCodes
	ADD  rIndex<<3, rCodes
	ADD  $128, rCodes, rNext
	SPREAD_CODE
	COUNT16(rCodes, R8)
	COUNT16(rNext, R9)
	ADD  R9, R8
	NEG  R8, R8
	MOVD R8, below+32(FP)
	RET

portable:
	B ·guessPortable(SB)
