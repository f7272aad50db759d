// Place for AVX-512. placePortable is its twin, and names the same steps.

DATA  lanes<>+0(SB)/8, $0x0706050403020100
DATA  lanes<>+8(SB)/8, $0x0F0E0D0C0B0A0908
GLOBL lanes<>(SB), RODATA|NOPTR, $16

// SHIFT_GROUP stores one group of the window, moved and with the new entry. Its
// lanes that move are in K1, and the new entry's in K2. Z18 and Z19 have the
// window's codes, Z20 and Z21 its values, Z22 the step and Z23 the new value.
// It stores whole lines, since a load soon after a masked store would stall.
#define SHIFT_GROUP(firstLane, oldCodes, oldValues, codes, values) \
	VPMOVZXBQ lanes<>+firstLane(SB), Z24; \
	VPADDQ    Z22, Z24, Z24;              \
	VMOVDQA64 Z24, Z25;                   \
	VPERMI2Q  Z19, Z18, Z24;              \
	VPERMI2Q  Z21, Z20, Z25;              \
	VMOVDQA64 Z16, K2, Z24;               \
	VMOVDQA64 Z23, K2, Z25;               \
	KORB      K1, K2, K3;                 \
	VPBLENDMQ Z24, oldCodes, K3, Z24;     \
	VPBLENDMQ Z25, oldValues, K3, Z25;    \
	VMOVDQU64 Z24, codes;                 \
	VMOVDQU64 Z25, values

// func place(root *Root, code int64, p *Placement)
TEXT ·placeAVX512(SB), NOSPLIT, $0-24
	ENTER
	SPREAD_CODE
	XORL R12, R12
	PARENT
	NOTE_TURN
	LEAF
	MOVQ p+16(FP), R14
	MOVQ R13, Spot_Leaf(R14)
	MOVQ R12, Spot_Route(R14)
	CMPW Leaf_RunAt(R13), $0
	JNE  run
	CELL
	GROUP
	MOVQ DX, R12 // the fraction of the cell

	VMOVDQU64 (R10), Z18
	VMOVDQU64 128(R10), Z19
	VMOVDQU64 -64(R10), Z20
	VMOVDQU64 64(R10), Z21
	IF_GAP(decline)
	MOVQ      Leaf_Owner(R13), DX
	CMPQ      DX, Placement_Owner(R14)
	JNE       decline
	VPCMPEQQ  Z18, Z16, K1
	VPCMPEQQ  Z19, Z16, K2
	KORTESTB  K1, K2
	JNE       held

	LEAQ      -128(R10), R11
	TESTL     AX, AX
	CMOVQEQ   R10, R11
	VMOVDQU64 (R11), Z22

	MOVWLZX Leaf_Len(R13), DX
	CMPW    DX, Leaf_Full(R13)
	JGE     decline

	// A racing write may have torn the parent's copy of the model.
	MOVQ Ref_Codes(BX), DX
	CMPQ DX, Ref_Codes(R13)
	JNE  decline
	CMPQ AX, Line_Last(R13)
	JHI  decline

	// CX = the window's entries below the code. If it has none, the group before
	// must have some, and no others.
	SPREAD_GAP
	VPCMPGTQ Z18, Z16, K1
	VPCMPGTQ Z19, Z16, K2
	KUNPCKBW K1, K2, K1
	KMOVW    K1, CX
	VPCMPGTQ Z22, Z16, K3
	VPCMPGTQ Z22, Z17, K4
	KMOVB    K3, DX
	KMOVB    K4, R11
	CMPL     DX, R11
	CMOVLNE  R8, DX
	ORL      CX, DX
	JZ       decline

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

	MOVWLSX Leaf_Recent(R13), DX
	SHLL    $3, AX
	SUBL    AX, DX
	CMPL    DX, R11
	JEQ     decline
	INCL    DX
	CMPL    DX, CX
	JEQ     decline

	// From here on the insert is made. BX = filled, SI = slot, DI = step.
	MOVB    $1, Placement_Done(R14)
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
	SHLXL        BX, R8, CX
	SHLXL        SI, R8, DX
	LEAL         -1(CX), R9
	LEAL         -1(DX), R11
	XORL         R11, R9
	ORL          CX, R9
	KMOVW        R9, K1
	KMOVW        DX, K2
	VPBROADCASTQ DI, Z22
	VPBROADCASTQ Placement_Value(R14), Z23
	SHIFT_GROUP(0, Z18, Z20, (R10), -64(R10))
	KSHIFTRW     $8, K1, K1
	KSHIFTRW     $8, K2, K2
	SHIFT_GROUP(8, Z19, Z21, 128(R10), 64(R10))

	ADDL    AX, SI
	ADDL    AX, BX
	SHRL    $3, AX
	MOVQ    Leaf_Used(R13), DX
	ANDNL   R15, CX, R15
	NOTL    R15
	MOVW    R15, (DX)(AX*1)
	INCW    Leaf_Len(R13)
	MOVW    SI, Leaf_Recent(R13)
	MOVWLZX Leaf_First(R13), CX
	CMPL    BX, CX
	CMOVLLT BX, CX
	MOVW    CX, Leaf_First(R13)
	INCL    BX
	MOVWLZX Leaf_End(R13), CX
	CMPL    BX, CX
	CMOVLGT BX, CX
	MOVW    CX, Leaf_End(R13)
	RET

held:
	KUNPCKBW K1, K2, K1
	KMOVW    K1, DX
	TZCNTL   DX, DX
	MOVL     DX, AX
	ANDL     $8, AX
	ADDL     AX, DX
	LEAQ     -64(R10)(DX*8), R10
	MOVQ     R10, Placement_Held(R14)
	RET

decline:
	FILL_SPOT
	PARENT_RARE(NOTE_TURN, FETCH_4_CHILDREN, FETCH_16_CHILDREN)

lone:
	MOVQ BX, R13
	LEAF_RARE
