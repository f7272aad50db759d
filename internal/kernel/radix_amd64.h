// RANK_AMONG_TIES finishes Node.FindChildEncoded where the key ties with the separator before
// child AX of the node at BX. It sets AX to the right child and jumps to routed. Its Go twin is
// radix.Level.Rank. It leaves for portable if the key ends within a level's prefix.
//
// It expects the key's bytes at R14, its length in R15, and 0 in R8. R10 is the radix.Level, and
// R9 the index of its first separator; the caller's R9, the height left to descend, waits in X11.
// CX is the number of bytes that the key is known to share with the separators.
//
// At the label ranked, AX separators from R9 on all lie on one side of the key, and the carry
// flag is set if the key is below them.
#define RANK_AMONG_TIES \
	VMOVQ   R9, X11;                 \
	LEAL    -1(AX), R9;              \
	MOVQ    (Node_Prefix+8)(BX), CX; \
	MOVQ    Node_Ties(BX), R10;      \
	TESTQ   R10, R10;                \
	JZ      oneSeparator;            \
	MOVQ    (R10)(R9*8), R10;        \
	TESTQ   R10, R10;                \
	JZ      oneSeparator;            \
	MOVL    AX, R9;                  \
	SUBL    tieLevel_count(R10), R9; \
nextLevel:                           \
	MOVQ    tieLevel_skip(R10), CX;  \
	CMPQ    CX, R15;                 \
	JGT     portable;                \
	COMPARE_LEVEL_PREFIX;            \
	FIND_DIGIT;                      \
	ADDL    tieBranch_first(DX), R9; \
	CMPQ    DI, (R11)(AX*8);         \
	MOVL    tieBranch_count(DX), AX; \
	JNE     ranked;                  \
	MOVBLZX DI, CX;                  \
	XORL    $const_digitGoesOn, CX;  \
	JNZ     ranked;                  \
	MOVQ    tieLevel_skip(R10), CX;  \
	MOVQ    tieBranch_next(DX), R10; \
	TESTQ   R10, R10;                \
	JNZ     nextLevel;               \
oneSeparator:                        \
	COMPARE_SEPARATOR;               \
	MOVL    $1, AX;                  \
ranked:                              \
	CMOVLCS R8, AX;                  \
	ADDL    R9, AX;                  \
	VMOVQ   X11, R9;                 \
	JMP     routed;                  \
wordDiffers:                         \
	MOVQ    (R11), DI;               \
	BSWAPQ  DX;                      \
	BSWAPQ  DI;                      \
	CMPQ    DX, DI;                  \
outsidePrefix:                       \
	MOVL    tieLevel_count(R10), AX; \
	JMP     ranked

// COMPARE_LEVEL_PREFIX compares the key with the level's prefix, which ends at byte CX: first its
// whole words, and then the rest. It leaves the key's word that holds byte CX in DI, and the next
// word in R11. It reads only aligned words, for the reason that normkey.Encoding gives.
#define COMPARE_LEVEL_PREFIX \
	MOVQ tieLevel_prefix(R10), R11;    \
	MOVQ CX, AX;                       \
	SUBQ (tieLevel_prefix+8)(R10), AX; \
	MOVQ CX, DI;                       \
	ANDQ $-8, DI;                      \
	CMPQ AX, DI;                       \
	JEQ  wordsAgree;                   \
nextPrefixWord:                        \
	MOVQ (R14)(AX*1), DX;              \
	CMPQ DX, (R11);                    \
	JNE  wordDiffers;                  \
	ADDQ $8, R11;                      \
	ADDQ $8, AX;                       \
	CMPQ AX, DI;                       \
	JNE  nextPrefixWord;               \
wordsAgree:                            \
	WORD_AT(DI);                       \
	MOVQ tieLevel_tailMask(R10), DX;   \
	ANDQ DI, DX;                       \
	CMPQ DX, tieLevel_tail(R10);       \
	JNE  outsidePrefix;                \
	ADDQ $8, AX;                       \
	WORD_AT(R11)

// FIND_DIGIT sets DI to the key's digit at byte CX, and searches the level's digits, at R11. It
// sets AX to the index of the last that is at most DI, or 0, and DX to that one's branch.
#define FIND_DIGIT \
	MOVQ    R15, AX;                      \
	SUBQ    CX, AX;                       \
	MOVL    $const_digitGoesOn, DX;       \
	CMPQ    AX, DX;                       \
	CMOVQGT DX, AX;                       \
	SHLL    $3, CX;                       \
	SHLQ    CX, R11, DI;                  \
	MOVB    AX, DI;                       \
	MOVQ    tieLevel_digits(R10), R11;    \
	MOVQ    (tieLevel_digits+8)(R10), CX; \
	LEAL    -1(CX), AX;                   \
	CMPL    CX, $const_manyDigits;        \
	JLT     fromFirst;                    \
	CMPQ    DI, (R11)(AX*8);              \
	JCC     digitFound;                   \
fromFirst:                                \
	XORL    AX, AX;                       \
halve:                                    \
	MOVL    CX, DX;                       \
	SHRL    $1, DX;                       \
	SUBL    DX, CX;                       \
	ADDL    AX, DX;                       \
	CMPQ    DI, (R11)(DX*8);              \
	CMOVLCC DX, AX;                       \
	CMPL    CX, $1;                       \
	JGT     halve;                        \
digitFound:                               \
	IMUL3L  $tieBranch__size, AX, DX;     \
	ADDQ    tieLevel_branches(R10), DX

// COMPARE_SEPARATOR compares the key with separator R9 of the node, from byte CX on, and leaves
// the flags of the key minus the separator. Both have at least 8 bytes, since they tie.
#define COMPARE_SEPARATOR \
	LEAL    (R9)(R9*1), AX;          \
	MOVQ    Node_Encodings(BX), R11; \
	MOVQ    8(R11)(AX*8), R10;       \
	MOVQ    (R11)(AX*8), R11;        \
	MOVQ    R10, DI;                 \
	CMPQ    DI, R15;                 \
	CMOVQGT R15, DI;                 \
	SUBQ    $8, DI;                  \
nextBytes:                           \
	CMPQ    CX, DI;                  \
	CMOVQGT DI, CX;                  \
	MOVQ    (R14)(CX*1), AX;         \
	MOVQ    (R11)(CX*1), DX;         \
	BSWAPQ  AX;                      \
	BSWAPQ  DX;                      \
	CMPQ    AX, DX;                  \
	JNE     compared;                \
	CMPQ    CX, DI;                  \
	LEAQ    8(CX), CX;               \
	JLT     nextBytes;               \
	CMPQ    R15, R10;                \
compared:
