//go:build unix

package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestAnInterruptLeavesNoFiles(t *testing.T) {
	const flagsVariable = "BENCH_TEST_FLAGS"
	if flags := os.Getenv(flagsVariable); flags != "" {
		os.Exit(Main(strings.Fields(flags), os.Stdout, os.Stderr))
	}
	dir := t.TempDir()
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), "TMPDIR="+dir, flagsVariable+"=-n 1000 -data uniform -workloads save -rounds 1000000")
	require.NoError(t, child.Start())
	require.Eventually(t, func() bool {
		saved, _ := filepath.Glob(filepath.Join(dir, "*", "*"))
		return len(saved) > 0
	}, time.Minute, time.Millisecond)

	require.NoError(t, child.Process.Signal(syscall.SIGTERM))
	require.Error(t, child.Wait())
	require.Equal(t, exitInterrupted, child.ProcessState.ExitCode())
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Empty(t, left)
}
