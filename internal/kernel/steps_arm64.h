// The steps that the NEON search kernels share. They have the names and the
// labels of those in steps_amd64.h.
//
// A step named X_RARE holds the branches of X that are seldom taken. It goes
// after the function's RET, out of the straight path.

// Any step may overwrite R8 and R9. R20 to R23 are left to the kernels. The
// linker has R16 and R17, the system R18, and Go R26 to R30.
#define rRoot   R0
#define rNorm   R1
#define rNode   R2  // a node, or a leaf's Ref
#define rIndex  R3  // a cell, child, group or slot
#define rNorms  R4  // the norms of a group, or separators
#define rNext   R5  // the norms of the group after
#define rStride R6
#define rLower  R7  // slots with lower norms, as a mask
#define rUpper  R10 // slots with the code, or a higher one
#define rBelow  R11
#define rAt     R12
#define rSlots  R13
#define rRight  R14
#define rBudget R15
#define rLeaf   R19
#define rHeight R24

// The numbers of two of them, for PRFUM.
#define nNorms 4
#define nNext  5

#include "vectors_arm64.h"

// Groups searched one by one beyond the probe, before bisecting pays.
#define SCAN_LIMIT 12

#define FETCH(address) PRFM address, PLDL1KEEP

// CELL is Line.Cell: rIndex = the cell of rNorm under the line at rNode.
#define CELL \
	MOVD  LinearModel_Base(rNode), rIndex; \
	MOVD  LinearModel_Slope(rNode), R8;    \
	MOVD  LinearModel_Last(rNode), R9;     \
	SUBS  rIndex, rNorm, rIndex;    \
	CSEL  LT, ZR, rIndex, rIndex;   \
	UMULH R8, rIndex, rIndex;       \
	CMP   R9, rIndex;               \
	CSEL  HI, R9, rIndex, rIndex

// SCAN_TIES adds one to rIndex if a separator is below rNorm.
#define COUNT_IF_BELOW(sep) \
	CMP  sep, rNorm; \
	CINC GT, rIndex, rIndex

// CHILD is routePortable: rIndex = the child of rNode that covers rNorm. It
// runs EARLY once rIndex is the first candidate and rNorms its separator; the
// other arguments are labels. A cell's few separators take fewer instructions
// in general registers than in vectors.
#define CHILD(EARLY, fences, counted) \
	MOVD  Node_Table(rNode), rNorms;    \
	MOVD  Node_Seps(rNode), rNext;      \
	CBZ   rNorms, fences;               \
	CELL;                               \
	MOVHU (rNorms)(rIndex<<1), rIndex;  \
	ADD   rIndex<<3, rNext, rNorms;     \
	EARLY;                              \
	LDP   (rNorms), (R8, R9);           \
	LDP   16(rNorms), (rLower, rUpper); \
	CMP   rUpper, rNorm;                \
	BGT   fences;                       \
	COUNT_IF_BELOW(R8);                           \
	COUNT_IF_BELOW(R9);                           \
	COUNT_IF_BELOW(rLower);                       \
counted:

#define CHILD_RARE(EARLY, fences, counted) \
fences:                              \
	ADD $Node_Coarse, rNode, rNorms; \
	COUNT8(rNorms, R8);              \
	NEG R8<<3, rIndex;               \
	ADD $Node_Fine, rNode, rNorms;   \
	SUB R8<<6, rNorms;               \
	COUNT8(rNorms, R8);              \
	SUB R8, rIndex;                  \
	LSL $4, rIndex;                  \
	ADD rIndex<<3, rNext, rNorms;    \
	EARLY;                           \
	COUNT16(rNorms, R8);             \
	SUB R8, rIndex;                  \
	B   counted

// The lowest nodes of a tall tree fall out of cache. These load the entries of
// the candidates, 4 or 16 from rIndex on, beside their separators.
#define NOTHING

#define FETCH_4_REFS \
	MOVD Node_Refs(rNode), R8; \
	ADD  rIndex<<5, R8;        \
	FETCH((R8));               \
	FETCH(64(R8))

#define FETCH_16_REFS \
	FETCH_4_REFS;   \
	FETCH(128(R8)); \
	FETCH(192(R8)); \
	FETCH(256(R8)); \
	FETCH(320(R8)); \
	FETCH(384(R8)); \
	FETCH(448(R8))

// CHILD_ENTRY sets R8 to the address of child rIndex's Child.
#define CHILD_ENTRY \
	MOVD Node_Children(rNode), R8; \
	ADD  rIndex<<4, R8

#define FETCH_4_CHILDREN \
	FETCH_4_REFS; \
	CHILD_ENTRY;  \
	FETCH((R8));  \
	FETCH(48(R8))

#define FETCH_16_CHILDREN \
	FETCH_16_REFS;  \
	CHILD_ENTRY;    \
	FETCH((R8));    \
	FETCH(64(R8));  \
	FETCH(128(R8)); \
	FETCH(192(R8))

// PARENT sets rNode to the parent of the leaf that covers rNorm, and rIndex to
// the leaf's index in it. It leaves for lone, with the leaf at rNode, if there
// is no parent.
#define PARENT \
	MOVD Root_Top(rRoot), rNode;      \
	MOVD Root_Height(rRoot), rHeight; \
	CMP  $1, rHeight;                 \
	BNE  tall;                        \
	CHILD(NOTHING, fences, parent)

// ON_CHILD runs for each child that PARENT takes on the way. The root of a tall
// tree often has so few children that one count beats its model or its fences.
#define PARENT_RARE(ON_CHILD, FETCH_4, FETCH_16) \
	CHILD_RARE(NOTHING, fences, parent);         \
tall:                                            \
	BLT  rootIsLeaf;                                   \
	MOVD (Node_Children+8)(rNode), R8;           \
	CMP  $const_FenceStep, R8;                   \
	BGT  level;                                  \
	MOVD Node_Seps(rNode), rNorms;               \
	COUNT16(rNorms, R8);                         \
	NEG  R8, rIndex;                             \
deeper:                                          \
	ON_CHILD;                                        \
	CHILD_ENTRY;                                 \
	MOVD Child_Node(R8), rNode;                  \
	SUB  $1, rHeight;                            \
	CMP  $1, rHeight;                            \
	BNE  level;                                  \
	CHILD(FETCH_4, lowestFences, lowestCounted); \
	B    parent;                                 \
	CHILD_RARE(FETCH_16, lowestFences, parent);  \
level:                                           \
	CHILD(NOTHING, upperFences, upperCounted);   \
	B    deeper;                                 \
	CHILD_RARE(NOTHING, upperFences, deeper)

// REF sets rNode to the parent's copy of the Ref of child rIndex. It leaves for
// bare if the parent keeps none.
#define REF \
	MOVD Node_Refs(rNode), R8; \
	CBZ  R8, bare;             \
	ADD  rIndex<<5, R8, rNode; \
descended:

// DESCEND sets rNode to the Ref of the leaf that covers rNorm.
#define DESCEND \
	PARENT; \
	REF;    \
rootIsLeaf:

#define DESCEND_RARE \
	PARENT_RARE(NOTHING, NOTHING, FETCH_16_REFS); \
bare:                                             \
	CHILD_ENTRY;                                  \
	MOVD Child_Node(R8), rNode;                   \
	B    descended

// LEAF sets rLeaf to child rIndex, and rNode to its Ref.
#define LEAF \
	CHILD_ENTRY;                \
	MOVD Child_Node(R8), rLeaf; \
	REF

#define LEAF_RARE \
bare:                  \
	MOVD rLeaf, rNode; \
	B    descended

// GROUP sets rNorms to the codes of a group of the leaf whose Ref is at rNode.
#define GROUP(group) \
	MOVD LeafRef_Norms(rNode), rNorms; \
	MADD rStride, rNorms, group, rNorms

// WINDOW sets rNorms and rNext to the codes of group rIndex and of the next.
#define WINDOW \
	GROUP(rIndex); \
	ADD rStride, rNorms, rNext

// FETCH_VALUES loads the window's values beside its codes, not after them.
#define FETCH_VALUES \
	PRFUM(-64, nNorms); \
	PRFUM(-64, nNext)

// FETCH_FOR_WRITE loads what a write needs beside the window of cell rIndex: its
// values, the bitmap, and a further group to shift into.
#define FETCH_FOR_WRITE \
	FETCH_VALUES;              \
	ADD  rStride, rNext;       \
	FETCH((rNext));            \
	PRFUM(-64, nNext);         \
	MOVD Leaf_Used(rLeaf), R8; \
	ADD  rIndex, R8;           \
	FETCH((R8))

// VALUE is Root.value for the slot that EQUAL16 marked: rNorms = the address of
// its value. That is 16-slot values before rNext, and for a slot of the first
// group also 64 bytes of codes. R8 is 4 * (15-slot).
#define VALUE \
	CLZ  rUpper, R8;               \
	MOVD Root_Value(rRoot), R9;    \
	AND  $32, R8, rNorms;          \
	MVN  R8>>2, R8;                \
	SUB  rNorms<<1, rNext, rNorms; \
	MADD R9, rNorms, R8, rNorms

// SLOT_NORM sets rLower to the code in a slot, rNorms to the codes of its group
// and R8 to its lane.
#define SLOT_NORM(slot) \
	LSR  $3, slot, R8; \
	GROUP(R8);         \
	AND  $7, slot, R8; \
	MOVD (rNorms)(R8<<3), rLower

// ENTRY sets rNorms to the address of the value in a slot, and rLower to its code.
#define ENTRY(slot) \
	SLOT_NORM(slot);            \
	MOVD Root_Value(rRoot), R9; \
	SUB  $const_GroupSlots, R8; \
	MADD R9, rNorms, R8, rNorms

// LAST_LANE sets rBelow to the slot of the highest lane in rLower, counted from base.
#define LAST_LANE(base) \
	CLZ rLower, R8;        \
	ADD $63, base, rBelow; \
	SUB R8, rBelow

// FIRST_LANE sets rAt to the slot of the lowest lane in rUpper, counted from base.
#define FIRST_LANE(base) \
	RBIT rUpper, R8; \
	CLZ  R8, R8;     \
	ADD  R8, base, rAt

// BRACKET sets rBelow and rAt to the entries on each side of rNorm, given its
// cell in rIndex. It compares the window and the group before it, then slides
// outward. It leaves for offEnd if it meets no entry from rNorm on, though one
// whose code is Gap may be there, and for unsettled, with bounds that hold but
// may not be tight, if the slide gets long.
#define BRACKET \
	BROADCAST_GAP;                  \
	SUBS $1, rIndex;             \
	CSEL LT, ZR, rIndex, rIndex; \
	GROUP(rIndex);               \
	LSL  $3, rIndex;             \
	ORDER24;                     \
	CBZ  rLower, scan;          \
	CBZ  rUpper, scan;          \
	LAST_LANE(rIndex);           \
	FIRST_LANE(rIndex);          \
bracketed:

// In the slide rBudget is the groups left to try, and rIndex and rRight are the
// first slots of the outermost groups seen.
#define BRACKET_RARE \
scan:                             \
	MOVD LinearModel_Last(rNode), rSlots; \
	ADD  $2, rSlots;               \
	LSL  $3, rSlots;               \
	MOVD $-1, rBelow;              \
	MOVD rSlots, rAt;              \
	MOVD $SCAN_LIMIT, rBudget;    \
	ADD  $16, rIndex, rRight;      \
left:                              \
	CBZ  rUpper, noneAbove;        \
	FIRST_LANE(rIndex);            \
noneAbove:                         \
	CBNZ rLower, belowFound;       \
	SUBS $8, rIndex;               \
	BLT  leftDone;                 \
	SUBS $1, rBudget;              \
	BLT  scanTooLong;                \
	SUB  rStride, rNorms;          \
	ORDER8;                        \
	B    left;                     \
belowFound:                        \
	LAST_LANE(rIndex);             \
leftDone:                          \
	CMP  rSlots, rAt;              \
	BNE  bracketed;                \
	LSR  $3, rRight, rIndex;       \
	GROUP(rIndex);                 \
right:                             \
	ADD  $8, rRight;               \
	CMP  rSlots, rRight;           \
	BEQ  pastEnd;                   \
	SUBS $1, rBudget;              \
	BLT  scanTooLong;                \
	ADD  rStride, rNorms;          \
	ORDER8;                        \
	CBZ  rLower, noneBelow;        \
	LAST_LANE(rRight);             \
noneBelow:                         \
	CBZ  rUpper, right;            \
	FIRST_LANE(rRight);            \
	B    bracketed

// IF_PORTABLE jumps if the portable tier is in use. Choosing here keeps the Go
// wrappers small enough to inline.
#define IF_PORTABLE(label) \
	MOVBU ·tier(SB), R8; \
	CBZ   R8, label

// ENTER loads the arguments that most kernels start with.
#define ENTER \
	LDP  root+0(FP), (rRoot, rNorm); \
	MOVD Root_Stride(rRoot), rStride

// IF_GAP jumps if rNorm is Gap, the only code that overflows when 1 is added.
#define IF_GAP(label) \
	CMN $1, rNorm; \
	BVS label
