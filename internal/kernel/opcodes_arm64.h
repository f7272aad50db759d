// The arm64 instructions that Go's assembler lacks, each written out as its 32-bit machine
// word. Registers are given by number, and operands in Go's order, with the destination
// last.

#define VECTOR_OP(opcode, m, n, d) WORD $((opcode) | (m)<<16 | (n)<<5 | (d))

// d = all ones where n > m, signed, in 64-bit lanes.
#define CMGT(m, n, d) VECTOR_OP(0x4EE03400, m, n, d)

// d = max(n - m, 0), unsigned, in 64-bit lanes.
#define UQSUB(m, n, d) VECTOR_OP(0x6EE02C00, m, n, d)

// UMULL sets d = n * m, and UMLAL adds n * m to d. They multiply the two low 32-bit lanes,
// unsigned, into 64-bit lanes. The forms that end in 2 take the two high lanes.
#define UMULL(m, n, d)  VECTOR_OP(0x2EA0C000, m, n, d)
#define UMULL2(m, n, d) VECTOR_OP(0x6EA0C000, m, n, d)
#define UMLAL(m, n, d)  VECTOR_OP(0x2EA08000, m, n, d)
#define UMLAL2(m, n, d) VECTOR_OP(0x6EA08000, m, n, d)

// UQXTN narrows the 64-bit lanes of n to 32 bits, saturating, into the low half of d.
// UQXTN2 writes the high half.
#define UQXTN(n, d)  VECTOR_OP(0x2EA14800, 0, n, d)
#define UQXTN2(n, d) VECTOR_OP(0x6EA14800, 0, n, d)

// d = n << shift, saturated, in 32-bit lanes.
#define UQSHL(shift, n, d) VECTOR_OP(0x6F207400, shift, n, d)

// The low half of d = the low byte of each 16-bit lane of n >> shift.
#define SHRN(shift, n, d) VECTOR_OP(0x0F008400, 16-(shift), n, d)

// PRFUM prefetches the cache line at an offset from register n. The offset may be
// negative, which that of PRFM may not.
#define PRFUM(offset, n) WORD $(0xF8800000 | ((offset)&0x1FF)<<12 | (n)<<5)
