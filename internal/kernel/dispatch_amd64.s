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
	DISPATCH(alexmap_findAVX512, alexmap_findAVX2, ·findPortable)

TEXT ·floor(SB), NOSPLIT, $0-32
	DISPATCH(alexmap_floorAVX512, alexmap_floorAVX2, ·floorPortable)

TEXT ·ceil(SB), NOSPLIT, $0-32
	DISPATCH(alexmap_ceilAVX512, alexmap_ceilAVX2, ·ceilPortable)

TEXT ·seek(SB), NOSPLIT, $0-24
	DISPATCH(alexmap_seekAVX512, alexmap_seekAVX2, ·seekPortable)

TEXT ·probe(SB), NOSPLIT, $0-24
	DISPATCH(alexmap_probeAVX512, alexmap_probeAVX2, ·probePortable)

TEXT ·route(SB), NOSPLIT, $0-24
	DISPATCH(alexmap_routeAVX512, alexmap_routeAVX2, ·routePortable)

TEXT ·locate(SB), NOSPLIT, $0-40
	DISPATCH(alexmap_locateAVX512, alexmap_locateAVX2, ·locatePortable)

TEXT ·approach(SB), NOSPLIT, $0-32
	DISPATCH(alexmap_approachAVX512, alexmap_approachAVX2, ·approachPortable)

TEXT ·warm(SB), NOSPLIT, $0-32
	DISPATCH(alexmap_warmAVX512, alexmap_warmAVX2, ·warmPortable)

TEXT ·match(SB), NOSPLIT, $0-40
	DISPATCH(alexmap_matchAVX512, alexmap_matchAVX2, ·matchPortable)

TEXT ·predict(SB), NOSPLIT, $0-56
	DISPATCH(alexmap_predictAVX512, alexmap_predictAVX2, ·predictPortable)
