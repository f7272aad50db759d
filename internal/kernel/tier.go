package kernel

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

// The tiers, in rising order of what they ask of the CPU.
const (
	tierPortable = iota
	tierAVX2
	tierAVX512
)

var tierNames = []string{tierPortable: "portable", tierAVX2: "avx2", tierAVX512: "avx512"}

var (
	bestTier             = detectTier()
	tier, ignoredRequest = chooseTier(os.Getenv("ALEX_KERNEL"), bestTier)
)

func chooseTier(request string, best uint8) (chosen uint8, ignored string) {
	wanted := slices.Index(tierNames, request)
	switch {
	case request == "":
		return best, ""
	case wanted < 0:
		return best, fmt.Sprintf("ALEX_KERNEL=%s is not one of %s; using %s",
			request, strings.Join(tierNames, ", "), tierNames[best])
	case wanted > int(best):
		return best, fmt.Sprintf("ALEX_KERNEL=%s is not available on this CPU or in this build; using %s",
			request, tierNames[best])
	}
	return uint8(wanted), ""
}

// Name returns the name of the kernel in use.
func Name() string { return tierNames[tier] }

// Available returns the kernels that can run here, best first.
func Available() []string {
	names := slices.Clone(tierNames[:bestTier+1])
	slices.Reverse(names)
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
