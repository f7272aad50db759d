package machine

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"

	"github.com/shirou/gopsutil/v4/mem"
)

// AvailableMemory returns the bytes that this process can expect to get: what
// the system has to spare, within the cgroup's limit and the address space.
func AvailableMemory() uint64 {
	available := min(uint64(math.MaxInt), cgroupLimit(os.DirFS("/")))
	if memory, err := mem.VirtualMemory(); err == nil {
		available = min(available, memory.Available)
	}
	return available
}

// cgroupLimit returns the tightest memory limit on the process's cgroup and
// those above it, in either version of cgroups.
func cgroupLimit(root fs.FS) uint64 {
	limit := uint64(math.MaxUint64)
	memberships, _ := fs.ReadFile(root, "proc/self/cgroup") // Other systems have no such file, and no limit.
	for line := range strings.Lines(string(memberships)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 {
			continue
		}
		mount, file := "sys/fs/cgroup", "memory.max"
		if fields[1] == "memory" {
			mount = "sys/fs/cgroup/memory"
			file = "memory.limit_in_bytes"
		} else if fields[1] != "" {
			continue
		}
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			text, _ := fs.ReadFile(root, path.Join(mount, group, file))
			if bytes, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil {
				limit = min(limit, bytes)
			}
			if group == "/" {
				break
			}
		}
	}
	return limit
}
