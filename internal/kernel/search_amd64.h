// The searches for a normalized key, assembled once for AVX2 and once for AVX-512. The
// including file defines FIND and the other function names. kernel.go says what each
// function does, and steps_amd64.h explains the steps and the registers.

#include "steps_amd64.h"

// func find(root *Root, norm int64) (value Payload)
//
// Its twin is findPortable.
TEXT FIND(SB), NOSPLIT, $0-24
	ENTER
	IF_GAP(portable)
	BROADCAST_NORM
	DESCEND        // BX = the leaf
	BUCKET
	GROUP          // R10 = the window
	FETCH_VALUES
	EQUAL16
	TZCNTL DX, DX  // DX = the slot that holds the key
	JCS    outside // there is none in the window
	VALUE

found:
	MOVQ R10, value+16(FP)
	LEAVE_VECTORS
	RET

outside:
	BRACKET
	MOVL R12, DX // the first entry at or above the key
	ENTRY
	CMPQ CX, DI
	JEQ  found

pastEnd:
	MOVQ $0, value+16(FP)
	LEAVE_VECTORS
	RET

	DESCEND_RARE
	BRACKET_RARE

scanTooLong:
portable:
	LEAVE_VECTORS
	JMP ·findOutsideWindow(SB)

// func floor(root *Root, norm int64) (value Payload, found int64)
//
// Its twin is floorPortable.
TEXT FLOOR(SB), NOSPLIT, $0-32
	ENTER
	IF_GAP(portable)
	BROADCAST_NORM
	DESCEND
	BUCKET
	GROUP
	PREFETCHT0 -64(R10)
	INCQ       DI // the floor is the last entry below key+1
	BROADCAST_NORM
	BRACKET

pastEnd:
	MOVQ  R11, DX
	TESTQ DX, DX
	JLT   none
	ENTRY

done:
	MOVQ R10, value+16(FP)
	MOVQ CX, found+24(FP)
	LEAVE_VECTORS
	RET

none:
	XORL R10, R10
	XORL CX, CX
	JMP  done

	DESCEND_RARE
	BRACKET_RARE

scanTooLong:
portable:
	LEAVE_VECTORS
	JMP ·floorPortable(SB)

// func ceil(root *Root, norm int64) (value Payload, found int64)
//
// Its twin is ceilPortable.
TEXT CEIL(SB), NOSPLIT, $0-32
	ENTER
	BROADCAST_NORM
	DESCEND
	BUCKET
	GROUP
	FETCH_VALUES
	BRACKET
	MOVL R12, DX
	ENTRY
	MOVQ R10, value+16(FP)
	MOVQ CX, found+24(FP)
	LEAVE_VECTORS
	RET

	DESCEND_RARE
	BRACKET_RARE

pastEnd:
scanTooLong:
	LEAVE_VECTORS
	JMP ·ceilPortable(SB)

// COMPARE_SLOT compares the norm in a slot with the key. It overwrites AX, DX and R10.
#define COMPARE_SLOT(slot) \
	MOVL slot, AX; \
	MOVL slot, DX; \
	SHRL $3, AX;   \
	ANDL $7, DX;   \
	GROUP;         \
	CMPQ (R10)(DX*8), DI

// STORE_POSITION stores R11 and R12 in the Position that is the function's third argument.
#define STORE_POSITION \
	MOVQ pos+16(FP), AX;          \
	MOVQ R11, Position_Below(AX); \
	MOVQ R12, Position_At(AX);    \
	LEAVE_VECTORS

// FILL_POSITION searches the *Leaf in R13, whose LeafRef is at BX, stores the position and
// returns. Its twin is searchLeafPortable. If the leaf expects a run of inserts, it first
// tests whether the key lies between RunBelow and RunAt. Where BRACKET cannot finish, the
// Go function bisect does.
//
// A write usually follows, so it prefetches the bitmap and the group after the window,
// into which entries may shift.
#define FILL_POSITION \
	CMPW       Leaf_RunAt(R13), $0; \
	JNE        run;                 \
search:                             \
	BUCKET;                         \
	GROUP;                          \
	FETCH_VALUES;                   \
	PREFETCHT0 (R10)(R9*2);         \
	PREFETCHT0 -64(R10)(R9*2);      \
	MOVQ       Leaf_Used(R13), DX;  \
	PREFETCHT0 (DX)(AX*1);              \ // the bitmap has a byte for each group
	BRACKET;                            \
	STORE_POSITION;                     \
	RET;                                \
run:                                    \
	MOVWQSX    Leaf_RunBelow(R13), R11; \
	MOVWQSX    Leaf_RunAt(R13), R12;    \
	TESTQ      R11, R11;                \
	JLT        runAbove;                \
	COMPARE_SLOT(R11);                  \
	JGE        search;                  \
runAbove:                               \
	CMPW       R12, Leaf_Slots(R13);    \
	JEQ        bracketed;               \
	COMPARE_SLOT(R12);                  \
	JGE        bracketed;               \
	JMP        search;                  \
	BRACKET_RARE;                       \
pastEnd:                                \
scanTooLong:                            \
	STORE_POSITION;                     \
	JMP        ·bisect(SB)

// RECORD_CHILD appends the child index AX to the path in R12.
#define RECORD_CHILD \
	SHLQ $const_PathBits, R12; \
	ORQ  AX, R12

// LEAF sets R13 to the *Leaf that is child AX of the node at BX, and BX to its LeafRef.
// Its twin is Node.Ref.
#define LEAF \
	MOVQ  Node_Refs(BX), DX; \
	TESTQ DX, DX;            \
	JZ    bare;              \
	MOVQ  Node_Children(BX), R13; \ // a node that has Refs has this array too
	SHLL  $4, AX; \
	MOVQ  Child_Node(R13)(AX*1), R13; \
	LEAQ  (DX)(AX*2), BX; \ // BX = &Refs[child]
descended:

#define LEAF_RARE \
bare:                                \
	CHILD_ENTRY(R13);                \
	MOVQ Child_Node(R13)(DX*8), R13; \
	MOVQ R13, BX;                    \
	JMP  descended

// func seek(root *Root, norm int64, pos *Position)
//
// Its twin is seekPortable.
TEXT SEEK(SB), NOSPLIT, $0-24
	ENTER
	BROADCAST_NORM
	XORL R12, R12 // the path
	PARENT
	RECORD_CHILD
	LEAF
	MOVQ pos+16(FP), AX
	MOVQ R13, Position_Leaf(AX)
	MOVQ R12, Position_Path(AX)
	FILL_POSITION
	PARENT_RARE(RECORD_CHILD, FETCH_4_CHILDREN, FETCH_16_CHILDREN)

rootIsLeaf:
	MOVQ BX, R13
	JMP  descended
	LEAF_RARE

// func searchLeaf(root *Root, norm int64, pos *Position)
//
// Its twin is searchLeafPortable.
TEXT SEARCH_LEAF(SB), NOSPLIT, $0-24
	ENTER
	MOVQ pos+16(FP), AX
	MOVQ Position_Leaf(AX), R13
	MOVQ R13, BX
	BROADCAST_NORM
	FILL_POSITION

// func findChild(node *Node, norm int64) (child int)
//
// Its twin is findChildPortable.
TEXT FIND_CHILD(SB), NOSPLIT, $0-24
	MOVQ node+0(FP), BX
	MOVQ norm+8(FP), DI
	XORL R8, R8
	BROADCAST_NORM
	CHILD(NOTHING, fences, counted)
	MOVQ AX, child+16(FP)
	LEAVE_VECTORS
	RET

	CHILD_RARE(NOTHING, fences, counted)

// ENTER_BATCH starts a loop over norms and windows, or jumps to done if there are none.
// R12 and R13 point just past their ends, and the index R14 counts up from -len(norms) to
// zero.
#define ENTER_BATCH \
	MOVQ root+0(FP), SI;        \
	MOVQ Root_Stride(SI), R9;   \
	MOVQ norms_base+8(FP), R12; \
	MOVQ norms_len+16(FP), R14; \
	MOVQ windows+32(FP), R13;   \
	LEAQ (R12)(R14*8), R12;     \
	LEAQ (R13)(R14*8), R13;     \
	XORL R8, R8;                \
	NEGQ R14;                   \
	JZ   done

// func locateWindows(root *Root, norms []int64, windows *Batch)
//
// Its twin is locateWindowsPortable.
TEXT LOCATE_WINDOWS(SB), NOSPLIT, $0-40
	ENTER_BATCH

next:
	MOVQ       (R12)(R14*8), DI
	BROADCAST_NORM
	DESCEND
	BUCKET
	GROUP
	PREFETCHT0 (R10)
	PREFETCHT0 (R10)(R9*1)
	FETCH_VALUES
	MOVQ       R10, (R13)(R14*8)
	INCQ       R14
	JNZ        next

done:
	LEAVE_VECTORS
	RET

	DESCEND_RARE

// ENTER_NORMS starts a loop over norms. R12 points to the next, and R14 counts those left.
#define ENTER_NORMS \
	MOVQ root+0(FP), SI;        \
	MOVQ Root_Stride(SI), R9;   \
	MOVQ norms_base+8(FP), R12; \
	MOVQ norms_len+16(FP), R14; \
	XORL R8, R8

// NEXT_NORM makes the next norm the key. After the last it jumps to rootIsLeaf, where the
// functions that use it return.
#define NEXT_NORM \
	DECQ R14;        \
	JLT  rootIsLeaf; \
	MOVQ (R12), DI;  \
	ADDQ $8, R12;    \
	BROADCAST_NORM

// These prefetch the candidates' LeafRefs and separators in the lowest inner node, and go
// on to the next key without waiting for them.
#define FETCH_4_AND_STOP \
	FETCH_4_REFS;             \
	PREFETCHT0 (R11)(AX*8);   \
	PREFETCHT0 56(R11)(AX*8); \
	JMP        next

#define FETCH_16_AND_STOP \
	FETCH_16_REFS;            \
	PREFETCHT0 (R11)(AX*8);   \
	PREFETCHT0 64(R11)(AX*8); \
	JMP        next

// func prefetchParents(root *Root, norms []int64)
//
// It is for trees with two or more levels of inner nodes, where each descent ends in one
// of the steps above. Its twin, prefetchParentsPortable, does nothing.
TEXT PREFETCH_PARENTS(SB), NOSPLIT, $0-32
	ENTER_NORMS

next:
	NEXT_NORM
	PARENT

rootIsLeaf:
	LEAVE_VECTORS
	RET

	PARENT_RARE(NOTHING, FETCH_4_AND_STOP, FETCH_16_AND_STOP)

// func prefetchWrites(root *Root, norms []int64)
//
// Its twin is prefetchWritesPortable.
TEXT PREFETCH_WRITES(SB), NOSPLIT, $0-32
	ENTER_NORMS

next:
	NEXT_NORM
	PARENT
	LEAF
	BUCKET
	GROUP
	PREFETCHT0 (R10)       // the window
	PREFETCHT0 (R10)(R9*1)
	PREFETCHT0 (R10)(R9*2) // the group after it
	PREFETCHT0 -64(R10)(R9*2)
	FETCH_VALUES
	SUBQ       R9, R10
	PREFETCHT0 (R10)       // the group before it
	PREFETCHT0 64(R13)     // the second cache line of the leaf's header
	MOVQ       Leaf_Used(R13), DX
	PREFETCHT0 (DX)(AX*1)  // the bitmap
	JMP        next

	LEAF_RARE
	PARENT_RARE(NOTHING, FETCH_4_CHILDREN, FETCH_16_CHILDREN)

rootIsLeaf:
	LEAVE_VECTORS
	RET

// func matchWindows(root *Root, norms []int64, windows *Batch)
//
// Its twin is matchWindowsPortable. The loop does not branch on whether a key is found.
TEXT MATCH_WINDOWS(SB), NOSPLIT, $0-40
	ENTER_BATCH

next:
	MOVQ    (R12)(R14*8), DI
	MOVQ    (R13)(R14*8), R10
	BROADCAST_NORM
	EQUAL16
	CMPQ    DI, $-1
	CMOVLOS R8, DX  // Gap matches nothing
	TZCNTL  DX, DX  // the slot, or 32 if there is none
	MOVL    DX, CX
	VALUE
	CMPL    CX, $const_WindowSlots
	CMOVQHI R8, R10 // nil if there is none
	MOVQ    R10, (R13)(R14*8)
	INCQ    R14
	JNZ     next

done:
	LEAVE_VECTORS
	RET
