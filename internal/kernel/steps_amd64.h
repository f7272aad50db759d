// The steps that the search kernels share, written once for both vector
// widths. The including file defines the vector steps:
//
//	BROADCAST_NORM    copies DI to every lane
//	BROADCAST_GAP     copies Gap to every lane of another register
//	COUNT8/16      count the separators below the code
//	EQUAL16        DX = lanes of the two groups at R10 that equal the code
//	ORDER8/24      CX = lanes below the code, DX = the other lanes but for gaps
//	LEAVE_VECTORS  runs before Go code does
//
// Registers: SI root, DI code, R8 zero, R9 stride, BX node or ref, R10 codes of
// a group, R11 and R12 the slots Below and At.
//
// A step named X_RARE holds the branches of X that are seldom taken. It goes
// after the function's RET, out of the straight path.

DATA  gap<>+0(SB)/8, $const_Gap
GLOBL gap<>(SB), RODATA|NOPTR, $8

// Groups searched one by one beyond the probe, before bisecting pays.
#define SCAN_LIMIT 12

// CELL is Line.Cell: AX = the cell of DI under the line at BX.
#define CELL \
	MOVQ    DI, DX;                 \
	SUBQ    LinearModel_Base(BX), DX;      \
	CMOVQLT R8, DX;                 \
	MULXQ   LinearModel_Slope(BX), DX, AX; \
	CMPQ    AX, LinearModel_Last(BX);      \
	CMOVQHI LinearModel_Last(BX), AX

// CHILD is routePortable: AX = the child of the node at BX that covers DI. It
// runs EARLY once AX is the first candidate; the other arguments are labels.
#define CHILD(EARLY, fences, counted) \
	MOVQ    Node_Table(BX), R10;    \
	MOVQ    Node_Seps(BX), R11;     \
	TESTQ   R10, R10;               \
	JZ      fences;                 \
	CELL;                           \
	MOVWLZX (R10)(AX*2), AX;        \
	EARLY;                          \
	COUNT8((R11)(AX*8), DX);        \
	CMPL    DX, $const_TableWindow; \
	JEQ     fences;                 \
counted:                            \
	ADDL    DX, AX

#define CHILD_RARE(EARLY, fences, counted) \
fences:                        \
	LEAQ Node_Coarse(BX), R10; \
	COUNT8((R10), AX);         \
	SHLL $3, AX;               \
	LEAQ Node_Fine(BX), R10;   \
	COUNT8((R10)(AX*8), DX);   \
	ADDL DX, AX;               \
	SHLL $4, AX;               \
	EARLY;                     \
	COUNT16((R11)(AX*8), DX);  \
	JMP  counted

// The lowest nodes of a tall tree fall out of cache. These load the entries of
// the candidates, 4 or 16 from AX on, beside their separators.
#define NOTHING

#define FETCH_4_REFS \
	MOVQ       Node_Refs(BX), R10; \
	LEAL       (AX*4), DX;         \
	PREFETCHT0 (R10)(DX*8);        \
	PREFETCHT0 64(R10)(DX*8)

#define FETCH_16_REFS \
	FETCH_4_REFS;              \
	PREFETCHT0 128(R10)(DX*8); \
	PREFETCHT0 192(R10)(DX*8); \
	PREFETCHT0 256(R10)(DX*8); \
	PREFETCHT0 320(R10)(DX*8); \
	PREFETCHT0 384(R10)(DX*8); \
	PREFETCHT0 448(R10)(DX*8)

#define FETCH_4_CHILDREN \
	FETCH_4_REFS;                      \
	MOVQ       Node_Children(BX), R10; \
	PREFETCHT0 (R10)(DX*4);            \
	PREFETCHT0 48(R10)(DX*4)

#define FETCH_16_CHILDREN \
	FETCH_16_REFS;                     \
	MOVQ       Node_Children(BX), R10; \
	PREFETCHT0 (R10)(DX*4);            \
	PREFETCHT0 64(R10)(DX*4);          \
	PREFETCHT0 128(R10)(DX*4);         \
	PREFETCHT0 192(R10)(DX*4)

// PARENT sets BX to the parent of the leaf that covers DI, and AX to the leaf's
// index in it. It leaves for lone, with the leaf at BX, if there is no parent.
#define PARENT \
	MOVQ Root_Top(SI), BX;           \
	CMPQ Root_Height(SI), $1;        \
	JNE  tall;                       \
	CHILD(NOTHING, fences, counted); \
parent:

// ON_CHILD runs for each child that PARENT takes on the way. The root of a tall
// tree often has so few children that one comparison beats its model.
#define PARENT_RARE(ON_CHILD, FETCH_4, FETCH_16) \
	CHILD_RARE(NOTHING, fences, counted);              \
tall:                                                  \
	JLT  rootIsLeaf;                                         \
	MOVQ Root_Height(SI), CX;                          \
	CMPQ (Node_Children+8)(BX), $const_FenceStep;      \
	JGT  level;                                        \
	MOVQ Node_Seps(BX), R11;                           \
	COUNT16((R11), AX);                                \
deeper:                                                \
	ON_CHILD;                                              \
	ADDL AX, AX;                                       \
	MOVQ Node_Children(BX), BX;                        \
	MOVQ Child_Node(BX)(AX*8), BX;                     \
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

// DESCEND sets BX to the Ref of the leaf that covers DI.
#define DESCEND \
	PARENT;                  \
	MOVQ  Node_Refs(BX), DX; \
	TESTQ DX, DX;            \
	JZ    bare;              \
	SHLL  $5, AX;            \
	LEAQ  (DX)(AX*1), BX;    \
rootIsLeaf:

#define DESCEND_RARE \
	PARENT_RARE(NOTHING, NOTHING, FETCH_16_REFS); \
bare:                              \
	ADDL AX, AX;                   \
	MOVQ Node_Children(BX), BX;    \
	MOVQ Child_Node(BX)(AX*8), BX; \
	JMP  rootIsLeaf

// GROUP sets R10 to the codes of group AX.
#define GROUP \
	MOVQ  AX, R10; \
	IMULQ R9, R10; \
	ADDQ  LeafRef_Norms(BX), R10

// FETCH_VALUES loads the window's values beside its codes, not after them.
#define FETCH_VALUES \
	PREFETCHT0 -64(R10); \
	PREFETCHT0 -64(R10)(R9*1)

// VALUE is Root.value for slot DX, counted from the group at R10: R10 = the
// address of its value.
#define VALUE \
	MOVL  DX, AX;              \
	ANDL  $-8, AX;             \
	SUBQ  $8, DX;              \
	IMULQ Root_Value(SI), DX;  \
	LEAQ  (R10)(AX*8), R10;    \
	ADDQ  DX, R10

// ENTRY sets R10 to the address of the value in slot DX, and CX to its code.
#define ENTRY \
	MOVL DX, AX;          \
	SHRL $3, AX;          \
	GROUP;                \
	ANDL $7, DX;          \
	MOVQ (R10)(DX*8), CX; \
	SUBQ $8, DX;          \
	IMULQ Root_Value(SI), DX; \
	ADDQ DX, R10

// LAST_LANE sets R11 to the slot of the highest lane in CX, counted from base.
#define LAST_LANE(base) \
	LZCNTL CX, CX;        \
	LEAL   31(base), R11; \
	SUBL   CX, R11

// FIRST_LANE sets R12 to the slot of the lowest lane in DX, counted from base.
#define FIRST_LANE(base) \
	TZCNTL DX, R12; \
	ADDL   base, R12

// BRACKET sets R11 and R12 to the entries on each side of DI, given its cell
// in AX. It compares the window and the group before it, then slides outward.
// It leaves for offEnd if it meets no entry from DI on, though one whose code
// is Gap may be there, and for unsettled, with bounds that hold but may not be
// tight, if the slide gets long.
#define BRACKET \
	BROADCAST_GAP;      \
	CMPL  AX, $1;    \
	ADCL  $-1, AX;   \
	GROUP;           \
	SHLL  $3, AX;    \
	ORDER24;         \
	TESTL CX, CX;    \
	JZ    scan;     \
	TESTL DX, DX;    \
	JZ    scan;     \
	LAST_LANE(AX);   \
	FIRST_LANE(AX);  \
bracketed:

// In the slide R13 is the number of slots, R8 the groups left to try, and AX
// and R14 the first slots of the outermost groups seen.
#define BRACKET_RARE \
scan:                        \
	MOVQ  LinearModel_Last(BX), R13; \
	LEAL  16(R13*8), R13;     \
	MOVQ  $-1, R11;           \
	MOVL  R13, R12;           \
	MOVL  $SCAN_LIMIT, R8;   \
	LEAL  16(AX), R14;        \
left:                         \
	TESTL DX, DX;             \
	JZ    noneAbove;          \
	FIRST_LANE(AX);           \
noneAbove:                    \
	TESTL CX, CX;             \
	JNZ   belowFound;         \
	SUBL  $8, AX;             \
	JLT   leftDone;           \
	DECL  R8;                 \
	JLT   scanTooLong;          \
	SUBQ  R9, R10;            \
	ORDER8((R10));            \
	JMP   left;               \
belowFound:                   \
	LAST_LANE(AX);            \
leftDone:                     \
	CMPL  R12, R13;           \
	JNE   bracketed;          \
	MOVL  R14, AX;            \
	SHRL  $3, AX;             \
	GROUP;                    \
right:                        \
	ADDL  $8, R14;            \
	CMPL  R14, R13;           \
	JEQ   pastEnd;             \
	DECL  R8;                 \
	JLT   scanTooLong;          \
	ADDQ  R9, R10;            \
	ORDER8((R10));            \
	TESTL CX, CX;             \
	JZ    noneBelow;          \
	LAST_LANE(R14);           \
noneBelow:                    \
	TESTL DX, DX;             \
	JZ    right;              \
	FIRST_LANE(R14);          \
	JMP   bracketed

// ENTER loads the arguments that most kernels start with.
#define ENTER \
	MOVQ root+0(FP), SI;      \
	MOVQ norm+8(FP), DI;      \
	MOVQ Root_Stride(SI), R9; \
	XORL R8, R8

// IF_GAP jumps if DI is Gap, the only code that overflows when 1 is added.
#define IF_GAP(label) \
	CMPQ DI, $-1; \
	JOS  label
