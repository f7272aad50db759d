// The steps that the NEON kernels share. They have the names and the labels of those in
// steps_amd64.h. doc.go defines the terms, and "the key" is the normalized key that is
// sought.
//
// A step named X_RARE holds the branches of X that are seldom taken. It goes after the
// function's RET, so that the common case runs straight through.
//
// Some instructions recur:
//
//	CMP a, b          sets the flags from b-a, as SUBS does
//	CSEL cc, a, b, d  d = a if the flags meet the condition cc, or else b
//	MADD a, b, c, d   d = b + a*c
//	CBZ, CBNZ         jump if a register is zero, or is not
//	TBNZ $63          jumps if a register is negative
//	LDP               loads two consecutive words
//	MOVD.P            loads or stores, and then advances the address

// The registers. ZR is always zero, and any step may overwrite R8 and R9. R20 to R23 are
// left to the functions. R16 and R17 belong to the linker, R18 to the system, and R26 to
// R30 to Go.
#define rRoot   R0  // the *Root
#define rNorm   R1  // the key
#define rNode   R2  // the current *Node, or the leaf's *LeafRef
#define rIndex  R3  // a bucket, child, group or slot
#define rNorms  R4  // the address of a group's norms, or of separators
#define rNext   R5  // the address of the next group's norms
#define rStride R6  // the bytes in a group
#define rLower  R7  // a mask of the slots below the key
#define rUpper  R10 // a mask of the entries at or above the key
#define rBelow  R11 // Position.Below
#define rAt     R12 // Position.At
#define rSlots  R13 // the number of slots in the leaf
#define rRight  R14 // the first slot of the rightmost group that a scan has seen
#define rBudget R15 // the groups that a scan may still compare
#define rLeaf   R19 // the *Leaf
#define rHeight R24 // the levels of inner nodes left

// The numbers of rNorms and rNext, for PRFUM.
#define nNorms 4
#define nNext  5

#include "vectors_arm64.h"

// SCAN_LIMIT is how many more groups BRACKET compares one by one, before a binary search
// becomes the cheaper way.
#define SCAN_LIMIT 12

// FETCH starts to load the cache line at an address. It never faults.
#define FETCH(address) PRFM address, PLDL1KEEP

// BUCKET sets rIndex to the key's bucket under the model at rNode. Its twin is
// LinearModel.Bucket.
#define BUCKET \
	MOVD  LinearModel_Base(rNode), rIndex; \
	MOVD  LinearModel_Slope(rNode), R8;    \
	MOVD  LinearModel_Last(rNode), R9;     \
	SUBS  rIndex, rNorm, rIndex;           \
	CSEL  LT, ZR, rIndex, rIndex;          \ // max(key-Base, 0)
	UMULH R8, rIndex, rIndex;              \ // the high word of that times Slope
	CMP   R9, rIndex;                      \
	CSEL  HI, R9, rIndex, rIndex             // at most Last

// COUNT_IF_BELOW adds one to rIndex if a separator is below the key.
#define COUNT_IF_BELOW(sep) \
	CMP  sep, rNorm; \
	CINC GT, rIndex, rIndex

// CHILD sets rIndex to the index of the child of rNode that covers the key, and rNext to
// the node's separators. Its twin is findChildPortable. It runs the step EARLY, a
// prefetch, as soon as rIndex is the first candidate and rNorms points to its separator.
// The other arguments name its labels, so that a function can use it more than once.
//
// It compares a bucket's four separators in general registers, which takes fewer
// instructions than vectors would.
#define CHILD(EARLY, fences, counted) \
	MOVD  Node_Table(rNode), rNorms; \
	MOVD  Node_Seps(rNode), rNext;   \
	CBZ   rNorms, fences;               \ // the node has no table
	BUCKET;                               \
	MOVHU (rNorms)(rIndex<<1), rIndex;  \ // rIndex = Table[bucket]
	ADD   rIndex<<3, rNext, rNorms;     \
	EARLY;                              \
	LDP   (rNorms), (R8, R9);           \
	LDP   16(rNorms), (rLower, rUpper); \
	CMP   rUpper, rNorm;                \
	BGT   fences;                       \ // all 4 are below, so more may be
	COUNT_IF_BELOW(R8);                 \
	COUNT_IF_BELOW(R9);                 \
	COUNT_IF_BELOW(rLower);             \
counted:

// CHILD_RARE searches by the fences. The counts are negative, so it subtracts them.
#define CHILD_RARE(EARLY, fences, counted) \
fences:                              \
	MOVD Node_Fences(rNode), rNorms; \
	COUNT8(rNorms, R8);              \
	NEG R8<<3, rIndex;               \ // the first of 8 fine fences
	MOVD Node_Fences(rNode), rNorms; \
	ADD $Fences_Fine, rNorms; \
	SUB R8<<6, rNorms;               \
	COUNT8(rNorms, R8);              \
	SUB R8, rIndex;                  \
	LSL $4, rIndex;                  \ // the first of FenceStep separators
	ADD rIndex<<3, rNext, rNorms;    \
	EARLY;                           \
	COUNT16(rNorms, R8);             \
	SUB R8, rIndex;                  \
	B   counted

// NOTHING is the argument for a step that is not wanted.
#define NOTHING

// The lowest inner nodes of a tall tree fall out of the cache. The FETCH steps prefetch
// the LeafRefs of 4 or 16 children from rIndex on, and the last two their Child structs
// too, so that those arrive together with the separators. A LeafRef has 32 bytes, and a
// Child 16.
//
// REFS_OR_SKIP starts each of them, and sets R8 to the first of those LeafRefs. In a node that
// has none it skips the rest of the step, which must be n instructions, since a prefetch from nil
// misses the TLB every time.
#define REFS_OR_SKIP(n) \
	MOVD Node_Refs(rNode), R8; \
	CBZ  R8, (n+2)(PC);        \
	ADD  rIndex<<5, R8

// FETCH_2_LINES prefetches two cache lines, from an offset past R8.
#define FETCH_2_LINES(offset) \
	FETCH(offset(R8)); \
	FETCH((offset+64)(R8))

#define FETCH_8_LINES \
	FETCH_2_LINES(0);   \
	FETCH_2_LINES(128); \
	FETCH_2_LINES(256); \
	FETCH_2_LINES(384)

#define FETCH_4_REFS \
	REFS_OR_SKIP(2); \
	FETCH_2_LINES(0)

#define FETCH_16_REFS \
	REFS_OR_SKIP(8); \
	FETCH_8_LINES

// CHILD_IN_ARRAY sets R8 to &rNode.Children[rIndex], for a prefetch.
#define CHILD_IN_ARRAY \
	MOVD Node_Children(rNode), R8; \
	ADD  rIndex<<4, R8

// CHILD_ENTRY sets R8 to the address of child rIndex of rNode, in its array or else in its block.
// Its twin is Node.Child.
#define CHILD_ENTRY \
	MOVD Node_Children(rNode), R8;         \
	MOVD rIndex, R9;                       \
	CBNZ R8, 6(PC);                        \
	MOVD Node_Blocks(rNode), R8;           \
	LSR  $const_blockBits, R9;             \
	ADD  R9<<4, R8;                        \
	MOVD Block_Children(R8), R8;           \
	AND  $(const_BlockSize-1), rIndex, R9; \
	ADD  R9<<4, R8

#define FETCH_4_CHILDREN \
	REFS_OR_SKIP(6);  \
	FETCH_2_LINES(0); \
	CHILD_IN_ARRAY;   \
	FETCH((R8));      \
	FETCH(48(R8))

#define FETCH_16_CHILDREN \
	REFS_OR_SKIP(14); \
	FETCH_8_LINES;    \
	CHILD_IN_ARRAY;   \
	FETCH_2_LINES(0); \
	FETCH_2_LINES(128)

// PARENT descends from the root. It sets rNode to the parent of the leaf that covers the
// key, and rIndex to the leaf's index in it. If there is no parent it jumps to rootIsLeaf,
// which the function defines, with the leaf in rNode. Its twin is the loop in Root.ref.
#define PARENT \
	MOVD Root_Top(rRoot), rNode;      \
	MOVD Root_Height(rRoot), rHeight; \
	CMP  $1, rHeight;                 \
	BNE  tall;                        \
	CHILD(NOTHING, fences, parent)

// PARENT_RARE handles every height but 1. It runs ON_CHILD for each child rIndex that it
// takes above the parent. In the parent it runs FETCH_4 or FETCH_16, by the number of
// candidates.
//
// The root of a tall tree often has at most 16 children. One COUNT16 is then quicker than
// its model or its fences.
#define PARENT_RARE(ON_CHILD, FETCH_4, FETCH_16) \
	CHILD_RARE(NOTHING, fences, parent); \
tall:                                    \
	BLT  rootIsLeaf;                             \ // by PARENT's comparison of the height
	MOVD Node_Fanout(rNode), R8; \
	CMP  $const_FenceStep, R8;                   \
	BGT  level;                                  \
	MOVD Node_Seps(rNode), rNorms;               \
	COUNT16(rNorms, R8);                         \
	NEG  R8, rIndex;                             \
deeper:                                          \
	ON_CHILD;                                    \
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

// REF sets rNode to &rNode.Refs[rIndex]. If the node keeps no copies of its children's
// LeafRefs, it jumps to the label bare. Its twin is Node.Ref.
#define REF \
	MOVD Node_Refs(rNode), R8; \
	CBZ  R8, bare;             \
	ADD  rIndex<<5, R8, rNode; \
descended:

// DESCEND sets rNode to the LeafRef of the leaf that covers the key. Its twin is Root.ref.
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

// LEAF sets rLeaf to child rIndex of rNode, and rNode to that leaf's LeafRef.
#define LEAF \
	CHILD_ENTRY;                \
	MOVD Child_Node(R8), rLeaf; \
	REF

#define LEAF_RARE \
bare:                  \
	MOVD rLeaf, rNode; \
	B    descended

// GROUP sets rNorms to the norms of a group of the leaf at rNode. Its twin is
// LeafRef.group.
#define GROUP(group) \
	MOVD LeafRef_Norms(rNode), rNorms; \
	MADD rStride, rNorms, group, rNorms

// WINDOW sets rNorms and rNext to the norms of group rIndex and of the next.
#define WINDOW \
	GROUP(rIndex); \
	ADD rStride, rNorms, rNext

// FETCH_VALUES prefetches the last cache line of payloads of both groups of the window, so
// that the value does not cost a second wait after the norms.
#define FETCH_VALUES \
	PRFUM(-64, nNorms); \
	PRFUM(-64, nNext)

// FETCH_FOR_WRITE prefetches what a write needs beside the norms of the window of bucket
// rIndex: its payloads, the group after it, into which entries may shift, and the bitmap.
// It advances rNext.
#define FETCH_FOR_WRITE \
	FETCH_VALUES;              \
	ADD  rStride, rNext;       \
	FETCH((rNext));            \
	PRFUM(-64, nNext);         \
	MOVD Leaf_Used(rLeaf), R8; \
	ADD  rIndex, R8;           \
	FETCH((R8))

// VALUE sets rNorms to the payload of the slot that EQUAL16 marked. Its twin is
// Root.value. The payload lies 16-slot payloads before rNext, and 64 bytes of norms
// further back if the slot is in the first group.
#define VALUE \
	CLZ  rUpper, R8;               \ // 4 * (15-slot)
	MOVD Root_Value(rRoot), R9;    \
	AND  $32, R8, rNorms;          \ // 32 in the first group, else 0
	MVN  R8>>2, R8;                \ // slot-16
	SUB  rNorms<<1, rNext, rNorms; \
	MADD R9, rNorms, R8, rNorms

// SLOT_NORM sets rLower to the norm in a slot, rNorms to the norms of its group and R8 to
// its lane. Its twin is LeafRef.norm.
#define SLOT_NORM(slot) \
	LSR  $3, slot, R8; \
	GROUP(R8);         \
	AND  $7, slot, R8; \
	MOVD (rNorms)(R8<<3), rLower

// ENTRY sets rNorms to the payload in a slot, and rLower to its norm.
#define ENTRY(slot) \
	SLOT_NORM(slot);            \
	MOVD Root_Value(rRoot), R9; \
	SUB  $const_GroupSlots, R8; \
	MADD R9, rNorms, R8, rNorms

// LAST_LANE sets rBelow to base plus the highest set bit of the mask rLower. CLZ counts
// leading zeros.
#define LAST_LANE(base) \
	CLZ rLower, R8;        \
	ADD $63, base, rBelow; \
	SUB R8, rBelow

// FIRST_LANE sets rAt to base plus the lowest set bit of the mask rUpper. RBIT reverses
// bits.
#define FIRST_LANE(base) \
	RBIT rUpper, R8; \
	CLZ  R8, R8;     \
	ADD  R8, base, rAt

// BRACKET searches the leaf at rNode, given the key's bucket in rIndex. It sets rBelow to
// the last entry below the key, or -1, and rAt to the first entry at or above it. Its twin
// is searchLeafPortable.
//
// It compares the window and the group before it. If those lack an entry on either side,
// it scans outward a group at a time. The function defines two labels for it:
//
//	pastEnd      No entry at or above the key was seen. rBelow is right. An entry whose norm
//	             is Gap may exist, since it looks like an empty slot.
//	scanTooLong  The scan gave up. rBelow and rAt are bounds, but entries may lie between.
#define BRACKET \
	BROADCAST_GAP;   \
	SUBS $1, rIndex; \
	CSEL LT, ZR, rIndex, rIndex; \ // max(bucket-1, 0)
	GROUP(rIndex);               \
	LSL  $3, rIndex;             \ // the first slot compared
	ORDER24;                     \
	CBZ  rLower, scan;           \
	CBZ  rUpper, scan;           \
	LAST_LANE(rIndex);           \
	FIRST_LANE(rIndex);          \
bracketed:

// BRACKET_RARE scans left until it finds an entry below the key, and then right until it
// finds one that is not. rIndex and rRight are the first slots of the leftmost and the
// rightmost group seen.
#define BRACKET_RARE \
scan:                                     \
	MOVD LinearModel_Last(rNode), rSlots; \
	ADD  $2, rSlots;                      \ // a leaf has Last+2 groups
	LSL  $3, rSlots;                      \
	MOVD $-1, rBelow;                     \
	MOVD rSlots, rAt;                     \
	MOVD $SCAN_LIMIT, rBudget;            \
	ADD  $16, rIndex, rRight;             \
left:                                     \
	CBZ  rUpper, noneAbove;               \
	FIRST_LANE(rIndex);                   \
noneAbove:                                \
	CBNZ rLower, belowFound;              \
	SUBS $8, rIndex;                      \
	BLT  leftDone;                        \
	SUBS $1, rBudget;                     \
	BLT  scanTooLong;                     \
	SUB  rStride, rNorms;                 \
	ORDER8;                               \
	B    left;                            \
belowFound:                               \
	LAST_LANE(rIndex);                    \
leftDone:                                 \
	CMP  rSlots, rAt;                     \
	BNE  bracketed;                       \ // an entry at or above the key was seen
	LSR  $3, rRight, rIndex;              \
	GROUP(rIndex);                        \
right:                                    \
	ADD  $8, rRight;                      \
	CMP  rSlots, rRight;                  \
	BEQ  pastEnd;                         \
	SUBS $1, rBudget;                     \
	BLT  scanTooLong;                     \
	ADD  rStride, rNorms;                 \
	ORDER8;                               \
	CBZ  rLower, noneBelow;               \
	LAST_LANE(rRight);                    \
noneBelow:                                \
	CBZ  rUpper, right;                   \
	FIRST_LANE(rRight);                   \
	B    bracketed

// IF_PORTABLE jumps if the portable tier is in use. Choosing here keeps the Go
// wrappers small enough to inline.
#define IF_PORTABLE(label) \
	MOVBU ·tier(SB), R8; \
	CBZ   R8, label

// ENTER loads rRoot, rNorm and rStride, in a function whose first arguments are root and
// norm.
#define ENTER \
	LDP  root+0(FP), (rRoot, rNorm); \
	MOVD Root_Stride(rRoot), rStride

// IF_GAP jumps if the key is Gap, the only int64 that overflows when 1 is added.
#define IF_GAP(label) \
	CMN $1, rNorm; \
	BVS label
