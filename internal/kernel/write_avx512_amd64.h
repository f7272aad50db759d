// The vector steps of place_amd64.h for AVX-512.

DATA  lanes<>+0(SB)/8, $0x0706050403020100
DATA  lanes<>+8(SB)/8, $0x0F0E0D0C0B0A0908
GLOBL lanes<>(SB), RODATA|NOPTR, $16

// SHIFT_GROUP stores one group of the window, moved and with the new entry. Its
// lanes that move are in K1, and the new entry's in K2. Z18 and Z19 have the
// window's codes, Z20 and Z21 its values, Z22 the step and Z23 the new value.
// It stores whole lines, since a load soon after a masked store would stall.
#define SHIFT_GROUP(firstLane, oldNorms, oldValues, norms, values) \
	VPMOVZXBQ lanes<>+firstLane(SB), Z24; \
	VPADDQ    Z22, Z24, Z24;              \
	VMOVDQA64 Z24, Z25;                   \
	VPERMI2Q  Z19, Z18, Z24;              \
	VPERMI2Q  Z21, Z20, Z25;              \
	VMOVDQA64 Z16, K2, Z24;               \
	VMOVDQA64 Z23, K2, Z25;               \
	KORB      K1, K2, K3;                 \
	VPBLENDMQ Z24, oldNorms, K3, Z24;     \
	VPBLENDMQ Z25, oldValues, K3, Z25;    \
	VMOVDQU64 Z24, norms;                 \
	VMOVDQU64 Z25, values

#define STRIDE 128

#define LOAD_WINDOW \
	VMOVDQU64 (R10), Z18;    \
	VMOVDQU64 128(R10), Z19; \
	VMOVDQU64 -64(R10), Z20; \
	VMOVDQU64 64(R10), Z21

#define IF_PRESENT(label) \
	VPCMPEQQ Z18, Z16, K1; \
	VPCMPEQQ Z19, Z16, K2; \
	KORTESTB K1, K2;       \
	JNE      label

#define PRESENT_LANES \
	KUNPCKBW K1, K2, K1; \
	KMOVW    K1, DX

#define LOAD_BEFORE VMOVDQU64 (R11), Z22

#define BELOW_WINDOW \
	VPCMPGTQ Z18, Z16, K1; \
	VPCMPGTQ Z19, Z16, K2; \
	KUNPCKBW K1, K2, K1;   \
	KMOVW    K1, CX;       \
	VPCMPGTQ Z22, Z16, K3; \
	VPCMPGTQ Z22, Z17, K4; \
	KMOVB    K3, DX;       \
	KMOVB    K4, R11

// SHIFT_INTO is SHIFT_WINDOW, given where the values of each group go.
#define SHIFT_INTO(first, second) \
	KMOVW        R9, K1;                    \
	KMOVW        DX, K2;                    \
	VPBROADCASTQ DI, Z22;                   \
	VPBROADCASTQ Insertion_Value(R14), Z23; \
	SHIFT_GROUP(0, Z18, Z20, (R10), first); \
	KSHIFTRW     $8, K1, K1;                \
	KSHIFTRW     $8, K2, K2;                \
	SHIFT_GROUP(8, Z19, Z21, 128(R10), second)

#define TRY_INSERT ·tryInsertAVX512
#define SHIFT_WINDOW SHIFT_INTO(-64(R10), 64(R10))
#include "write_amd64.h"
#undef TRY_INSERT
#undef SHIFT_WINDOW

#define TRY_INSERT ·tryInsertPointerAVX512
#define SHIFT_WINDOW \
	MOVQ R10, PointerInsertion_window(R14); \
	SHIFT_INTO(PointerInsertion_values(R14), (PointerInsertion_values+64)(R14))
#include "write_amd64.h"
