//go:build !purego

// The NEON kernels that work on a batch of keys. kernel.go says what each function does,
// and steps_arm64.h explains the steps and the registers.

#include "go_asm.h"
#include "textflag.h"
#include "steps_arm64.h"

#define rWindows R21 // the address of the next element of windows
#define rBatch   R22 // the address of the next element of norms
#define rLeft    R23 // the number of norms left

// ENTER_NORMS starts a loop over norms.
#define ENTER_NORMS \
	MOVD root+0(FP), rRoot;           \
	MOVD Root_Stride(rRoot), rStride; \
	MOVD norms_base+8(FP), rBatch;    \
	MOVD norms_len+16(FP), rLeft

// NEXT_NORM makes the next norm the key. After the last it jumps to done.
#define NEXT_NORM \
	SUBS   $1, rLeft;        \
	BLT    done;             \
	MOVD.P 8(rBatch), rNorm; \
	BROADCAST_NORM

// func locateWindows(root *Root, norms []int64, windows *Batch)
//
// Its twin is locateWindowsPortable.
TEXT ·locateWindows(SB), NOSPLIT, $0-40
	IF_PORTABLE(portable)
	ENTER_NORMS
	MOVD windows+32(FP), rWindows

next:
	NEXT_NORM
	DESCEND
	BUCKET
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

// These prefetch the candidates' LeafRefs and separators in the lowest inner node, and go
// on to the next key without waiting for them.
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
//
// It is for trees with two or more levels of inner nodes, where each descent ends in one
// of the steps above. Its twin, prefetchParentsPortable, does nothing.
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
//
// Its twin is prefetchWritesPortable.
TEXT ·prefetchWrites(SB), NOSPLIT, $0-32
	IF_PORTABLE(portable)
	ENTER_NORMS

next:
	NEXT_NORM
	PARENT
	LEAF
	BUCKET
	WINDOW
	FETCH((rNorms))
	FETCH((rNext))
	FETCH_FOR_WRITE
	SUB rStride, rNorms // the group before the window
	FETCH((rNorms))
	FETCH(64(rLeaf))    // the second cache line of the leaf's header
	B   next

	LEAF_RARE
	PARENT_RARE(NOTHING, FETCH_4_CHILDREN, FETCH_16_CHILDREN)

rootIsLeaf:
done:
	RET

portable:
	B ·prefetchWritesPortable(SB)

// func matchWindows(root *Root, norms []int64, windows *Batch)
//
// Its twin is matchWindowsPortable. The loop does not branch on whether a key is found.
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
	CMN    $1, rNorm              // overflows if the key is Gap
	CCMP   VC, rUpper, $0, $4     // "equal" if it is, or if no slot matched
	CSEL   EQ, ZR, rNorms, rNorms // then the result is nil
	MOVD.P rNorms, 8(rWindows)
	B      next

done:
	RET

portable:
	B ·matchWindowsPortable(SB)
