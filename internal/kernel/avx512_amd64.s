//go:build !purego

// The AVX-512 tier. This file names the tier's functions, defines the vector steps, and
// includes the headers that build the functions from those. The top of each header says
// what its steps compute.
//
// A Z register holds a whole group's norms. Z16 holds the key in every lane, and Z17 holds
// Gap or a second key. A comparison writes a mask to one of K0 to K7. KUNPCK joins two
// masks, with its first operand in the low bits, and KMOV copies one to a general
// register. The steps keep to Z16 and above, which need no VZEROUPPER before Go code runs.

#include "go_asm.h"
#include "textflag.h"

#define FIND             ·findAVX512
#define FLOOR            ·floorAVX512
#define CEIL             ·ceilAVX512
#define SEEK             ·seekAVX512
#define SEARCH_LEAF      ·searchLeafAVX512
#define FIND_CHILD       ·findChildAVX512
#define LOCATE_WINDOWS   ·locateWindowsAVX512
#define PREFETCH_PARENTS ·prefetchParentsAVX512
#define PREFETCH_WRITES  ·prefetchWritesAVX512
#define MATCH_WINDOWS    ·matchWindowsAVX512
#define MATCH_SLOTS      ·matchSlotsAVX512
#define SLOTS_BELOW      ·slotsBelowAVX512
#define FIND_ENCODED     ·findEncodedAVX512
#define DESCEND_ENCODED  ·descendAVX512
#define PREFETCH_SORTED  ·prefetchSortedAVX512
#define GUESS_RANK       ·guessRankAVX512
#define PREDICT          ·predictAVX512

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

// ORDER sets below to the mask of a group's norms that are below Z16, and entries to the
// mask of those below Z17. With Gap in Z17, those are all but the gaps.
#define ORDER(norms, below, entries) \
	VMOVDQU64 norms, Z18;      \
	VPCMPGTQ  Z18, Z16, below; \
	VPCMPGTQ  Z18, Z17, entries

#define ORDER8(norms) \
	ORDER(norms, K1, K2); \
	KMOVB K1, CX;         \
	KMOVB K2, DX;         \
	XORL  CX, DX            // the entries, less those below the key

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

// The steps of ties_amd64.h. EQUAL8 leaves each group's mask in one of K0 to K7.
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

// The step of sorted_amd64.h.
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
// Its twin is predictPortable. The length must be a multiple of 8.
//
// No vector instruction gives the high word of a 64-bit product, so it is summed from four
// products of 32-bit halves. Below, d is the distance from Base, s is Slope, and dLo and
// dHi are the halves of d.
TEXT PREDICT(SB), NOSPLIT, $0-56
	MOVQ         linear+0(FP), BX
	MOVQ         norms_base+8(FP), SI
	MOVQ         norms_len+16(FP), CX
	MOVQ         slots_base+32(FP), DI
	VPBROADCASTQ LinearModel_Base(BX), Z16
	VPBROADCASTQ LinearModel_Slope(BX), Z17
	VPSRLQ       $32, Z17, Z18 // sHi
	MOVQ         LinearModel_Last(BX), AX
	INCQ         AX
	VPBROADCASTQ AX, Z19       // Last+1
	LEAQ         -1(AX*8), AX
	VPBROADCASTQ AX, Z20       // the last slot
	MOVL         $0xFFFFFFFF, AX
	VPBROADCASTQ AX, Z21       // selects a low half

eight:
	SUBQ     $8, CX
	JLT      done
	VPMAXSQ  (SI), Z16, Z22
	VPSUBQ   Z16, Z22, Z22 // d = max(norm, Base) - Base
	VPSRLQ   $32, Z22, Z23
	VPMULUDQ Z22, Z17, Z24 // dLo*sLo
	VPMULUDQ Z22, Z18, Z25 // dLo*sHi
	VPMULUDQ Z23, Z17, Z26 // dHi*sLo
	VPMULUDQ Z23, Z18, Z27 // dHi*sHi
	VPSRLQ   $32, Z24, Z24
	VPADDQ   Z24, Z25, Z25
	VPANDQ   Z21, Z25, Z24
	VPADDQ   Z24, Z26, Z26 // the top half of the fraction, and a carry above it
	VPSRLQ   $32, Z25, Z25
	VPADDQ   Z25, Z27, Z27 // the bucket, but for that carry
	VPMINUQ  Z19, Z27, Z27
	VPSLLQ   $3, Z27, Z27
	VPSRLQ   $29, Z26, Z26
	VPADDQ   Z26, Z27, Z27 // the slot: 8*bucket, plus the carry and 3 bits of fraction
	VPMINUQ  Z20, Z27, Z27
	VPMOVQD  Z27, (DI)     // narrowed to eight int32s
	ADDQ     $64, SI
	ADDQ     $32, DI
	JMP      eight

done:
	RET
