// The NEON kernels of encoded.go. The steps have the names and the labels of those
// in encoded_amd64.h.

#define rEncoding  R20
#define rLength R21
#define rHigh   R22 // the encoding's head
#define rLow    R23
#define rIndexes  R25 // the path

// These share the registers of the slide, which no descent uses.
#define rSkip   R11
#define rRest   R12 // the bytes after a node's prefix
#define rText   R13 // a prefix or a separator
#define rEnd    R14
#define rOffset R15

#include "radix_arm64.h"

// HEAD loads the head, as normkey.EncodingOf does.
#define HEAD \
	CMP $16, rLength;               \
	BLT short;                      \
	LDP (rEncoding), (rHigh, rLow); \
	REV rHigh, rHigh;               \
	REV rLow, rLow;                 \
headed:

#define HEAD_RARE \
short:                              \
	NEG   rLength<<3, R9;           \
	ADD   rLength, rEncoding, rEnd; \
	MOVD  ZR, rLow;                 \
	CMP   $8, rLength;              \
	BLT   shorter;                  \
	MOVD  (rEncoding), rHigh;       \
	MOVD  -8(rEnd), R8;             \
	REV   rHigh, rHigh;             \
	REV   R8, R8;                   \
	LSL   R9, R8;                   \
	CSEL  NE, R8, ZR, rLow;         \
	B     headed;                   \
shorter:                            \
	CMP   $4, rLength;              \
	BLT   shortest;                 \
	MOVWU (rEncoding), rHigh;       \
	MOVWU -4(rEnd), R8;             \
	REV   rHigh, rHigh;             \
	REVW  R8, R8;                   \
	LSL   R9, R8;                   \
	ORR   R8, rHigh;                \
	B     headed;                   \
shortest:                           \
	MOVD  ZR, rHigh;                \
	MOVD  rLength, R9;              \
nextByte:                           \
	SUBS  $1, R9;                   \
	BLT   headed;                   \
	MOVBU (rEncoding)(R9), R8;      \
	EXTR  $8, rHigh, R8, rHigh;     \
	B     nextByte

// WORD_AT loads, as Encoding.word does, the word at the byte offset rOffset, in an encoding of 8 bytes or more.
#define WORD_AT(word) \
	SUB  $8, rLength, R8;       \
	CMP  R8, rOffset;           \
	CSEL LT, rOffset, R8, R8;   \
	MOVD (rEncoding)(R8), word; \
	REV  word, word;            \
	SUB  R8, rOffset, R8;       \
	LSL  $3, R8;                \
	LSL  R8, word;              \
	CMP  $64, R8;               \
	CSEL GE, ZR, word, word

// JOIN sets rNorm to the bits of two words from bit rSkip of the first on.
#define JOIN(high, low) \
	LSL rSkip, high, rNorm; \
	MVN rSkip, R9;          \
	LSR $1, low, R8;        \
	LSR R9, R8;             \
	ORR R8, rNorm

// FROM does what Encoding.BitsFrom does: rNorm = the bits after the first rSkip. Its arguments are labels.
#define FROM(far, taken) \
	CMP $64, rSkip;    \
	BHS far;           \
	JOIN(rHigh, rLow); \
taken:

#define FROM_RARE(far, taken) \
far:                         \
	MOVD ZR, rNorm;          \
	CMP  $8, rLength;        \
	BLE  taken;              \
	LSR  $6, rSkip, rOffset; \
	LSL  $3, rOffset;        \
	WORD_AT(rLower);         \
	ADD  $8, rOffset;        \
	WORD_AT(rUpper);         \
	JOIN(rLower, rUpper);    \
	B    taken

// MIX adds normkey's mix of two words to rRest. rText and rEnd hold its constants.
#define MIX(a, b) \
	EOR   rText, a, R8;   \
	EOR   rEnd, b, R9;    \
	UMULH R8, R9, rLower; \
	MUL   R8, R9;         \
	EOR   rLower, R9;     \
	ADD   R9, rRest

// TAG computes Encoding.Tag, and puts it into rNorm.
#define TAG \
	MOVD $0xA0761D6478BD642F, rText; \
	MOVD $0xE7037ED1A0B428DB, rEnd;  \
	MOVD ZR, rRest;                  \
	ADD  rLength, rHigh, rLower;     \
	MIX(rLower, rLow);               \
	CMP  $16, rLength;               \
	BGT  long;                       \
hashed:                              \
	EOR  rRest>>32, rRest;           \
	MOVD $0x9E3779B9, R8;            \
	MULW R8, rRest;                  \
	ORR  rRest>>24, rNorm

// PAIR_AT loads the two words at rOffset.
#define PAIR_AT \
	ADD rOffset, rEncoding, R8; \
	LDP (R8), (rLower, rUpper); \
	REV rLower, rLower;         \
	REV rUpper, rUpper

#define TAG_RARE \
long:                           \
	SUB  $16, rLength, rOffset; \
	PAIR_AT;                    \
	MIX(rUpper, rLower);        \
	SUB  $1, rOffset;           \
	ANDS $-16, rOffset;         \
	BLE  hashed;                \
nextPair:                       \
	PAIR_AT;                    \
	ADD  rOffset, rLower;       \
	MIX(rLower, rUpper);        \
	SUBS $16, rOffset;          \
	BGT  nextPair;              \
	B    hashed

// DESCEND_BY_ENCODING sets rLeaf and rNode to the leaf that covers the encoding and to its LeafRef, and
// rNorm to the norm there. It runs ON_CHILD for each child that it takes. It leaves
// for portable if the encoding lacks a node's prefix.
#define DESCEND_BY_ENCODING(ON_CHILD) \
	MOVD root+0(FP), rRoot;                  \
	MOVD encoding_base+8(FP), rEncoding;     \
	MOVD encoding_len+16(FP), rLength;       \
	HEAD;                                    \
	MOVD Root_Top(rRoot), rLeaf;             \
	MOVD Root_Height(rRoot), rHeight;        \
	CBZ  rHeight, bare;                      \
level:                                       \
	MOVD rLeaf, rNode;                       \
	LDP  Node_Head(rNode), (R8, R9);         \
	LDP  Node_Mask(rNode), (rLower, rUpper); \
	EOR  rHigh, R8;                          \
	EOR  rLow, R9;                           \
	AND  rLower, R8;                         \
	AND  rUpper, R9;                         \
	ORR  R9, R8;                             \
	CBNZ R8, portable;                       \
	MOVD (Node_Prefix+8)(rNode), rSkip;      \
	SUBS rSkip, rLength, rRest;              \
	BLT  portable;                           \
	CMP  $16, rSkip;                         \
	BGT  longPrefix;                         \
prefixed:                                    \
	LSL  $3, rSkip;                          \
	FROM(farInNode, takenInNode);            \
	MOVD $const_truncated, R8;               \
	ADD  $1, rRest;                          \
	CMP  R8, rRest;                          \
	CSEL LT, rRest, R8, rRest;               \
	BFI  $0, rRest, $8, rNorm;               \
	EOR  $0x8000000000000000, rNorm;         \
	BROADCAST_NORM;                          \
	CHILD(FETCH_4_REFS, fences, counted);    \
	SUBS $1, rIndex, R8;                     \
	CSEL LT, ZR, R8, R8;                     \
	MOVD (rNext)(R8<<3), R8;                 \
	SUB  $1, rNorm;                          \
	CMP  R8, rNorm;                          \
	BEQ  tied;                               \
routed:                                      \
	ON_CHILD;                                \
	CHILD_ENTRY;                             \
	MOVD Child_Node(R8), rLeaf;              \
	SUBS $1, rHeight;                        \
	BNE  level;                              \
	REF;                                     \
	MOVHU LinearModel_Base(rNode), rSkip;    \
	FROM(farInLeaf, takenInLeaf);            \
	LSR  $12, rNorm;                         \
	LSL  $8, rNorm;                          \
	TAG

#define DESCEND_BY_ENCODING_RARE \
	LEAF_RARE;                                  \
longPrefix:                                     \
	MOVD Node_Prefix(rNode), rText;             \
	SUB  $8, rSkip, rOffset;                    \
nextWord:                                       \
	MOVD (rEncoding)(rOffset), R8;              \
	MOVD (rText)(rOffset), R9;                  \
	CMP  R8, R9;                                \
	BNE  portable;                              \
	SUB  $1, rOffset;                           \
	AND  $-8, rOffset;                          \
	CMP  $16, rOffset;                          \
	BGE  nextWord;                              \
	B    prefixed;                              \
tied:                                           \
	CMP  $const_truncated, rRest;               \
	BNE  routed;                                \
	RANK_AMONG_TIES;                            \
	CHILD_RARE(FETCH_16_REFS, fences, counted); \
	FROM_RARE(farInNode, takenInNode);          \
	FROM_RARE(farInLeaf, takenInLeaf);          \
	HEAD_RARE;                                  \
	TAG_RARE

// func findEncoded(root *Root, encoding string) (payload Payload, absent bool)
TEXT ·findEncoded(SB), NOSPLIT, $0-33
	IF_PORTABLE(portable)
	DESCEND_BY_ENCODING(NOTHING)
	MOVD Root_Stride(rRoot), rStride
	MOVB ZR, absent+32(FP)
	BROADCAST_NORM
	MOVD LinearModel_Slope(rNode), R8
	CBZ  R8, whole
	BUCKET
	WINDOW
	FETCH_PAYLOADS
	EQUAL16
	CBZ  rUpper, outside
	VALUE
	MOVD rNorms, payload+24(FP)
	RET

outside:
	MOVD LinearModel_Last(rNode), R8
	CMP  $(const_FlatGroups-2), R8
	BHI  none

whole:
	BROADCAST_GAP // for the weights
	EACH_GROUP(MATCH_STEP)
	MASK64(V4, V5, V6, V7, V8, V9, V10, V11)
	CBZ  R8, nowhere
	RBIT R8, R8
	CLZ  R8, rAt
	ENTRY(rAt)
	MOVD rNorms, payload+24(FP)
	RET

nowhere:
	MOVD $1, R8
	MOVB R8, absent+32(FP)

none:
	MOVD ZR, payload+24(FP)
	RET

	DESCEND_BY_ENCODING_RARE

portable:
	B ·findEncodedPortable(SB)

#define RECORD_CHILD_INDEX \
	ORR rIndexes<<const_PathBits, rIndex, rIndexes

// func descend(root *Root, encoding string, descent *Descent)
TEXT ·descend(SB), NOSPLIT, $0-32
	IF_PORTABLE(portable)
	MOVD ZR, rIndexes
	DESCEND_BY_ENCODING(RECORD_CHILD_INDEX)
	MOVD descent+24(FP), R8
	MOVD rNode, Descent_Ref(R8)
	MOVD rLeaf, Descent_Leaf(R8)
	MOVD rIndexes, Descent_Path(R8)
	MOVD rNorm, Descent_Norm(R8)
	STP  (rHigh, rLow), Descent_Head(R8)
	RET

	DESCEND_BY_ENCODING_RARE

portable:
	B ·descendPortable(SB)
