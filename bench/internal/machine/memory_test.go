package machine

import (
	"math"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"
)

func TestCgroupLimit(t *testing.T) {
	file := func(text string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(text + "\n")} }
	require.Equal(t, uint64(math.MaxUint64), cgroupLimit(fstest.MapFS{}))
	require.Equal(t, uint64(2000), cgroupLimit(fstest.MapFS{
		"proc/self/cgroup":             file("0::/a/b"),
		"sys/fs/cgroup/a/b/memory.max": file("max"),
		"sys/fs/cgroup/a/memory.max":   file("2000"),
		"sys/fs/cgroup/memory.max":     file("3000"),
	}))
	require.Equal(t, uint64(500), cgroupLimit(fstest.MapFS{
		"proc/self/cgroup":                           file("5:cpu:/x\n4:memory:/container"),
		"sys/fs/cgroup/memory/memory.limit_in_bytes": file("500"),
	}))
}
