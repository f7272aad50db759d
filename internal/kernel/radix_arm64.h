// RANK_AMONG_TIES finishes Node.FindChildEncoded where the key ties with the separator before
// child rIndex of rNode. It sets rIndex to the right child and branches to routed. Its Go twin
// is radix.Level.Rank. It leaves for portable if the key ends within a level's prefix.
//
// rLevel is the level, and rIndex the index of its first separator. rSkip is the number of
// bytes that the key is known to share with the separators.
//
// At the label ranked, rRest separators from rIndex on all lie on one side of the key, and the
// flags say LO if the key is below them.
#define rLevel R4

#define RANK_AMONG_TIES \
	SUB   $1, rIndex;                    \
	MOVD  (Node_Prefix+8)(rNode), rSkip; \
	MOVD  Node_Ties(rNode), rLevel;      \
	CBZ   rLevel, oneSeparator;          \
	MOVD  (rLevel)(rIndex<<3), rLevel;   \
	CBZ   rLevel, oneSeparator;          \
	MOVD  tieLevel_count(rLevel), R8;    \
	ADD   $1, rIndex;                    \
	SUB   R8, rIndex;                    \
nextLevel:                               \
	MOVD  tieLevel_skip(rLevel), rSkip;  \
	MOVD  tieLevel_count(rLevel), rRest; \
	CMP   rLength, rSkip;                \
	BGT   portable;                      \
	COMPARE_LEVEL_PREFIX;                \
	FIND_DIGIT;                          \
	MOVWU tieBranch_first(rText), R9;    \
	MOVWU tieBranch_count(rText), rRest; \
	ADD   R9, rIndex;                    \
	CMP   R8, rNorm;                     \
	BNE   ranked;                        \
	AND   $0xFF, rNorm, R8;              \
	MOVD  $const_digitGoesOn, R9;        \
	CMP   R8, R9;                        \
	BNE   ranked;                        \
	MOVD  tieLevel_skip(rLevel), rSkip;  \
	MOVD  tieBranch_next(rText), rLevel; \
	CBNZ  rLevel, nextLevel;             \
oneSeparator:                            \
	MOVD  $1, rRest;                     \
	COMPARE_SEPARATOR;                   \
ranked:                                  \
	CSEL  LO, ZR, rRest, rRest;          \
	ADD   rRest, rIndex;                 \
	B     routed

// COMPARE_LEVEL_PREFIX compares the key with the level's prefix, which ends at byte rSkip: first
// its whole words, and then the rest. It leaves for ranked if they differ. Otherwise rLower is
// the key's word that holds byte rSkip, and rUpper the next.
#define COMPARE_LEVEL_PREFIX \
	LDP    tieLevel_prefix(rLevel), (rText, R8); \
	SUB    R8, rSkip, rOffset;                   \
	AND    $-8, rSkip, rEnd;                     \
nextPrefixWord:                                  \
	CMP    rEnd, rOffset;                        \
	BEQ    wordsAgree;                           \
	MOVD   (rEncoding)(rOffset), R8;             \
	MOVD.P 8(rText), R9;                         \
	ADD    $8, rOffset;                          \
	REV    R8, R8;                               \
	REV    R9, R9;                               \
	CMP    R9, R8;                               \
	BEQ    nextPrefixWord;                       \
	B      ranked;                               \
wordsAgree:                                      \
	WORD_AT(rLower);                             \
	MOVD   tieLevel_tailMask(rLevel), R8;        \
	MOVD   tieLevel_tail(rLevel), R9;            \
	AND    rLower, R8;                           \
	CMP    R9, R8;                               \
	BNE    ranked;                               \
	ADD    $8, rOffset;                          \
	WORD_AT(rUpper)

// FIND_DIGIT sets rNorm to the key's digit at byte rSkip, and searches the level's digits. It
// sets R8 to the last that is at most rNorm, or the first, and rText to that one's branch.
#define FIND_DIGIT \
	SUB  rSkip, rLength, rRest;                  \
	MOVD $const_digitGoesOn, R8;                 \
	CMP  R8, rRest;                              \
	CSEL LT, rRest, R8, rRest;                   \
	LSL  $3, rSkip;                              \
	JOIN(rLower, rUpper);                        \
	BFI  $0, rRest, $8, rNorm;                   \
	LDP  tieLevel_digits(rLevel), (rText, rEnd); \
	SUB  $1, rEnd, rOffset;                      \
	CMP  $const_manyDigits, rEnd;                \
	BLT  fromFirst;                              \
	MOVD (rText)(rOffset<<3), R8;                \
	CMP  R8, rNorm;                              \
	BHS  digitFound;                             \
fromFirst:                                       \
	MOVD ZR, rOffset;                            \
halve:                                           \
	LSR  $1, rEnd, R9;                           \
	SUB  R9, rEnd;                               \
	ADD  rOffset, R9;                            \
	MOVD (rText)(R9<<3), R8;                     \
	CMP  R8, rNorm;                              \
	CSEL HS, R9, rOffset, rOffset;               \
	CMP  $1, rEnd;                               \
	BGT  halve;                                  \
	MOVD (rText)(rOffset<<3), R8;                \
digitFound:                                      \
	MOVD tieLevel_branches(rLevel), rText;       \
	MOVD $tieBranch__size, R9;                   \
	MADD R9, rText, rOffset, rText

// COMPARE_SEPARATOR compares the key with separator rIndex of the node, from byte rSkip on, and
// leaves the flags of the key less the separator. Both have at least 8 bytes, since they tie.
#define COMPARE_SEPARATOR \
	MOVD Node_Encodings(rNode), R8; \
	ADD  rIndex<<4, R8;             \
	LDP  (R8), (rText, rLower);     \
	CMP  rLength, rLower;           \
	CSEL LT, rLower, rLength, rEnd; \
	SUB  $8, rEnd;                  \
nextBytes:                          \
	CMP  rEnd, rSkip;               \
	CSEL GT, rEnd, rSkip, rSkip;    \
	MOVD (rEncoding)(rSkip), R8;    \
	MOVD (rText)(rSkip), R9;        \
	REV  R8, R8;                    \
	REV  R9, R9;                    \
	CMP  R9, R8;                    \
	BNE  ranked;                    \
	CMP  rEnd, rSkip;               \
	ADD  $8, rSkip;                 \
	BLT  nextBytes;                 \
	CMP  rLower, rLength
