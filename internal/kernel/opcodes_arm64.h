// The instructions that Go's assembler lacks. Registers are given by number,
// and operands in Go's order, with the destination last.

#define VECTOR_OP(opcode, m, n, d) WORD $((opcode) | (m)<<16 | (n)<<5 | (d))

// d = all ones where n > m, signed, in 64-bit lanes.
#define CMGT(m, n, d) VECTOR_OP(0x4EE03400, m, n, d)

// d = max(n - m, 0), unsigned, in 64-bit lanes.
#define UQSUB(m, n, d) VECTOR_OP(0x6EE02C00, m, n, d)

// d = n * m, or d += n * m: 64-bit products of the two low 32-bit lanes, or
// with a 2 of the two high ones.
#define UMULL(m, n, d)  VECTOR_OP(0x2EA0C000, m, n, d)
#define UMULL2(m, n, d) VECTOR_OP(0x6EA0C000, m, n, d)
#define UMLAL(m, n, d)  VECTOR_OP(0x2EA08000, m, n, d)
#define UMLAL2(m, n, d) VECTOR_OP(0x6EA08000, m, n, d)

// The low half of d, or with a 2 its high half, = the 64-bit lanes of n,
// saturated to 32 bits.
#define UQXTN(n, d)  VECTOR_OP(0x2EA14800, 0, n, d)
#define UQXTN2(n, d) VECTOR_OP(0x6EA14800, 0, n, d)

// d = n << shift, saturated, in 32-bit lanes.
#define UQSHL(shift, n, d) VECTOR_OP(0x6F207400, shift, n, d)

// The low half of d = the low byte of each 16-bit lane of n >> shift.
#define SHRN(shift, n, d) VECTOR_OP(0x0F008400, 16-(shift), n, d)

// PRFM with PLDL1KEEP, at an offset from Rn that may be negative.
#define PRFUM(offset, n) WORD $(0xF8800000 | ((offset)&0x1FF)<<12 | (n)<<5)
