//go:build !purego

package kernel

import (
	"testing"

	"github.com/klauspost/cpuid/v2"
	"github.com/stretchr/testify/require"
)

// The other tests cover the available tiers, so they would pass without NEON.
func TestNEONIsAvailable(t *testing.T) {
	require.Equal(t, []string{"neon", "portable"}, Available())
}

func TestTierWhereCPUIDLearnsNothing(t *testing.T) {
	var c cpuid.CPUInfo
	require.EqualValues(t, tierNEON, tierFor(&c))
	c.Enable(cpuid.FP)
	require.EqualValues(t, tierPortable, tierFor(&c))
	c.Enable(cpuid.ASIMD)
	require.EqualValues(t, tierNEON, tierFor(&c))
}
