//go:build !purego

package kernel

import (
	"github.com/klauspost/cpuid/v2"
	"golang.org/x/sys/cpu"
)

// detectTier returns the best tier that this machine can run.
func detectTier() uint8 { return tierFor(&cpuid.CPU, cpu.X86.HasAVX512) }

// tierFor returns the best tier for a CPU. Whether the system preserves the AVX-512
// registers is a separate argument: macOS before 12.2 corrupts the mask registers on a
// signal, which x/sys/cpu checks for and cpuid does not.
func tierFor(c *cpuid.CPUInfo, systemKeepsAVX512 bool) uint8 {
	switch {
	case !c.Supports(cpuid.AVX2, cpuid.BMI1, cpuid.BMI2, cpuid.LZCNT, cpuid.POPCNT):
		return tierPortable
	case !c.Supports(cpuid.AVX512F, cpuid.AVX512BW, cpuid.AVX512DQ) || !systemKeepsAVX512:
		return tierAVX2
	}
	return tierAVX512
}

// These are in dispatch_amd64.s. Only amd64 has them in assembly.

//go:noescape
func tryInsert(root *Root, norm int64, p *Insertion)

//go:noescape
func tryInsertKey(root *Root, norm int64, p *Insertion)

//go:noescape
func tryInsertPointer(root *Root, norm int64, p *PointerInsertion)

//go:noescape
func tryDelete(root *Root, norm int64, owner uint64) (value Payload)
