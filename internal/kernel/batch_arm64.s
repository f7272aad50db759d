//go:build !purego

// The NEON kernels that work on batches. kernel.go says what each one does.

#include "go_asm.h"
#include "textflag.h"
#include "steps_arm64.h"

#define rWindows R21
#define rBatch   R22
#define rLeft    R23

// ENTER_CODES and NEXT_CODE loop over a batch's codes, and end at done.
#define ENTER_CODES \
	MOVD root+0(FP), rRoot;           \
	MOVD Root_Stride(rRoot), rStride; \
	MOVD codes_base+8(FP), rBatch;    \
	MOVD codes_len+16(FP), rLeft

#define NEXT_CODE \
	SUBS   $1, rLeft;        \
	BLT    done;             \
	MOVD.P 8(rBatch), rCode; \
	SPREAD_CODE

// func locate(root *Root, codes []int64, windows *Batch)
TEXT ·locate(SB), NOSPLIT, $0-40
	IF_PORTABLE(portable)
	ENTER_CODES
	MOVD windows+32(FP), rWindows

next:
	NEXT_CODE
	DESCEND
	CELL
	WINDOW
	FETCH((rCodes))
	FETCH((rNext))
	FETCH_VALUES
	MOVD.P rCodes, 8(rWindows)
	B      next

done:
	RET

	DESCEND_RARE

portable:
	B ·locatePortable(SB)

// These end a descent where it would wait for the lowest node's separators.
#define FETCH_4_AND_STOP \
	FETCH_4_REFS;      \
	FETCH((rCodes));   \
	FETCH(24(rCodes)); \
	B next

#define FETCH_16_AND_STOP \
	FETCH_16_REFS;     \
	FETCH((rCodes));   \
	FETCH(64(rCodes)); \
	B next

// func approach(root *Root, codes []int64)
TEXT ·approach(SB), NOSPLIT, $0-32
	IF_PORTABLE(portable)
	ENTER_CODES

next:
	NEXT_CODE
	PARENT

lone:
done:
	RET

	PARENT_RARE(NOTHING, FETCH_4_AND_STOP, FETCH_16_AND_STOP)

portable:
	B ·approachPortable(SB)

// func warm(root *Root, codes []int64)
TEXT ·warm(SB), NOSPLIT, $0-32
	IF_PORTABLE(portable)
	ENTER_CODES

next:
	NEXT_CODE
	PARENT
	LEAF
	CELL
	WINDOW
	FETCH((rCodes))
	FETCH((rNext))
	FETCH_FOR_WRITE
	SUB rStride, rCodes
	FETCH((rCodes))
	FETCH(64(rLeaf))
	B   next

	LEAF_RARE
	PARENT_RARE(NOTHING, FETCH_4_CHILDREN, FETCH_16_CHILDREN)

lone:
done:
	RET

portable:
	B ·warmPortable(SB)

// func match(root *Root, codes []int64, windows *Batch)
TEXT ·match(SB), NOSPLIT, $0-40
	IF_PORTABLE(portable)
	ENTER_CODES
	MOVD windows+32(FP), rWindows

next:
	NEXT_CODE
	MOVD   (rWindows), rCodes
	ADD    rStride, rCodes, rNext
	EQUAL16
	VALUE
	CMN    $1, rCode
	CCMP   VC, rUpper, $0, $4 // Gap matches nothing: it sets Z too
	CSEL   EQ, ZR, rCodes, rCodes
	MOVD.P rCodes, 8(rWindows)
	B      next

done:
	RET

portable:
	B ·matchPortable(SB)
