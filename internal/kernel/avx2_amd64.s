//go:build !purego

// The AVX2 tier. This file names the tier's functions, defines the vector steps, and
// includes the headers that build the functions from those. The top of each header says
// what its steps compute.
//
// A Y register holds four norms, so a group takes two. Y0 holds the key in every lane, Y1
// holds Gap or a second key, and the others are scratch. A comparison sets a lane to all
// ones or to zero. The VPACK instructions halve the width of such lanes, until one
// instruction can gather their top bits into a mask.

#include "go_asm.h"
#include "textflag.h"

#define FIND             ·findAVX2
#define FLOOR            ·floorAVX2
#define CEIL             ·ceilAVX2
#define SEEK             ·seekAVX2
#define SEARCH_LEAF      ·searchLeafAVX2
#define FIND_CHILD       ·findChildAVX2
#define LOCATE_WINDOWS   ·locateWindowsAVX2
#define PREFETCH_PARENTS ·prefetchParentsAVX2
#define PREFETCH_WRITES  ·prefetchWritesAVX2
#define MATCH_WINDOWS    ·matchWindowsAVX2
#define MATCH_SLOTS      ·matchSlotsAVX2
#define SLOTS_BELOW      ·slotsBelowAVX2
#define FIND_ENCODED     ·findEncodedAVX2
#define DESCEND_ENCODED  ·descendAVX2
#define PREFETCH_SORTED  ·prefetchSortedAVX2
#define GUESS_RANK       ·guessRankAVX2
#define PREDICT          ·predictAVX2

#define BROADCAST_NORM \
	VMOVQ        DI, X0; \
	VPBROADCASTQ X0, Y0

// Go uses SSE instructions, which are slow until the upper halves of Y0 to Y15 are
// cleared.
#define LEAVE_VECTORS VZEROUPPER

// COMPARE8 compares the vector with against eight norms, and packs the results into the
// 32-bit lanes of out. Packing works within each half of a vector, so they come out in the
// order 0 1 4 5 2 3 6 7. It overwrites Y4.
#define COMPARE8(op, norms, with, out) \
	op        norms, with, out;   \
	op        32 norms, with, Y4; \
	VPACKSSDW Y4, out, out

// MASK8 sets bit i of mask if "with op norms[i]" holds. VPERMQ restores the order of the
// slots.
#define MASK8(op, norms, with, mask) \
	COMPARE8(op, norms, with, Y2); \
	VPERMQ    $0xD8, Y2, Y2;       \
	VMOVMSKPS Y2, mask

// A count does not depend on the order of the lanes, so these two do not restore it.
#define COUNT8(seps, n) \
	COMPARE8(VPCMPGTQ, seps, Y0, Y2); \
	VMOVMSKPS Y2, n;                  \
	POPCNTL   n, n

#define COUNT16(seps, n) \
	COMPARE8(VPCMPGTQ, seps, Y0, Y2); \
	VPCMPGTQ  64 seps, Y0, Y3;        \
	VPCMPGTQ  96 seps, Y0, Y4;        \
	VPACKSSDW Y4, Y3, Y3;             \
	VPACKSSDW Y3, Y2, Y2;             \
	VPMOVMSKB Y2, n;                  \
	POPCNTL   n, n;                   \
	SHRL      $1, n                     // each separator gave two bits

#define EQUAL16 \
	MASK8(VPCMPEQQ, (R10), Y0, DX);        \
	MASK8(VPCMPEQQ, (R10)(R9*1), Y0, R11); \
	SHLL $8, R11;                          \
	ORL  R11, DX

#define BROADCAST_GAP VPBROADCASTQ gap<>(SB), Y1

#define ORDER8(norms) \
	MASK8(VPCMPGTQ, norms, Y0, CX); \
	MASK8(VPCMPGTQ, norms, Y1, DX); \
	XORL CX, DX                       // the entries, less those below the key

// MASK24 sets mask to the slots whose norms are below with, in three groups from R10. It
// packs the results into bytes and puts those in slot order. Y6 must be zero.
#define MASK24(with, mask) \
	COMPARE8(VPCMPGTQ, (R10), with, Y2);       \
	COMPARE8(VPCMPGTQ, (R10)(R9*1), with, Y3); \
	COMPARE8(VPCMPGTQ, (R10)(R9*2), with, Y5); \
	VPACKSSDW Y3, Y2, Y2;                      \
	VPACKSSDW Y6, Y5, Y5;                      \
	VPACKSSWB Y5, Y2, Y2;                      \
	VPERMQ    $0xD8, Y2, Y2;                   \
	VPSHUFB   slotOrder<>(SB), Y2, Y2;         \
	VPMOVMSKB Y2, mask

#define ORDER24 \
	VPXOR Y6, Y6, Y6; \
	MASK24(Y0, CX);   \
	MASK24(Y1, DX);   \
	XORL  CX, DX

// slotOrder is the shuffle of bytes that undoes the packing in MASK24.
DATA  slotOrder<>+0(SB)/8, $0x0B0A030209080100
DATA  slotOrder<>+8(SB)/8, $0x0F0E07060D0C0504
DATA  slotOrder<>+16(SB)/8, $0x0B0A030209080100
DATA  slotOrder<>+24(SB)/8, $0x0F0E07060D0C0504
GLOBL slotOrder<>(SB), RODATA|NOPTR, $32

// The steps of ties_amd64.h. EQUAL8 adds to R8 at once, so JOIN_EQUAL has nothing to do.
#define BROADCAST_HIGH \
	VMOVQ        SI, X1; \
	VPBROADCASTQ X1, Y1

#define EQUAL8(slot, mask) \
	MASK8(VPCMPEQQ, (R10), Y0, CX); \
	SHLQ $slot, CX;                 \
	ORQ  CX, R8

#define JOIN_EQUAL

#define BELOW8 \
	MASK8(VPCMPGTQ, (R10), Y0, CX); \
	MASK8(VPCMPGTQ, (R10), Y1, DX)

// The step of sorted_amd64.h.
#define COUNT32 \
	BELOW_PAIR(VPCMPGTQ, 0, Y2);   \
	BELOW_PAIR(VPCMPGTQ, 64, Y3);  \
	BELOW_PAIR(VPCMPGTQ, 128, Y5); \
	BELOW_PAIR(VPCMPGTQ, 192, Y6); \
	VPACKSSDW Y3, Y2, Y2;          \
	VPACKSSDW Y6, Y5, Y5;          \
	VPACKSSWB Y5, Y2, Y2;          \
	VPMOVMSKB Y2, DX;              \
	POPCNTL   DX, DX

#include "search_amd64.h"
#include "sorted_amd64.h"
#include "ties_amd64.h"
#include "encoded_amd64.h"
#include "write_avx2_amd64.h"

// BROADCAST copies a general register to every lane of y, whose lower half is x.
#define BROADCAST(from, x, y) \
	VMOVQ        from, x; \
	VPBROADCASTQ x, y

// func predict(linear *LinearModel, norms []int64, slots []int32)
//
// Its twin is predictPortable. The length must be a multiple of 4.
//
// No vector instruction gives the high word of a 64-bit product, so it is summed from four
// products of 32-bit halves. Below, d is the distance from Base, s is Slope, and dLo and
// dHi are the halves of d. AVX2 compares only signed numbers, which is enough because a
// slope below 2^63 keeps the high word positive.
TEXT PREDICT(SB), NOSPLIT, $0-56
	MOVQ         linear+0(FP), BX
	MOVQ         norms_base+8(FP), SI
	MOVQ         norms_len+16(FP), CX
	MOVQ         slots_base+32(FP), DI
	VPBROADCASTQ LinearModel_Base(BX), Y0
	VPBROADCASTQ LinearModel_Slope(BX), Y1
	VPSRLQ       $32, Y1, Y2 // sHi
	MOVQ         LinearModel_Last(BX), AX
	INCQ         AX
	BROADCAST(AX, X3, Y3)    // Last+1
	LEAQ         -1(AX*8), AX
	BROADCAST(AX, X4, Y4)    // the last slot
	MOVL         $0xFFFFFFFF, AX
	BROADCAST(AX, X5, Y5)    // selects a low half

four:
	SUBQ      $4, CX
	JLT       done
	VMOVDQU   (SI), Y6
	VPCMPGTQ  Y0, Y6, Y7
	VPSUBQ    Y0, Y6, Y6
	VPAND     Y7, Y6, Y6       // d = max(norm-Base, 0)
	VPSRLQ    $32, Y6, Y7
	VPMULUDQ  Y6, Y1, Y8       // dLo*sLo
	VPMULUDQ  Y6, Y2, Y9       // dLo*sHi
	VPMULUDQ  Y7, Y1, Y10      // dHi*sLo
	VPMULUDQ  Y7, Y2, Y11      // dHi*sHi
	VPSRLQ    $32, Y8, Y8
	VPADDQ    Y8, Y9, Y9
	VPAND     Y5, Y9, Y8
	VPADDQ    Y8, Y10, Y10     // the top half of the fraction, and a carry above it
	VPSRLQ    $32, Y9, Y9
	VPADDQ    Y9, Y11, Y11     // the bucket, but for that carry
	VPCMPGTQ  Y3, Y11, Y7
	VBLENDVPD Y7, Y3, Y11, Y11 // at most Last+1
	VPSLLQ    $3, Y11, Y11
	VPSRLQ    $29, Y10, Y10
	VPADDQ    Y10, Y11, Y11    // the slot: 8*bucket, plus the carry and 3 bits of fraction
	VPCMPGTQ  Y4, Y11, Y7
	VBLENDVPD Y7, Y4, Y11, Y11 // at most the last slot
	VPSHUFD   $0x08, Y11, Y11
	VPERMQ    $0x08, Y11, Y11  // narrowed to four int32s
	VMOVDQU   X11, (DI)
	ADDQ      $32, SI
	ADDQ      $16, DI
	JMP       four

done:
	VZEROUPPER
	RET
