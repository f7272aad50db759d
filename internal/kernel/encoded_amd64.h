// The kernels of encoded.go, assembled once for each vector width.
//
// Registers, beside those of steps_amd64.h: R14 and R15 are the key's encoding and its length,
// R12 and R13 its head, R9 the number of levels left, and SI the path.

#include "radix_amd64.h"

// HEAD loads the head, as normkey.EncodingOf does.
#define HEAD \
	CMPQ   R15, $16;    \
	JLT    short;       \
	MOVQ   (R14), R12;  \
	MOVQ   8(R14), R13; \
	BSWAPQ R12;         \
	BSWAPQ R13;         \
headed:

#define HEAD_RARE \
short:                         \
	LEAL   (R15*8), CX;        \
	NEGL   CX;                 \
	XORL   R13, R13;           \
	CMPL   R15, $8;            \
	JLT    shorter;            \
	MOVQ   (R14), R12;         \
	MOVQ   -8(R14)(R15*1), AX; \
	BSWAPQ R12;                \
	BSWAPQ AX;                 \
	SHLXQ  CX, AX, AX;         \
	CMOVQNE AX, R13;           \
	JMP    headed;             \
shorter:                       \
	CMPL   R15, $4;            \
	JLT    shortest;           \
	MOVL   (R14), R12;         \
	MOVL   -4(R14)(R15*1), AX; \
	BSWAPQ R12;                \
	BSWAPL AX;                 \
	SHLXQ  CX, AX, AX;         \
	ORQ    AX, R12;            \
	JMP    headed;             \
shortest:                      \
	XORL   R12, R12;           \
	MOVL   R15, AX;            \
nextByte:                      \
	DECL   AX;                 \
	JLT    headed;             \
	MOVB   (R14)(AX*1), R12;   \
	RORQ   $8, R12;            \
	JMP    nextByte

// WORD_AT loads, as Encoding.word does, the word at the byte offset AX, in an encoding of 8 bytes or more.
#define WORD_AT(word) \
	LEAQ    -8(R15), DX;       \
	CMPQ    AX, DX;            \
	CMOVQLT AX, DX;            \
	MOVQ    (R14)(DX*1), word; \
	BSWAPQ  word;              \
	SUBQ    AX, DX;            \
	IMULQ   $-8, DX;           \
	SHLXQ   DX, word, word;    \
	CMPQ    DX, $64;           \
	CMOVQGE R8, word

// FROM does what Encoding.BitsFrom does: DI = the bits after the first CX. Its arguments are labels.
#define FROM(far, taken) \
	CMPQ CX, $64;     \
	JCC  far;         \
	MOVQ R12, DI;     \
	SHLQ CX, R13, DI; \
taken:

#define FROM_RARE(far, taken) \
far:                  \
	XORL DI, DI;      \
	CMPQ R15, $8;     \
	JLE  taken;       \
	MOVQ CX, AX;      \
	SHRQ $6, AX;      \
	SHLQ $3, AX;      \
	WORD_AT(DI);      \
	ADDQ $8, AX;      \
	WORD_AT(R11);     \
	SHLQ CX, R11, DI; \
	JMP  taken

// MIX adds normkey's mix of DX and AX to R10. R11 and CX hold its constants.
#define MIX \
	XORQ  R11, DX;    \
	XORQ  CX, AX;     \
	MULXQ AX, AX, DX; \
	XORQ  AX, DX;     \
	ADDQ  DX, R10

// TAG computes Encoding.Tag, and puts it into DI. It uses R9.
#define TAG \
	MOVQ  $0xA0761D6478BD642F, R11; \
	MOVQ  $0xE7037ED1A0B428DB, CX;  \
	XORL  R10, R10;                 \
	LEAQ  (R12)(R15*1), DX;         \
	MOVQ  R13, AX;                  \
	MIX;                            \
	CMPQ  R15, $16;                 \
	JGT   long;                     \
hashed:                             \
	RORXQ $32, R10, AX;             \
	XORL  R10, AX;                  \
	IMULL $-0x61C88647, AX;         \
	SHRL  $24, AX;                  \
	ORQ   AX, DI

#define TAG_RARE \
long:                        \
	LEAQ   -16(R15), R9;     \
	MOVQ   8(R14)(R9*1), DX; \
	MOVQ   (R14)(R9*1), AX;  \
	BSWAPQ DX;               \
	BSWAPQ AX;               \
	MIX;                     \
	DECQ   R9;               \
	ANDQ   $-16, R9;         \
	JLE    hashed;           \
nextPair:                    \
	MOVQ   (R14)(R9*1), DX;  \
	MOVQ   8(R14)(R9*1), AX; \
	BSWAPQ DX;               \
	BSWAPQ AX;               \
	ADDQ   R9, DX;           \
	MIX;                     \
	SUBQ   $16, R9;          \
	JGT    nextPair;         \
	JMP    hashed

// DESCEND_BY_ENCODING sets BX to the LeafRef of the leaf that covers the encoding, and DI to the norm
// there. It runs ON_CHILD for each child AX that it takes, and ARRIVE at the lowest
// node. It leaves for portable if the encoding lacks a node's prefix, and its head
// does not show on which side it lies.
#define DESCEND_BY_ENCODING(ON_CHILD, ARRIVE) \
	MOVQ    encoding_base+8(FP), R14;     \
	MOVQ    encoding_len+16(FP), R15;     \
	XORL    R8, R8;                       \
	HEAD;                                 \
	MOVQ    root+0(FP), AX;               \
	MOVQ    Root_Top(AX), BX;             \
	MOVQ    Root_Height(AX), R9;          \
	TESTQ   R9, R9;                       \
	JZ      lone;                         \
level:                                    \
	MOVQ    Node_Head(BX), AX;            \
	MOVQ    (Node_Head+8)(BX), DX;        \
	XORQ    R12, AX;                      \
	XORQ    R13, DX;                      \
	ANDQ    Node_Mask(BX), AX;            \
	ANDQ    (Node_Mask+8)(BX), DX;        \
	ORQ     AX, DX;                       \
	JNZ     aside;                        \
	MOVQ    (Node_Prefix+8)(BX), CX;      \
	MOVQ    R15, R10;                     \
	SUBQ    CX, R10;                      \
	JLT     portable;                     \
	CMPQ    CX, $16;                      \
	JGT     longPrefix;                   \
prefixed:                                 \
	SHLQ    $3, CX;                       \
	FROM(farInNode, takenInNode);         \
	MOVL    $const_truncated, AX;         \
	INCQ    R10;                          \
	CMPQ    R10, AX;                      \
	CMOVQLT R10, AX;                      \
	MOVB    AX, DI;                       \
	BTCQ    $63, DI;                      \
	BROADCAST_NORM;                       \
	CHILD(FETCH_4_REFS, fences, counted); \
	MOVL    AX, CX;                       \
	CMPL    AX, $1;                       \
	ADCL    $-1, CX;                      \
	DECQ    DI;                           \
	CMPQ    DI, (R11)(CX*8);              \
	JEQ     tied;                         \
routed:                                   \
	ON_CHILD;                             \
	DECL    R9;                           \
	JNZ     deeper;                       \
	ARRIVE;                               \
	MOVQ    Node_Refs(BX), DX;            \
	TESTQ   DX, DX;                       \
	JZ      deeper;                       \
	SHLL    $5, AX;                       \
	LEAQ    (DX)(AX*1), BX;               \
lone:                                     \
	MOVWLZX LinearModel_Base(BX), CX;     \
	FROM(farInLeaf, takenInLeaf);         \
	SHRQ    $12, DI;                      \
	SHLQ    $8, DI;                       \
	TAG

#define DESCEND_BY_ENCODING_RARE \
deeper:                                         \
	CHILD_ENTRY(R10);                           \
	MOVQ    Child_Node(R10)(DX*8), BX;          \
	TESTL   R9, R9;                             \
	JNZ     level;                              \
	JMP     lone;                               \
aside:                                          \
	MOVQ    Node_Mask(BX), CX;                  \
	MOVQ    (Node_Mask+8)(BX), DX;              \
	ANDQ    R12, CX;                            \
	ANDQ    R13, DX;                            \
	MOVQ    (Node_Encodings+8)(BX), AX;         \
	SUBQ    (Node_Head+8)(BX), DX;              \
	SBBQ    Node_Head(BX), CX;                  \
	CMOVQCS R8, AX;                             \
	JMP     routed;                             \
longPrefix:                                     \
	MOVQ    Node_Prefix(BX), R11;               \
	MOVQ    -8(R14)(CX*1), DX;                  \
	CMPQ    DX, -8(R11)(CX*1);                  \
	JNE     portable;                           \
	LEAQ    -9(CX), AX;                         \
	ANDQ    $-8, AX;                            \
nextWord:                                       \
	MOVQ    (R14)(AX*1), DX;                    \
	CMPQ    DX, (R11)(AX*1);                    \
	JNE     portable;                           \
	SUBQ    $8, AX;                             \
	CMPQ    AX, $16;                            \
	JGE     nextWord;                           \
	JMP     prefixed;                           \
tied:                                           \
	CMPB    DI, $(const_truncated-1);           \
	JNE     routed;                             \
	RANK_AMONG_TIES;                            \
	CHILD_RARE(FETCH_16_REFS, fences, counted); \
	FROM_RARE(farInNode, takenInNode);          \
	FROM_RARE(farInLeaf, takenInLeaf);          \
	HEAD_RARE;                                  \
	TAG_RARE

// func findEncoded(root *Root, encoding string) (payload Payload, absent bool)
TEXT FIND_ENCODED(SB), NOSPLIT, $0-33
	DESCEND_BY_ENCODING(NOTHING, NOTHING)
	MOVQ root+0(FP), SI
	MOVQ Root_Stride(SI), R9
	BROADCAST_NORM
	CMPQ LinearModel_Slope(BX), R8
	JEQ  whole
	MATCH_WINDOW
	TZCNTL DX, DX
	JCS    outside

found:
	VALUE
	MOVQ R10, payload+24(FP)
	MOVB $0, absent+32(FP)
	LEAVE_VECTORS
	RET

outside:
	CMPQ LinearModel_Last(BX), $(const_FlatGroups-2)
	JHI  none

whole:
	MATCH_WHOLE_LEAF(FETCH_AND_EQUAL8)
	MOVQ   LeafRef_Norms(BX), R10
	TZCNTQ R8, DX
	JCC    found

none:
	MOVQ  $0, payload+24(FP)
	CMPQ  LinearModel_Last(BX), $(const_FlatGroups-2)
	SETLS absent+32(FP)
	LEAVE_VECTORS
	RET

	DESCEND_BY_ENCODING_RARE

portable:
	LEAVE_VECTORS
	JMP ·findEncodedPortable(SB)

#define RECORD_CHILD_INDEX \
	SHLQ $const_PathBits, SI; \
	ORQ  AX, SI

#define NOTE_LEAF \
	MOVQ descent+24(FP), CX;        \
	CHILD_ENTRY(R10);               \
	MOVQ Child_Node(R10)(DX*8), DX; \
	MOVQ DX, Descent_Leaf(CX)

// func descend(root *Root, encoding string, descent *Descent)
TEXT DESCEND_ENCODED(SB), NOSPLIT, $0-32
	MOVQ root+0(FP), AX
	MOVQ descent+24(FP), CX
	MOVQ Root_Top(AX), AX
	MOVQ AX, Descent_Leaf(CX)
	XORL SI, SI
	DESCEND_BY_ENCODING(RECORD_CHILD_INDEX, NOTE_LEAF)
	MOVQ descent+24(FP), AX
	MOVQ BX, Descent_Ref(AX)
	MOVQ SI, Descent_Path(AX)
	MOVQ DI, Descent_Norm(AX)
	MOVQ R12, Descent_Head(AX)
	MOVQ R13, (Descent_Head+8)(AX)
	LEAVE_VECTORS
	RET

	DESCEND_BY_ENCODING_RARE

portable:
	LEAVE_VECTORS
	JMP ·descendPortable(SB)
