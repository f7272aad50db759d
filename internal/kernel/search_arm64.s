//go:build !purego

// The NEON kernels that search for one code. kernel.go says what each one does.

#include "go_asm.h"
#include "textflag.h"
#include "steps_arm64.h"

// func find(root *Root, code int64) (value unsafe.Pointer)
TEXT ·find(SB), NOSPLIT, $0-24
	IF_PORTABLE(twin)
	ENTER
	IF_GAP(portable)
	SPREAD_CODE
	DESCEND
	CELL
	WINDOW
	FETCH_VALUES
	EQUAL16
	CBZ rUpper, outside
	VALUE

found:
	MOVD rCodes, value+16(FP)
	RET

outside:
	BRACKET
	ENTRY(rAt)
	CMP rLower, rCode
	BEQ found

offEnd:
	MOVD ZR, value+16(FP)
	RET

	DESCEND_RARE
	BRACKET_RARE

unsettled:
portable:
	B ·findFar(SB)

twin:
	B ·findPortable(SB)

// func floor(root *Root, code int64) (value unsafe.Pointer, found int64)
TEXT ·floor(SB), NOSPLIT, $0-32
	IF_PORTABLE(portable)
	ENTER
	IF_GAP(portable)
	SPREAD_CODE
	DESCEND
	CELL
	GROUP(rIndex)
	PRFUM(-64, nCodes)
	ADD $1, rCode // the floor is the last entry below the next code
	SPREAD_CODE
	BRACKET

offEnd:
	TBNZ $63, rBelow, none
	ENTRY(rBelow)
	MOVD rCodes, value+16(FP)
	MOVD rLower, found+24(FP)
	RET

none:
	MOVD ZR, value+16(FP)
	MOVD ZR, found+24(FP)
	RET

	DESCEND_RARE
	BRACKET_RARE

unsettled:
portable:
	B ·floorPortable(SB)

// func ceil(root *Root, code int64) (value unsafe.Pointer, found int64)
TEXT ·ceil(SB), NOSPLIT, $0-32
	IF_PORTABLE(portable)
	ENTER
	SPREAD_CODE
	DESCEND
	CELL
	WINDOW
	FETCH_VALUES
	BRACKET
	ENTRY(rAt)
	MOVD rCodes, value+16(FP)
	MOVD rLower, found+24(FP)
	RET

	DESCEND_RARE
	BRACKET_RARE

offEnd:
unsettled:
portable:
	B ·ceilPortable(SB)

#define rSpot  R20
#define rRoute R21

#define STORE_SPOT \
	MOVD rBelow, Spot_Below(rSpot); \
	MOVD rAt, Spot_At(rSpot)

// FILL_SPOT ends seek and probe: it brackets the code in rLeaf, whose Ref is at
// rNode.
#define FILL_SPOT \
	MOVH Leaf_RunAt(rLeaf), rAt;       \
	CBNZ rAt, run;                     \
search:                                \
	CELL;                              \
	WINDOW;                            \
	FETCH_FOR_WRITE;                   \
	BRACKET;                           \
	STORE_SPOT;                        \
	RET;                               \
run:                                   \
	MOVH Leaf_RunBelow(rLeaf), rBelow; \
	TBNZ $63, rBelow, runAbove;        \
	SLOT_CODE(rBelow);                 \
	CMP  rCode, rLower;                \
	BGE  search;                       \
runAbove:                              \
	MOVH Leaf_Slots(rLeaf), rSlots;    \
	CMP  rSlots, rAt;                  \
	BEQ  bracketed;                    \
	SLOT_CODE(rAt);                    \
	CMP  rCode, rLower;                \
	BGE  bracketed;                    \
	B    search;                       \
	BRACKET_RARE;                      \
offEnd:                                \
unsettled:                             \
	STORE_SPOT;                        \
	B    ·bisect(SB)

// NOTE_TURN appends child rIndex to rRoute.
#define NOTE_TURN ORR rRoute<<const_RouteBits, rIndex, rRoute

// func seek(root *Root, code int64, spot *Spot)
TEXT ·seek(SB), NOSPLIT, $0-24
	IF_PORTABLE(portable)
	ENTER
	MOVD spot+16(FP), rSpot
	SPREAD_CODE
	MOVD ZR, rRoute
	PARENT
	NOTE_TURN
	LEAF
	MOVD rLeaf, Spot_Leaf(rSpot)
	MOVD rRoute, Spot_Route(rSpot)
	FILL_SPOT
	PARENT_RARE(NOTE_TURN, FETCH_4_CHILDREN, FETCH_16_CHILDREN)

lone:
	MOVD rNode, rLeaf
	LEAF_RARE

portable:
	B ·seekPortable(SB)

// func probe(root *Root, code int64, spot *Spot)
TEXT ·probe(SB), NOSPLIT, $0-24
	IF_PORTABLE(portable)
	ENTER
	MOVD spot+16(FP), rSpot
	MOVD Spot_Leaf(rSpot), rLeaf
	MOVD rLeaf, rNode
	SPREAD_CODE
	FILL_SPOT

portable:
	B ·probePortable(SB)

// func route(node *Node, code int64) (child int)
TEXT ·route(SB), NOSPLIT, $0-24
	IF_PORTABLE(portable)
	MOVD node+0(FP), rNode
	MOVD code+8(FP), rCode
	SPREAD_CODE
	CHILD(NOTHING, fences, counted)
	MOVD rIndex, child+16(FP)
	RET

	CHILD_RARE(NOTHING, fences, counted)

portable:
	B ·routePortable(SB)
