// The body of TryInsert, assembled once for each vector width and kind of value. Its twin
// is insertNorm in write_unsafe.go, whose variables at, after, gaps, slot and filled the
// comments use. R13 is the *Leaf and R14 the *Insertion. steps_amd64.h explains the other
// registers.
//
// The including file defines:
//
//	TRY_INSERT         the function's name
//	STRIDE             the bytes in a group
//	LOAD_WINDOW        loads or prefetches the window at R10
//	IF_PRESENT(label)  jumps if the window holds the key
//	PRESENT_LANES      after that jump, DX = mask of the lanes that hold it
//	LOAD_BEFORE        may load the group at R11, for BELOW_WINDOW
//	BELOW_WINDOW       CX = mask of the window's lanes below the key. For the group at R11,
//	                   DX = mask of its lanes below the key, and R11 = mask of its entries
//	SHIFT_WINDOW       stores the window. Each lane i in the mask R9 takes the entry of lane
//	                   i+DI, and the lane in the mask DX takes the new entry

// func tryInsert(root *Root, norm int64, p *Insertion)
TEXT TRY_INSERT(SB), NOSPLIT, $0-24
	ENTER
	BROADCAST_NORM
	XORL R12, R12 // the path
	PARENT
	RECORD_CHILD
	LEAF
	MOVQ p+16(FP), R14
	MOVQ R13, Position_Leaf(R14)
	MOVQ R12, Position_Path(R14)
	CMPW Leaf_RunAt(R13), $0
	JNE  run      // in FILL_POSITION: the leaf expects a run
	BUCKET
	GROUP
	MOVQ DX, R12  // the fraction of the bucket, which predicts the lane

	LOAD_WINDOW
	IF_GAP(decline)
	MOVQ Leaf_Owner(R13), DX
	CMPQ DX, Insertion_Owner(R14)
	JNE  decline
	IF_PRESENT(present)

	// R11 = the group before the window, or the window's first if there is none.
	LEAQ    -STRIDE(R10), R11
	TESTL   AX, AX
	CMOVQEQ R10, R11
	LOAD_BEFORE

	MOVWLZX Leaf_Len(R13), DX
	CMPW    DX, Leaf_MaxLen(R13)
	JGE     decline

	// If the program races, the parent's copy of the LeafRef may be torn. Check it against
	// the leaf, so that the stores below stay inside the leaf's memory.
	MOVQ LeafRef_Norms(BX), DX
	CMPQ DX, LeafRef_Norms(R13)
	JNE  decline
	CMPQ AX, LinearModel_Last(R13)
	JHI  decline

	// The previous entry must be in sight: either the window has an entry below the key,
	// or the group before has entries and all of them are below it.
	BROADCAST_GAP
	BELOW_WINDOW
	CMPL    DX, R11
	CMOVLNE R8, DX
	ORL     CX, DX
	JZ      decline

	// Set R11 = at, CX = after and R15 = gaps.
	MOVQ    Leaf_Used(R13), DX
	MOVWLZX (DX)(AX*1), R15 // the window's 16 bits of the bitmap
	ANDNL   R15, CX, R11    // R15 &^ CX: the entries above the key
	JZ      decline         // there is none
	XORL    $0xFFFF, R15
	JZ      decline         // the window is full
	TZCNTL  R11, R11
	LZCNTL  CX, CX
	SUBL    $32, CX
	NEGL    CX              // bits.Len32 of the lanes below the key

	// Decline if a neighbour is the last insert. AX becomes the window's first slot.
	MOVWLSX Leaf_LastInsert(R13), DX
	SHLL    $3, AX
	SUBL    AX, DX
	CMPL    DX, R11
	JEQ     decline
	INCL    DX
	CMPL    DX, CX
	JEQ     decline

	// The insert will be made. Without a branch, set BX = filled, SI = slot, and DI = the
	// step from a lane that moves to the lane that it copies.
	MOVB    $1, Insertion_Done(R14)
	SHRXL   R11, R15, BX
	TZCNTL  BX, BX             // the distance to a gap on the right, or 32
	BZHIL   R11, R15, DX       // the gaps on the left
	LZCNTL  DX, DX
	LEAL    -32(R11)(DX*1), R9 // the distance to the nearest
	CMPL    DX, $32
	CMOVLEQ DX, R9             // or 32
	MOVL    R11, SI            // to shift right, slot = at
	MOVQ    $-1, DI
	MOVL    $1, R8
	XORL    $31, DX            // the lane of the gap on the left
	CMPL    R9, BX
	LEAL    (R11)(BX*1), BX    // and filled = the gap on the right
	LEAL    -1(R11), R9
	CMOVLLT DX, BX             // but if the left one is nearer, filled = that
	CMOVLLT R9, SI             // and slot = at-1
	CMOVQLT R8, DI
	SHRQ    $61, R12           // the predicted lane
	CMPL    R12, R9
	CMOVLGT R9, R12
	CMPL    R12, CX
	CMOVLLT CX, R12            // clamped to [after, at-1]
	CMPL    CX, R11
	CMOVLLT R12, BX            // if after < at, it is a gap and nothing shifts
	CMOVLLT R12, SI

	// Set the masks CX = 1<<filled, DX = 1<<slot, and R9 = the lanes that change. R8 is 1.
	SHLXL BX, R8, CX
	SHLXL SI, R8, DX
	LEAL  -1(CX), R9
	LEAL  -1(DX), R11
	XORL  R11, R9
	ORL   CX, R9
	SHIFT_WINDOW

	// Update the bitmap, Len, LastInsert, First and End. SI and BX become slots of the
	// leaf.
	ADDL    AX, SI
	ADDL    AX, BX
	SHRL    $3, AX
	MOVQ    Leaf_Used(R13), DX
	ANDNL   R15, CX, R15
	NOTL    R15 // ^(gaps &^ 1<<filled)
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
	JMP  descended
	LEAF_RARE
