//go:build !purego

// The entry points that Go calls on amd64. Each only chooses a tier.

#include "go_asm.h"
#include "textflag.h"

// DISPATCH jumps to the current tier's version of a function, which finds the arguments in
// place and returns to the Go caller. Choosing here keeps the Go wrappers small enough to
// inline. A conditional jump cannot leave a function, so each one skips a JMP instead:
// 2(PC) is the instruction after the next.
#define DISPATCH(avx512, avx2, portable) \
	CMPB ·tier(SB), $const_tierAVX2; \
	JLE  2(PC);                      \
	JMP  avx512(SB);                 \
	JLT  2(PC);                      \
	JMP  avx2(SB);                   \
	JMP  portable(SB)

TEXT ·find(SB), NOSPLIT, $0-24
	DISPATCH(·findAVX512, ·findAVX2, ·findPortable)

TEXT ·floor(SB), NOSPLIT, $0-32
	DISPATCH(·floorAVX512, ·floorAVX2, ·floorPortable)

TEXT ·ceil(SB), NOSPLIT, $0-32
	DISPATCH(·ceilAVX512, ·ceilAVX2, ·ceilPortable)

TEXT ·seek(SB), NOSPLIT, $0-24
	DISPATCH(·seekAVX512, ·seekAVX2, ·seekPortable)

TEXT ·tryInsert(SB), NOSPLIT, $0-24
	DISPATCH(·tryInsertAVX512, ·tryInsertAVX2, ·tryInsertPortable)

TEXT ·tryInsertKey(SB), NOSPLIT, $0-24
	DISPATCH(·tryInsertKeyAVX2, ·tryInsertKeyAVX2, ·tryInsertPortable)

TEXT ·tryInsertPointer(SB), NOSPLIT, $0-24
	DISPATCH(·tryInsertPointerAVX512, ·tryInsertPointerAVX2, ·tryInsertPointerPortable)

TEXT ·tryDelete(SB), NOSPLIT, $0-32
	DISPATCH(·tryDeleteAVX2, ·tryDeleteAVX2, ·tryDeletePortable)

TEXT ·searchLeaf(SB), NOSPLIT, $0-24
	DISPATCH(·searchLeafAVX512, ·searchLeafAVX2, ·searchLeafPortable)

TEXT ·findChild(SB), NOSPLIT, $0-24
	DISPATCH(·findChildAVX512, ·findChildAVX2, ·findChildPortable)

TEXT ·prefetchSorted(SB), NOSPLIT, $0-24
	DISPATCH(·prefetchSortedAVX512, ·prefetchSortedAVX2, ·prefetchSortedPortable)

TEXT ·guessRank(SB), NOSPLIT, $0-40
	DISPATCH(·guessRankAVX512, ·guessRankAVX2, ·guessRankPortable)

TEXT ·locateWindows(SB), NOSPLIT, $0-40
	DISPATCH(·locateWindowsAVX512, ·locateWindowsAVX2, ·locateWindowsPortable)

TEXT ·prefetchParents(SB), NOSPLIT, $0-32
	DISPATCH(·prefetchParentsAVX512, ·prefetchParentsAVX2, ·prefetchParentsPortable)

TEXT ·prefetchWrites(SB), NOSPLIT, $0-32
	DISPATCH(·prefetchWritesAVX512, ·prefetchWritesAVX2, ·prefetchWritesPortable)

TEXT ·matchWindows(SB), NOSPLIT, $0-40
	DISPATCH(·matchWindowsAVX512, ·matchWindowsAVX2, ·matchWindowsPortable)

TEXT ·predict(SB), NOSPLIT, $0-56
	DISPATCH(·predictAVX512, ·predictAVX2, ·predictPortable)

TEXT ·matchSlots(SB), NOSPLIT, $0-40
	DISPATCH(·matchSlotsAVX512, ·matchSlotsAVX2, ·matchSlotsPortable)

TEXT ·slotsBelow(SB), NOSPLIT, $0-48
	DISPATCH(·slotsBelowAVX512, ·slotsBelowAVX2, ·slotsBelowPortable)

TEXT ·findEncoded(SB), NOSPLIT, $0-33
	DISPATCH(·findEncodedAVX512, ·findEncodedAVX2, ·findEncodedPortable)

TEXT ·descend(SB), NOSPLIT, $0-32
	DISPATCH(·descendAVX512, ·descendAVX2, ·descendPortable)
