package kernel

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

// The tiers. Within an architecture, each needs more of the CPU than the one before. The
// assembly relies on this order, and on tierPortable being 0.
const (
	tierPortable = iota
	tierAVX2
	tierAVX512
	tierNEON
)

var tierNames = []string{tierPortable: "portable", tierAVX2: "avx2", tierAVX512: "avx512", tierNEON: "neon"}

// runnable lists, for the best tier of a CPU, all that it can run, best first.
var runnable = [...][]uint8{
	tierPortable: {tierPortable},
	tierAVX2:     {tierAVX2, tierPortable},
	tierAVX512:   {tierAVX512, tierAVX2, tierPortable},
	tierNEON:     {tierNEON, tierPortable},
}

var (
	bestTier = detectTier()

	// tier is the tier in use. The assembly reads it on every call.
	tier, ignoredRequest = chooseTier(os.Getenv("ALEX_KERNEL"), bestTier)
)

// chooseTier returns the tier that request names. If it names none that can run,
// chooseTier returns best, and a message unless request is empty.
func chooseTier(request string, best uint8) (chosen uint8, ignored string) {
	wanted := slices.Index(tierNames, request)
	switch {
	case request == "":
		return best, ""
	case wanted < 0:
		return best, fmt.Sprintf("ALEX_KERNEL=%s is not one of %s; using %s",
			request, strings.Join(tierNames, ", "), tierNames[best])
	case !slices.Contains(runnable[best], uint8(wanted)):
		return best, fmt.Sprintf("ALEX_KERNEL=%s is not available on this CPU or in this build; using %s",
			request, tierNames[best])
	}
	return uint8(wanted), ""
}

// Name returns the name of the kernel in use.
func Name() string { return tierNames[tier] }

// Available returns the kernels that can run here, best first.
func Available() []string {
	var names []string
	for _, t := range runnable[bestTier] {
		names = append(names, tierNames[t])
	}
	return names
}

// IgnoredRequest says why ALEX_KERNEL was ignored, or returns "".
func IgnoredRequest() string { return ignoredRequest }

// Use switches to one of the Available kernels, for tests and benchmarks. No
// map may be in use meanwhile.
func Use(name string) (restore func()) {
	chosen, ignored := chooseTier(name, bestTier)
	if ignored != "" {
		panic("kernel: " + ignored)
	}
	previous := tier
	tier = chosen
	return func() { tier = previous }
}
