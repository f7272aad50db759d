//go:build unix

package encoding_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/alexmap/alexmap/alex"
)

func TestOpenRefusesWhatIsNotARegularFile(t *testing.T) {
	folder := t.TempDir()
	pipe, link := filepath.Join(folder, "pipe"), filepath.Join(folder, "link")
	require.NoError(t, unix.Mkfifo(pipe, 0o600))
	require.NoError(t, os.Symlink(pipe, link))
	for _, path := range []string{pipe, link, folder, os.DevNull} {
		_, err := alex.Open[int, int](path)
		require.ErrorContains(t, err, path+": not a regular file")
		require.NotErrorIs(t, err, alex.ErrCorrupt)
	}

	// Load does read a pipe, and a refused Open takes nothing from it.
	data, err := os.ReadFile(savedAt(t, alex.Collect(slices.All([]int{7, 8}))))
	require.NoError(t, err)
	written := make(chan error)
	go func() { written <- os.WriteFile(pipe, data, 0o600) }()
	_, err = alex.Open[int, int](pipe)
	require.Error(t, err)
	loaded, err := alex.Load[int, int](pipe)
	require.NoError(t, err)
	require.NoError(t, <-written)
	require.Equal(t, []int{7, 8}, slices.Collect(loaded.Values()))
}
