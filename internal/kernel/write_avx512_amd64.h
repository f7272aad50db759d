// The AVX-512 steps of write_amd64.h, which describes them. The window stays in vectors
// from LOAD_WINDOW on:
//
//	Z18, Z19  the norms of its two groups
//	Z20, Z21  their values
//	Z16, Z23  the new norm and the new value, in every lane
//	Z22       the norms of the group before, and later the step of the shift

// lanes holds the bytes 0 to 15.
DATA  lanes<>+0(SB)/8, $0x0706050403020100
DATA  lanes<>+8(SB)/8, $0x0F0E0D0C0B0A0908
GLOBL lanes<>(SB), RODATA|NOPTR, $16

// SHIFT_GROUP stores one group of the shifted window at norms and values. K1 is the mask
// of its lanes that move, and K2 that of the new entry. It blends in registers and stores
// whole cache lines, because a load soon after a masked store would stall.
#define SHIFT_GROUP(firstLane, oldNorms, oldValues, norms, values) \
	VPMOVZXBQ lanes<>+firstLane(SB), Z24; \
	VPADDQ    Z22, Z24, Z24;              \ // for each lane, the lane that it would copy
	VMOVDQA64 Z24, Z25;                   \
	VPERMI2Q  Z19, Z18, Z24;              \ // Z24 = the shifted norms
	VPERMI2Q  Z21, Z20, Z25;              \ // Z25 = the shifted values
	VMOVDQA64 Z16, K2, Z24;               \ // put in the new entry
	VMOVDQA64 Z23, K2, Z25;               \
	KORB      K1, K2, K3;                 \
	VPBLENDMQ Z24, oldNorms, K3, Z24;     \ // keep the old lanes outside K3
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

// SHIFT_INTO shifts the window's norms in place, and stores the shifted values of its two
// groups at first and second.
#define SHIFT_INTO(first, second) \
	KMOVW        R9, K1;                    \
	KMOVW        DX, K2;                    \
	VPBROADCASTQ DI, Z22;                   \
	VPBROADCASTQ Insertion_Value(R14), Z23; \
	SHIFT_GROUP(0, Z18, Z20, (R10), first); \
	KSHIFTRW     $8, K1, K1;                \
	KSHIFTRW     $8, K2, K2;                \
	SHIFT_GROUP(8, Z19, Z21, 128(R10), second)

// Values of eight bytes shift in place.
#define TRY_INSERT ·tryInsertAVX512
#define SHIFT_WINDOW SHIFT_INTO(-64(R10), 64(R10))
#include "write_amd64.h"
#undef TRY_INSERT
#undef SHIFT_WINDOW

// Pointers go to the PointerInsertion, for Go to store.
#define TRY_INSERT ·tryInsertPointerAVX512
#define SHIFT_WINDOW \
	MOVQ R10, PointerInsertion_window(R14); \
	SHIFT_INTO(PointerInsertion_values(R14), (PointerInsertion_values+64)(R14))
#include "write_amd64.h"
