//go:build !purego

package kernel

import (
	"testing"

	"github.com/klauspost/cpuid/v2"
	"github.com/stretchr/testify/require"
)

func TestTierNeedsBothCPUAndSystem(t *testing.T) {
	var c cpuid.CPUInfo
	require.EqualValues(t, tierPortable, tierFor(&c, true))
	c.Enable(cpuid.AVX2, cpuid.BMI1, cpuid.BMI2, cpuid.LZCNT, cpuid.POPCNT)
	require.EqualValues(t, tierAVX2, tierFor(&c, true))
	c.Enable(cpuid.AVX512F, cpuid.AVX512BW, cpuid.AVX512DQ)
	require.EqualValues(t, tierAVX512, tierFor(&c, true))
	require.EqualValues(t, tierAVX2, tierFor(&c, false), "macOS before 12.2")
}
