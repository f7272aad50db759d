package vfs

import (
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestRetryWhileBusy(t *testing.T) {
	errBusy := errors.New("busy")
	for _, c := range []struct {
		name      string
		busyCalls int
		then      error
		want      error
	}{
		{"at once", 0, nil, nil},
		{"after a scan", 5, nil, nil},
		{"another error", 2, fs.ErrNotExist, fs.ErrNotExist},
		{"busy for good", 1000, nil, errBusy},
	} {
		calls, slept := 0, time.Duration(0)
		call := func() error {
			calls++
			if calls <= c.busyCalls {
				return errBusy
			}
			return c.then
		}
		err := retryWhileBusy(call, func(err error) bool { return errors.Is(err, errBusy) }, func(d time.Duration) { slept += d })
		require.Equal(t, c.want, err, c.name)
		require.LessOrEqual(t, calls, c.busyCalls+1, c.name)
		require.Less(t, slept, 2*busyPatience, c.name)
	}
}

func TestSourceReadsAsAFile(t *testing.T) {
	dir := OS(t.TempDir(), 0)
	require.NoError(t, dir.Open(false))
	defer func() { require.NoError(t, dir.Close()) }()
	data := make([]byte, 100_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	require.NoError(t, WriteFile(dir, "file", data))

	source, size, err := dir.Read("file")
	require.NoError(t, err)
	got := make([]byte, size)
	_, err = source.ReadAt(got, 0)
	require.NoError(t, err)
	require.Equal(t, data, got)
	n, err := source.ReadAt(got, 10)
	require.ErrorIs(t, err, io.EOF)
	require.Equal(t, data[10:], got[:n])
	require.NoError(t, source.Close())
	_, err = source.ReadAt(got, 0)
	require.ErrorIs(t, err, fs.ErrClosed)
}
