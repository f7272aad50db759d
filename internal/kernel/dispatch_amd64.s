//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// DISPATCH jumps to the current tier's version of a function, which finds the
// arguments in place. Dispatching here keeps the Go wrappers small enough to
// inline.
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

TEXT ·place(SB), NOSPLIT, $0-24
	DISPATCH(·placeAVX512, ·placeAVX2, ·placePortable)

TEXT ·placeBare(SB), NOSPLIT, $0-24
	DISPATCH(·placeBareAVX2, ·placeBareAVX2, ·placePortable)

TEXT ·placePointer(SB), NOSPLIT, $0-24
	DISPATCH(·placePointerAVX512, ·placePointerAVX2, ·placePointerPortable)

TEXT ·remove(SB), NOSPLIT, $0-32
	DISPATCH(·removeAVX2, ·removeAVX2, ·removePortable)

TEXT ·probe(SB), NOSPLIT, $0-24
	DISPATCH(·probeAVX512, ·probeAVX2, ·probePortable)

TEXT ·route(SB), NOSPLIT, $0-24
	DISPATCH(·routeAVX512, ·routeAVX2, ·routePortable)

TEXT ·aim(SB), NOSPLIT, $0-24
	DISPATCH(·aimAVX512, ·aimAVX2, ·aimPortable)

TEXT ·guess(SB), NOSPLIT, $0-40
	DISPATCH(·guessAVX512, ·guessAVX2, ·guessPortable)

TEXT ·locate(SB), NOSPLIT, $0-40
	DISPATCH(·locateAVX512, ·locateAVX2, ·locatePortable)

TEXT ·approach(SB), NOSPLIT, $0-32
	DISPATCH(·approachAVX512, ·approachAVX2, ·approachPortable)

TEXT ·warm(SB), NOSPLIT, $0-32
	DISPATCH(·warmAVX512, ·warmAVX2, ·warmPortable)

TEXT ·match(SB), NOSPLIT, $0-40
	DISPATCH(·matchAVX512, ·matchAVX2, ·matchPortable)

TEXT ·predict(SB), NOSPLIT, $0-56
	DISPATCH(·predictAVX512, ·predictAVX2, ·predictPortable)

TEXT ·sieve(SB), NOSPLIT, $0-40
	DISPATCH(·sieveAVX512, ·sieveAVX2, ·sievePortable)

TEXT ·passTexts(SB), NOSPLIT, $0-49
	DISPATCH(·passTextsAVX512, ·passTextsAVX2, ·passTextsPortable)

TEXT ·divide(SB), NOSPLIT, $0-48
	DISPATCH(·divideAVX512, ·divideAVX2, ·dividePortable)

TEXT ·findImage(SB), NOSPLIT, $0-33
	DISPATCH(·findImageAVX512, ·findImageAVX2, ·findImagePortable)

TEXT ·land(SB), NOSPLIT, $0-32
	DISPATCH(·landAVX512, ·landAVX2, ·landPortable)
