//go:build !purego

// The NEON kernels that work on batches. kernel.go says what each one does.

#include "go_asm.h"
#include "textflag.h"
#include "steps_arm64.h"

#define rWindows R21
#define rBatch   R22
#define rLeft    R23

// ENTER_NORMS and NEXT_NORM loop over a batch's codes, and end at done.
#define ENTER_NORMS \
	MOVD root+0(FP), rRoot;           \
	MOVD Root_Stride(rRoot), rStride; \
	MOVD norms_base+8(FP), rBatch;    \
	MOVD norms_len+16(FP), rLeft

#define NEXT_NORM \
	SUBS   $1, rLeft;        \
	BLT    done;             \
	MOVD.P 8(rBatch), rNorm; \
	BROADCAST_NORM

// func locateWindows(root *Root, norms []int64, windows *Batch)
TEXT ·locateWindows(SB), NOSPLIT, $0-40
	IF_PORTABLE(portable)
	ENTER_NORMS
	MOVD windows+32(FP), rWindows

next:
	NEXT_NORM
	DESCEND
	CELL
	WINDOW
	FETCH((rNorms))
	FETCH((rNext))
	FETCH_VALUES
	MOVD.P rNorms, 8(rWindows)
	B      next

done:
	RET

	DESCEND_RARE

portable:
	B ·locateWindowsPortable(SB)

// These end a descent where it would wait for the lowest node's separators.
#define FETCH_4_AND_STOP \
	FETCH_4_REFS;      \
	FETCH((rNorms));   \
	FETCH(24(rNorms)); \
	B next

#define FETCH_16_AND_STOP \
	FETCH_16_REFS;     \
	FETCH((rNorms));   \
	FETCH(64(rNorms)); \
	B next

// func prefetchParents(root *Root, norms []int64)
TEXT ·prefetchParents(SB), NOSPLIT, $0-32
	IF_PORTABLE(portable)
	ENTER_NORMS

next:
	NEXT_NORM
	PARENT

rootIsLeaf:
done:
	RET

	PARENT_RARE(NOTHING, FETCH_4_AND_STOP, FETCH_16_AND_STOP)

portable:
	B ·prefetchParentsPortable(SB)

// func prefetchWrites(root *Root, norms []int64)
TEXT ·prefetchWrites(SB), NOSPLIT, $0-32
	IF_PORTABLE(portable)
	ENTER_NORMS

next:
	NEXT_NORM
	PARENT
	LEAF
	CELL
	WINDOW
	FETCH((rNorms))
	FETCH((rNext))
	FETCH_FOR_WRITE
	SUB rStride, rNorms
	FETCH((rNorms))
	FETCH(64(rLeaf))
	B   next

	LEAF_RARE
	PARENT_RARE(NOTHING, FETCH_4_CHILDREN, FETCH_16_CHILDREN)

rootIsLeaf:
done:
	RET

portable:
	B ·prefetchWritesPortable(SB)

// func matchWindows(root *Root, norms []int64, windows *Batch)
TEXT ·matchWindows(SB), NOSPLIT, $0-40
	IF_PORTABLE(portable)
	ENTER_NORMS
	MOVD windows+32(FP), rWindows

next:
	NEXT_NORM
	MOVD   (rWindows), rNorms
	ADD    rStride, rNorms, rNext
	EQUAL16
	VALUE
	CMN    $1, rNorm
	CCMP   VC, rUpper, $0, $4 // Gap matches nothing: it sets Z too
	CSEL   EQ, ZR, rNorms, rNorms
	MOVD.P rNorms, 8(rWindows)
	B      next

done:
	RET

portable:
	B ·matchWindowsPortable(SB)
