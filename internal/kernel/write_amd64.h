// Place, assembled once for each vector width and kind of value. placePortable is its
// twin, and names the same steps. The including file defines:
//
//	TRY_INSERT         the function's name
//	STRIDE        the bytes in a group
//	LOAD_WINDOW   starts to load the window at R10
//	IF_PRESENT       jumps if the window has the code
//	PRESENT_LANES    DX = the lanes that have it, after that jump
//	LOAD_BEFORE   starts to load the codes at R11
//	BELOW_WINDOW  CX = the window's lanes below the code. DX = those at R11, and
//	              R11 = the entries there
//	SHIFT_WINDOW  stores the window, with the lanes in R9 taken from a step of DI
//	              away, and the new entry in the lane in DX

// func tryInsert(root *Root, norm int64, p *Insertion)
TEXT TRY_INSERT(SB), NOSPLIT, $0-24
	ENTER
	BROADCAST_NORM
	XORL R12, R12
	PARENT
	RECORD_CHILD
	LEAF
	MOVQ p+16(FP), R14
	MOVQ R13, Position_Leaf(R14)
	MOVQ R12, Position_Path(R14)
	CMPW Leaf_RunAt(R13), $0
	JNE  run
	CELL
	GROUP
	MOVQ DX, R12 // the fraction of the cell

	LOAD_WINDOW
	IF_GAP(decline)
	MOVQ Leaf_Owner(R13), DX
	CMPQ DX, Insertion_Owner(R14)
	JNE  decline
	IF_PRESENT(present)

	LEAQ    -STRIDE(R10), R11
	TESTL   AX, AX
	CMOVQEQ R10, R11
	LOAD_BEFORE

	MOVWLZX Leaf_Len(R13), DX
	CMPW    DX, Leaf_MaxLen(R13)
	JGE     decline

	// A racing write may have torn the parent's copy of the model.
	MOVQ LeafRef_Norms(BX), DX
	CMPQ DX, LeafRef_Norms(R13)
	JNE  decline
	CMPQ AX, LinearModel_Last(R13)
	JHI  decline

	// CX = the window's entries below the code. If it has none, the group before
	// must have some, and no others.
	BROADCAST_GAP
	BELOW_WINDOW
	CMPL    DX, R11
	CMOVLNE R8, DX
	ORL     CX, DX
	JZ      decline

	// R11 = at, CX = after, R15 = gaps.
	MOVQ    Leaf_Used(R13), DX
	MOVWLZX (DX)(AX*1), R15
	ANDNL   R15, CX, R11
	JZ      decline
	XORL    $0xFFFF, R15
	JZ      decline
	TZCNTL  R11, R11
	LZCNTL  CX, CX
	SUBL    $32, CX
	NEGL    CX

	MOVWLSX Leaf_LastInsert(R13), DX
	SHLL    $3, AX
	SUBL    AX, DX
	CMPL    DX, R11
	JEQ     decline
	INCL    DX
	CMPL    DX, CX
	JEQ     decline

	// From here on the insert is made. BX = filled, SI = slot, DI = step.
	MOVB    $1, Insertion_Done(R14)
	SHRXL   R11, R15, BX
	TZCNTL  BX, BX            // to the right
	BZHIL   R11, R15, DX
	LZCNTL  DX, DX
	LEAL    -32(R11)(DX*1), R9 // to the left
	CMPL    DX, $32
	CMOVLEQ DX, R9
	MOVL    R11, SI
	MOVQ    $-1, DI
	MOVL    $1, R8
	XORL    $31, DX
	CMPL    R9, BX
	LEAL    (R11)(BX*1), BX
	LEAL    -1(R11), R9
	CMOVLLT DX, BX
	CMOVLLT R9, SI
	CMOVQLT R8, DI
	SHRQ    $61, R12
	CMPL    R12, R9
	CMOVLGT R9, R12
	CMPL    R12, CX
	CMOVLLT CX, R12
	CMPL    CX, R11
	CMOVLLT R12, BX
	CMOVLLT R12, SI

	// The lanes from filled to slot move, and the new entry takes the last.
	SHLXL BX, R8, CX
	SHLXL SI, R8, DX
	LEAL  -1(CX), R9
	LEAL  -1(DX), R11
	XORL  R11, R9
	ORL   CX, R9
	SHIFT_WINDOW

	ADDL    AX, SI
	ADDL    AX, BX
	SHRL    $3, AX
	MOVQ    Leaf_Used(R13), DX
	ANDNL   R15, CX, R15
	NOTL    R15
	MOVW    R15, (DX)(AX*1)
	INCW    Leaf_Len(R13)
	MOVW    SI, Leaf_LastInsert(R13)
	MOVWLZX Leaf_First(R13), CX
	CMPL    BX, CX
	CMOVLLT BX, CX
	MOVW    CX, Leaf_First(R13)
	INCL    BX
	MOVWLZX Leaf_End(R13), CX
	CMPL    BX, CX
	CMOVLGT BX, CX
	MOVW    CX, Leaf_End(R13)
	LEAVE_VECTORS
	RET

present:
	PRESENT_LANES
	TZCNTL DX, DX
	VALUE
	MOVQ   R10, Insertion_Existing(R14)
	LEAVE_VECTORS
	RET

decline:
	FILL_POSITION
	PARENT_RARE(RECORD_CHILD, FETCH_4_CHILDREN, FETCH_16_CHILDREN)

rootIsLeaf:
	MOVQ BX, R13
	LEAF_RARE
