// The steps that the amd64 kernels share, written once for AVX2 and AVX-512. doc.go
// defines the terms. Unless a step says otherwise, the registers hold:
//
//	SI        the *Root
//	DI        the normalized key that is sought, called "the key" below
//	R8        zero, since a conditional move takes no constant
//	R9        the stride
//	BX        the current *Node, or the leaf's *LeafRef
//	AX        a bucket, child index, group or slot
//	R10       the address of a group's norms
//	R11, R12  Position.Below and Position.At, once a leaf has been searched
//	CX, DX    masks and scratch
//
// The including file defines the vector steps:
//
//	BROADCAST_NORM    copies the key to every lane of a vector, for the steps below
//	BROADCAST_GAP     copies Gap to every lane of another vector, for ORDER8 and ORDER24
//	COUNT8(seps, n)   n = how many of the 8 separators at seps are below the key
//	COUNT16(seps, n)  the same for 16 separators
//	EQUAL16           DX = mask of the slots that hold the key, in two groups from R10
//	ORDER8(norms)     CX = mask of a group's slots below the key, DX = its other entries
//	ORDER24           the same for three groups from R10
//	LEAVE_VECTORS     must run before Go code does
//
// A step named X_RARE holds the branches of X that are seldom taken. It goes after the
// function's RET, so that the common case runs straight through.
//
// Four instructions recur. CMOVQcc and CMOVLcc move if the last comparison gave the
// condition cc. LEAQ and LEAL compute an address, or any sum of that form, and keep the
// flags. TZCNT finds the lowest set bit, and sets the carry, which JCS tests, if there is
// none. LZCNT counts the zeros above the highest set bit.

DATA  gap<>+0(SB)/8, $const_Gap
GLOBL gap<>(SB), RODATA|NOPTR, $8

// SCAN_LIMIT is how many more groups BRACKET compares one by one, before a binary search
// becomes the cheaper way.
#define SCAN_LIMIT 12

// BUCKET sets AX to the key's bucket under the model at BX, and DX to the fraction of a bucket
// that is left over. Its twin is LinearModel.Bucket.
#define BUCKET \
	MOVQ    DI, DX;                   \
	SUBQ    LinearModel_Base(BX), DX; \
	CMOVQLT R8, DX;                        \ // DX = max(key-Base, 0)
	MULXQ   LinearModel_Slope(BX), DX, AX; \ // AX, DX = the high and low words of DX*Slope
	CMPQ    AX, LinearModel_Last(BX);      \
	CMOVQHI LinearModel_Last(BX), AX         // AX = min(AX, Last)

// CHILD sets AX to the index of the child that covers the key, in the node at BX, and R11
// to the node's separators. Its twin is findChildPortable. It runs the step EARLY, a
// prefetch, as soon as AX is the first candidate. The other arguments name its labels, so
// that a function can use it more than once.
#define CHILD(EARLY, fences, counted) \
	MOVQ    Node_Table(BX), R10; \
	MOVQ    Node_Seps(BX), R11;  \
	TESTQ   R10, R10;            \
	JZ      fences;                 \ // the node has no table
	BUCKET;                           \
	MOVWLZX (R10)(AX*2), AX;        \ // AX = Table[bucket]
	EARLY;                          \
	COUNT8((R11)(AX*8), DX);        \
	CMPL    DX, $const_TableWindow; \
	JEQ     fences;                 \ // all 8 are below, so more may be
counted:                            \
	ADDL    DX, AX

// CHILD_RARE searches by the fences. It leaves in AX the first of 16 candidates, and in DX
// how many of their separators are below the key.
#define CHILD_RARE(EARLY, fences, counted) \
fences:                        \
	MOVQ Node_Fences(BX), R10; \
	COUNT8((R10), AX);         \
	SHLL $3, AX;               \ // the first of 8 fine fences
	ADDQ $Fences_Fine, R10; \
	COUNT8((R10)(AX*8), DX);   \
	ADDL DX, AX;               \
	SHLL $4, AX;               \ // the first of FenceStep separators
	EARLY;                     \
	COUNT16((R11)(AX*8), DX);  \
	JMP  counted

// NOTHING is the argument for a step that is not wanted.
#define NOTHING

// The lowest inner nodes of a tall tree fall out of the cache. The FETCH steps prefetch
// the LeafRefs of 4 or 16 children from AX on, and the last two their Child structs too,
// so that those arrive together with the separators. A LeafRef has 32 bytes, and a Child
// 16. They overwrite R10 and DX.
//
// REFS_OR_SKIP starts each of them. In a node with no LeafRefs it skips the rest of the
// step, which must be n instructions, since a prefetch from nil misses the TLB every time.
#define REFS_OR_SKIP(n) \
	MOVQ  Node_Refs(BX), R10; \
	LEAL  (AX*4), DX;         \
	TESTQ R10, R10;           \
	JZ    (n+1)(PC)

// FETCH_2_LINES prefetches two cache lines, from an offset past the LeafRef of child AX.
#define FETCH_2_LINES(offset) \
	PREFETCHT0 offset(R10)(DX*8); \
	PREFETCHT0 (offset+64)(R10)(DX*8)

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

#define FETCH_4_CHILDREN \
	REFS_OR_SKIP(5);                   \
	FETCH_2_LINES(0);                  \
	MOVQ       Node_Children(BX), R10; \
	PREFETCHT0 (R10)(DX*4);            \
	PREFETCHT0 48(R10)(DX*4)

#define FETCH_16_CHILDREN \
	REFS_OR_SKIP(13);                  \
	FETCH_8_LINES;                     \
	MOVQ       Node_Children(BX), R10; \
	PREFETCHT0 (R10)(DX*4);            \
	PREFETCHT0 64(R10)(DX*4);          \
	PREFETCHT0 128(R10)(DX*4);         \
	PREFETCHT0 192(R10)(DX*4)

// CHILD_ENTRY finds child AX of the node at BX, in its array or else in its block. The child's
// address is then (base)(DX*8). Its twin is Node.Child.
#define CHILD_ENTRY(base) \
	MOVQ  Node_Children(BX), base;    \
	LEAL  (AX)(AX*1), DX;             \
	TESTQ base, base;                 \
	JNZ   7(PC);                      \
	BLOCK_OF(base);                   \
	MOVQ  Block_Children(base), base; \
	ANDL  $(2*const_BlockSize-1), DX

// BLOCK_OF sets a register to the address of the Block of child AX of the node at BX.
#define BLOCK_OF(block) \
	MOVL AX, block;               \
	SHRL $const_blockBits, block; \
	SHLL $4, block;               \
	ADDQ Node_Blocks(BX), block

// PARENT descends from the root. It sets BX to the parent of the leaf that covers the key,
// and AX to the leaf's index in it. If there is no parent it jumps to rootIsLeaf, which
// the function defines, with the leaf in BX. Its twin is the loop in Root.ref.
#define PARENT \
	MOVQ Root_Top(SI), BX;           \
	CMPQ Root_Height(SI), $1;        \
	JNE  tall;                       \
	CHILD(NOTHING, fences, counted); \
parent:

// PARENT_RARE handles every height but 1, and counts the levels left in CX. It runs
// ON_CHILD for each child AX that it takes above the parent. In the parent it runs FETCH_4
// or FETCH_16, by the number of candidates.
//
// The root of a tall tree often has at most 16 children. One COUNT16 is then quicker than
// its model.
#define PARENT_RARE(ON_CHILD, FETCH_4, FETCH_16) \
	CHILD_RARE(NOTHING, fences, counted); \
tall:                                     \
	JLT  rootIsLeaf;                                   \ // by PARENT's comparison of the height
	MOVQ Root_Height(SI), CX;                          \
	CMPQ Node_Fanout(BX), $const_FenceStep; \
	JGT  level;                                        \
	MOVQ Node_Seps(BX), R11;                           \
	COUNT16((R11), AX);                                \
deeper:                                                \
	ON_CHILD;                                          \
	CHILD_ENTRY(R10); \
	MOVQ Child_Node(R10)(DX*8), BX; \
	CMPQ CX, $2;                                       \
	JNE  higher;                                       \
	CHILD(FETCH_4, lowestFences, lowestCounted);       \
	JMP  parent;                                       \
	CHILD_RARE(FETCH_16, lowestFences, lowestCounted); \
higher:                                                \
	DECQ CX;                                           \
level:                                                 \
	CHILD(NOTHING, upperFences, upperCounted);         \
	JMP  deeper;                                       \
	CHILD_RARE(NOTHING, upperFences, upperCounted)

// DESCEND sets BX to the LeafRef of the leaf that covers the key. Its twin is Root.ref.
// The label bare is for a parent that keeps no copies of its children's LeafRefs.
#define DESCEND \
	PARENT;                  \
	MOVQ  Node_Refs(BX), DX; \
	TESTQ DX, DX;            \
	JZ    bare;              \
	SHLL  $5, AX;            \
	LEAQ  (DX)(AX*1), BX;    \ // BX = &Refs[AX]
rootIsLeaf:

#define DESCEND_RARE \
	PARENT_RARE(NOTHING, NOTHING, FETCH_16_REFS); \
bare:                                             \
	CHILD_ENTRY(R10);                             \
	MOVQ Child_Node(R10)(DX*8), BX;               \
	JMP  rootIsLeaf

// GROUP sets R10 to the norms of group AX of the leaf at BX. Its twin is LeafRef.group.
#define GROUP \
	MOVQ  AX, R10; \
	IMULQ R9, R10; \
	ADDQ  LeafRef_Norms(BX), R10

// FETCH_VALUES prefetches the last cache line of payloads of both groups of the window at
// R10, so that the value does not cost a second wait after the norms.
#define FETCH_VALUES \
	PREFETCHT0 -64(R10); \
	PREFETCHT0 -64(R10)(R9*1)

// VALUE sets R10 to the payload of slot DX, where slot 0 is the first of the group at R10.
// It overwrites AX and DX. Its twin is Root.value.
#define VALUE \
	MOVL  DX, AX;  \
	ANDL  $-8, AX; \
	SUBQ  $8, DX;  \
	IMULQ Root_Value(SI), DX; \ // the offset, if payloads alone lay between
	LEAQ  (R10)(AX*8), R10;   \ // and 64 bytes of norms for each group passed
	ADDQ  DX, R10

// ENTRY sets R10 to the payload in slot DX of the leaf at BX, and CX to its norm.
#define ENTRY \
	MOVL  DX, AX; \
	SHRL  $3, AX; \
	GROUP;        \
	ANDL  $7, DX;             \ // the lane
	MOVQ  (R10)(DX*8), CX;    \
	SUBQ  $8, DX;             \
	IMULQ Root_Value(SI), DX; \
	ADDQ  DX, R10

// LAST_LANE sets R11 to base plus the highest set bit of the mask CX.
#define LAST_LANE(base) \
	LZCNTL CX, CX;        \
	LEAL   31(base), R11; \
	SUBL   CX, R11

// FIRST_LANE sets R12 to base plus the lowest set bit of the mask DX.
#define FIRST_LANE(base) \
	TZCNTL DX, R12; \
	ADDL   base, R12

// BRACKET searches the leaf at BX, given the key's bucket in AX. It sets R11 to the last
// entry below the key, or -1, and R12 to the first entry at or above it. Its twin is
// searchLeafPortable.
//
// It compares the window and the group before it. If those lack an entry on either side,
// it scans outward a group at a time. The function defines two labels for it:
//
//	pastEnd      No entry at or above the key was seen. R11 is right. An entry whose norm
//	             is Gap may exist, since it looks like an empty slot.
//	scanTooLong  The scan gave up. R11 and R12 are bounds, but entries may lie between.
#define BRACKET \
	BROADCAST_GAP; \
	CMPL  AX, $1;  \
	ADCL  $-1, AX;  \ // AX = max(AX-1, 0): the carry is set only for 0
	GROUP;          \
	SHLL  $3, AX;   \ // the first slot compared
	ORDER24;        \
	TESTL CX, CX;   \
	JZ    scan;     \
	TESTL DX, DX;   \
	JZ    scan;     \
	LAST_LANE(AX);  \
	FIRST_LANE(AX); \
bracketed:

// BRACKET_RARE scans left until it finds an entry below the key, and then right until it
// finds one that is not. R13 is the number of slots and R8 the groups left to try. AX and
// R14 are the first slots of the leftmost and the rightmost group seen.
#define BRACKET_RARE \
scan:                                \
	MOVQ  LinearModel_Last(BX), R13; \
	LEAL  16(R13*8), R13;            \ // a leaf has Last+2 groups
	MOVQ  $-1, R11;                  \
	MOVL  R13, R12;                  \
	MOVL  $SCAN_LIMIT, R8;           \
	LEAL  16(AX), R14;               \
left:                                \
	TESTL DX, DX;                    \
	JZ    noneAbove;                 \
	FIRST_LANE(AX);                  \
noneAbove:                           \
	TESTL CX, CX;                    \
	JNZ   belowFound;                \
	SUBL  $8, AX;                    \
	JLT   leftDone;                  \
	DECL  R8;                        \
	JLT   scanTooLong;               \
	SUBQ  R9, R10;                   \
	ORDER8((R10));                   \
	JMP   left;                      \
belowFound:                          \
	LAST_LANE(AX);                   \
leftDone:                            \
	CMPL  R12, R13;                  \
	JNE   bracketed;                 \ // an entry at or above the key was seen
	MOVL  R14, AX;                   \
	SHRL  $3, AX;                    \
	GROUP;                           \
right:                               \
	ADDL  $8, R14;                   \
	CMPL  R14, R13;                  \
	JEQ   pastEnd;                   \
	DECL  R8;                        \
	JLT   scanTooLong;               \
	ADDQ  R9, R10;                   \
	ORDER8((R10));                   \
	TESTL CX, CX;                    \
	JZ    noneBelow;                 \
	LAST_LANE(R14);                  \
noneBelow:                           \
	TESTL DX, DX;                    \
	JZ    right;                     \
	FIRST_LANE(R14);                 \
	JMP   bracketed

// ENTER loads SI, DI, R8 and R9, in a function whose first arguments are root and norm.
#define ENTER \
	MOVQ root+0(FP), SI;      \
	MOVQ norm+8(FP), DI;      \
	MOVQ Root_Stride(SI), R9; \
	XORL R8, R8

// IF_GAP jumps if the key is Gap, the only int64 that overflows when -1 is subtracted.
#define IF_GAP(label) \
	CMPQ DI, $-1; \
	JOS  label
