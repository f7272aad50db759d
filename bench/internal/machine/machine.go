// Package machine describes the computer and the code that a run measures, with [Describe], and
// finds how much memory a run may use, with [AvailableMemory].
package machine

import (
	"os/exec"
	"runtime"
	"runtime/debug"
	"strings"
	"time"

	"github.com/shirou/gopsutil/v4/cpu"
	"github.com/shirou/gopsutil/v4/mem"

	"github.com/alexmap/alexmap/bench/internal/result"
	"github.com/alexmap/alexmap/internal/kernel"
)

const unknown = "unknown"

// Describe returns what a reader needs to judge a run. It names no host, user or path.
func Describe() result.Machine {
	described := result.Machine{
		CPU:       unknown + " CPU",
		Cores:     runtime.GOMAXPROCS(0),
		Platform:  runtime.GOOS + "/" + runtime.GOARCH,
		GoVersion: runtime.Version(),
		Kernel:    kernel.Name(),
		Commit:    commit(),
		Date:      time.Now().UTC().Format(time.DateOnly),
	}
	if cpus, err := cpu.Info(); err == nil && len(cpus) > 0 && cpus[0].ModelName != "" {
		described.CPU = strings.TrimSpace(cpus[0].ModelName)
	}
	if memory, err := mem.VirtualMemory(); err == nil {
		described.MemoryBytes = memory.Total
	}
	return described
}

// commit identifies the code that is running, by its build information or else by git.
func commit() string {
	build, ok := debug.ReadBuildInfo()
	if !ok {
		return unknown
	}
	// go build and go install put the commit in the version. go run does not.
	if version := build.Main.Version; version != "" && version != "(devel)" {
		return version
	}
	described, err := exec.Command("git", "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*").Output()
	if err != nil {
		return unknown
	}
	return strings.TrimSpace(string(described))
}
