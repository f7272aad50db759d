//go:build !purego

// The NEON searches for one normalized key. kernel.go says what each function does, and
// steps_arm64.h explains the steps and the registers.

#include "go_asm.h"
#include "textflag.h"
#include "steps_arm64.h"

// func find(root *Root, norm int64) (value Payload)
//
// Its twin is findPortable.
TEXT ·find(SB), NOSPLIT, $0-24
	IF_PORTABLE(portableTier)
	ENTER
	IF_GAP(portable)
	BROADCAST_NORM
	DESCEND             // rNode = the leaf
	BUCKET
	WINDOW
	FETCH_VALUES
	EQUAL16
	CBZ rUpper, outside // the key is not in its window
	VALUE

found:
	MOVD rNorms, value+16(FP)
	RET

outside:
	BRACKET
	ENTRY(rAt) // the first entry at or above the key
	CMP rLower, rNorm
	BEQ found

pastEnd:
	MOVD ZR, value+16(FP)
	RET

	DESCEND_RARE
	BRACKET_RARE

scanTooLong:
portable:
	B ·findOutsideWindow(SB)

portableTier:
	B ·findPortable(SB)

// func floor(root *Root, norm int64) (value Payload, found int64)
//
// Its twin is floorPortable.
TEXT ·floor(SB), NOSPLIT, $0-32
	IF_PORTABLE(portable)
	ENTER
	IF_GAP(portable)
	BROADCAST_NORM
	DESCEND
	BUCKET
	GROUP(rIndex)
	PRFUM(-64, nNorms)
	ADD $1, rNorm // the floor is the last entry below key+1
	BROADCAST_NORM
	BRACKET

pastEnd:
	TBNZ $63, rBelow, none
	ENTRY(rBelow)
	MOVD rNorms, value+16(FP)
	MOVD rLower, found+24(FP)
	RET

none:
	MOVD ZR, value+16(FP)
	MOVD ZR, found+24(FP)
	RET

	DESCEND_RARE
	BRACKET_RARE

scanTooLong:
portable:
	B ·floorPortable(SB)

// func ceil(root *Root, norm int64) (value Payload, found int64)
//
// Its twin is ceilPortable.
TEXT ·ceil(SB), NOSPLIT, $0-32
	IF_PORTABLE(portable)
	ENTER
	BROADCAST_NORM
	DESCEND
	BUCKET
	WINDOW
	FETCH_VALUES
	BRACKET
	ENTRY(rAt)
	MOVD rNorms, value+16(FP)
	MOVD rLower, found+24(FP)
	RET

	DESCEND_RARE
	BRACKET_RARE

pastEnd:
scanTooLong:
portable:
	B ·ceilPortable(SB)

#define rPos  R20 // the *Position
#define rPath R21 // Position.Path

#define STORE_POSITION \
	MOVD rBelow, Position_Below(rPos); \
	MOVD rAt, Position_At(rPos)

// FILL_POSITION searches rLeaf, whose LeafRef is at rNode, stores the position and
// returns. Its twin is searchLeafPortable. If the leaf expects a run of inserts, it first
// tests whether the key lies between RunBelow and RunAt. Where BRACKET cannot finish, the
// Go function bisect does.
#define FILL_POSITION \
	MOVH Leaf_RunAt(rLeaf), rAt;       \
	CBNZ rAt, run;                     \
search:                                \
	BUCKET;                            \
	WINDOW;                            \
	FETCH_FOR_WRITE;                   \
	BRACKET;                           \
	STORE_POSITION;                    \
	RET;                               \
run:                                   \
	MOVH Leaf_RunBelow(rLeaf), rBelow; \
	TBNZ $63, rBelow, runAbove;        \
	SLOT_NORM(rBelow);                 \
	CMP  rNorm, rLower;                \
	BGE  search;                       \
runAbove:                              \
	MOVH Leaf_Slots(rLeaf), rSlots;    \
	CMP  rSlots, rAt;                  \
	BEQ  bracketed;                    \
	SLOT_NORM(rAt);                    \
	CMP  rNorm, rLower;                \
	BGE  bracketed;                    \
	B    search;                       \
	BRACKET_RARE;                      \
pastEnd:                               \
scanTooLong:                           \
	STORE_POSITION;                    \
	B    ·bisect(SB)

// RECORD_CHILD appends the child index rIndex to rPath.
#define RECORD_CHILD ORR rPath<<const_PathBits, rIndex, rPath

// func seek(root *Root, norm int64, pos *Position)
//
// Its twin is seekPortable.
TEXT ·seek(SB), NOSPLIT, $0-24
	IF_PORTABLE(portable)
	ENTER
	MOVD pos+16(FP), rPos
	BROADCAST_NORM
	MOVD ZR, rPath
	PARENT
	RECORD_CHILD
	LEAF
	MOVD rLeaf, Position_Leaf(rPos)
	MOVD rPath, Position_Path(rPos)
	FILL_POSITION
	PARENT_RARE(RECORD_CHILD, FETCH_4_CHILDREN, FETCH_16_CHILDREN)

rootIsLeaf:
	MOVD rNode, rLeaf
	LEAF_RARE

portable:
	B ·seekPortable(SB)

// func searchLeaf(root *Root, norm int64, pos *Position)
//
// Its twin is searchLeafPortable.
TEXT ·searchLeaf(SB), NOSPLIT, $0-24
	IF_PORTABLE(portable)
	ENTER
	MOVD pos+16(FP), rPos
	MOVD Position_Leaf(rPos), rLeaf
	MOVD rLeaf, rNode
	BROADCAST_NORM
	FILL_POSITION

portable:
	B ·searchLeafPortable(SB)

// func findChild(node *Node, norm int64) (child int)
//
// Its twin is findChildPortable.
TEXT ·findChild(SB), NOSPLIT, $0-24
	IF_PORTABLE(portable)
	MOVD node+0(FP), rNode
	MOVD norm+8(FP), rNorm
	BROADCAST_NORM
	CHILD(NOTHING, fences, counted)
	MOVD rIndex, child+16(FP)
	RET

	CHILD_RARE(NOTHING, fences, counted)

portable:
	B ·findChildPortable(SB)
