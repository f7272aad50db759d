//go:build unix

package mapped_test

import (
	"io"
	"os"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/internal/mapped"
)

func limitDescriptors(t *testing.T) {
	var old syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_NOFILE, &old))
	low := old
	low.Cur = 64
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_NOFILE, &low))
	t.Cleanup(func() { require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_NOFILE, &old)) })
}

func TestOpenFilesHoldNoDescriptor(t *testing.T) {
	_, path, data := open(t)
	limitDescriptors(t)
	for range 100 {
		f, err := mapped.Open(path)
		require.NoError(t, err)
		t.Cleanup(func() { require.NoError(t, f.Close()) })
		requireReads(t, f, data)
	}
}

func TestReadsWithNoDescriptorFree(t *testing.T) {
	f, path, data := open(t)
	limitDescriptors(t)
	for {
		file, err := os.Open(path)
		if err != nil {
			require.ErrorIs(t, err, syscall.EMFILE)
			break
		}
		t.Cleanup(func() { require.NoError(t, file.Close()) })
	}
	requireReads(t, f, data)
}

func TestReadsAfterThePathNamesAnotherFile(t *testing.T) {
	f, path, data := open(t)
	require.NoError(t, os.Rename(path, path+".old"))
	requireReads(t, f, data)
	require.NoError(t, os.WriteFile(path, make([]byte, 2*size), 0o600))
	requireReads(t, f, data)

	require.NoError(t, os.Truncate(path+".old", int64(os.Getpagesize())))
	got := make([]byte, size)
	n, err := f.ReadAt(got, 0)
	require.ErrorIs(t, err, io.EOF)
	require.Equal(t, data[:os.Getpagesize()], got[:n])
}

func TestGrowthIsSeen(t *testing.T) {
	f, path, _ := open(t)
	require.NoError(t, os.Truncate(path, size+1))
	n, err := f.ReadAt(make([]byte, 2), size-1)
	require.NoError(t, err)
	require.Equal(t, 2, n)
}
