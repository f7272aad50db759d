//go:build !purego

// The AVX-512 kernel: the vector steps that search_amd64.h is written in, and
// vector prediction. It keeps to Z16 and above, which need no VZEROUPPER.

#include "go_asm.h"
#include "textflag.h"

#define FIND    ·findAVX512
#define FLOOR   ·floorAVX512
#define CEIL    ·ceilAVX512
#define SEEK    ·seekAVX512
#define SEARCH_LEAF   ·searchLeafAVX512
#define FIND_CHILD   ·findChildAVX512
#define LOCATE_WINDOWS  ·locateWindowsAVX512
#define PREFETCH_PARENTS ·prefetchParentsAVX512
#define PREFETCH_WRITES    ·prefetchWritesAVX512
#define MATCH_WINDOWS   ·matchWindowsAVX512
#define MATCH_SLOTS   ·matchSlotsAVX512
#define SLOTS_BELOW  ·slotsBelowAVX512
#define SCAN_TIES    ·scanTiesAVX512
#define FIND_ENCODED ·findEncodedAVX512
#define DESCEND_ENCODED ·descendAVX512
#define PREDICT ·predictAVX512

#define BROADCAST_NORM VPBROADCASTQ DI, Z16
#define LEAVE_VECTORS

#define COUNT8(seps, n) \
	VPCMPGTQ seps, Z16, K1; \
	KMOVB    K1, n;         \
	POPCNTL  n, n

#define COUNT16(seps, n) \
	VPCMPGTQ seps, Z16, K1;    \
	VPCMPGTQ 64 seps, Z16, K2; \
	KUNPCKBW K1, K2, K1;       \
	KMOVW    K1, n;            \
	POPCNTL  n, n

#define EQUAL16 \
	VPCMPEQQ (R10), Z16, K1;       \
	VPCMPEQQ (R10)(R9*1), Z16, K2; \
	KUNPCKBW K1, K2, K1;           \
	KMOVW    K1, DX

#define BROADCAST_GAP VPBROADCASTQ gap<>(SB), Z17

// ORDER sets below for the codes under the one sought, and entries for all but
// the gaps.
#define ORDER(norms, below, entries) \
	VMOVDQU64 norms, Z18;      \
	VPCMPGTQ  Z18, Z16, below; \
	VPCMPGTQ  Z18, Z17, entries

#define ORDER8(norms) \
	ORDER(norms, K1, K2); \
	KMOVB K1, CX;         \
	KMOVB K2, DX;         \
	XORL  CX, DX

#define ORDER24 \
	ORDER((R10), K1, K2);       \
	ORDER((R10)(R9*1), K3, K4); \
	ORDER((R10)(R9*2), K5, K6); \
	KUNPCKBW K1, K3, K1;        \
	KUNPCKBW K2, K4, K2;        \
	KUNPCKWD K1, K5, K1;        \
	KUNPCKWD K2, K6, K2;        \
	KMOVD    K1, CX;            \
	KMOVD    K2, DX;            \
	XORL     CX, DX

#define BROADCAST_HIGH VPBROADCASTQ SI, Z17

#define EQUAL8(slot, mask) VPCMPEQQ (R10), Z16, mask

#define JOIN_EQUAL \
	KUNPCKBW K0, K1, K0; \
	KUNPCKBW K2, K3, K2; \
	KUNPCKBW K4, K5, K4; \
	KUNPCKBW K6, K7, K6; \
	KUNPCKWD K0, K2, K0; \
	KUNPCKWD K4, K6, K4; \
	KUNPCKDQ K0, K4, K0; \
	KMOVQ    K0, R8

#define BELOW8 \
	ORDER((R10), K1, K2); \
	KMOVB K1, CX;         \
	KMOVB K2, DX

#define MISMATCH(equal) \
nextBytes:                          \
	MOVQ       DX, R8;              \
	SUBQ       CX, R8;              \
	JLE        equal;               \
	MOVL       $64, R12;            \
	CMPQ       R8, R12;             \
	CMOVQGT    R12, R8;             \
	MOVQ       $-1, R12;            \
	BZHIQ      R8, R12, R12;        \
	KMOVQ      R12, K1;             \
	VMOVDQU8.Z (R14)(CX*1), K1, Z18; \
	VPCMPB     $4, (R11)(CX*1), Z18, K1, K2; \
	KMOVQ      K2, R12;             \
	TZCNTQ     R12, R12;            \
	LEAQ       (CX)(R12*1), CX;     \
	JCS        nextBytes;           \
	MOVBLZX    (R14)(CX*1), R12;    \
	CMPB       R12, (R11)(CX*1)

#define PREFETCH_SORTED   ·prefetchSortedAVX512
#define GUESS_RANK ·guessRankAVX512

#define COUNT32 \
	COUNT16((R10), CX); \
	ADDQ $128, R10;     \
	COUNT16((R10), DX); \
	ADDL CX, DX

#include "search_amd64.h"
#include "sorted_amd64.h"
#include "ties_amd64.h"
#include "encoded_amd64.h"
#include "write_avx512_amd64.h"

// func predict(linear *LinearModel, norms []int64, slots []int32)
//
// No instruction gives the high half of a 64-bit product, so it is summed from
// four 32-bit products. The length is a multiple of 8.
TEXT PREDICT(SB), NOSPLIT, $0-56
	MOVQ         linear+0(FP), BX
	MOVQ         norms_base+8(FP), SI
	MOVQ         norms_len+16(FP), CX
	MOVQ         slots_base+32(FP), DI
	VPBROADCASTQ LinearModel_Base(BX), Z16
	VPBROADCASTQ LinearModel_Slope(BX), Z17
	VPSRLQ       $32, Z17, Z18
	MOVQ         LinearModel_Last(BX), AX
	INCQ         AX
	VPBROADCASTQ AX, Z19
	LEAQ         -1(AX*8), AX
	VPBROADCASTQ AX, Z20
	MOVL         $0xFFFFFFFF, AX
	VPBROADCASTQ AX, Z21

eight:
	SUBQ     $8, CX
	JLT      done
	VPMAXSQ  (SI), Z16, Z22
	VPSUBQ   Z16, Z22, Z22
	VPSRLQ   $32, Z22, Z23
	VPMULUDQ Z22, Z17, Z24
	VPMULUDQ Z22, Z18, Z25
	VPMULUDQ Z23, Z17, Z26
	VPMULUDQ Z23, Z18, Z27
	VPSRLQ   $32, Z24, Z24
	VPADDQ   Z24, Z25, Z25
	VPANDQ   Z21, Z25, Z24
	VPADDQ   Z24, Z26, Z26
	VPSRLQ   $32, Z25, Z25
	VPADDQ   Z25, Z27, Z27 // the cell, but for the carry in Z26
	VPMINUQ  Z19, Z27, Z27
	VPSLLQ   $3, Z27, Z27
	VPSRLQ   $29, Z26, Z26
	VPADDQ   Z26, Z27, Z27
	VPMINUQ  Z20, Z27, Z27
	VPMOVQD  Z27, (DI)
	ADDQ     $64, SI
	ADDQ     $32, DI
	JMP      eight

done:
	RET
