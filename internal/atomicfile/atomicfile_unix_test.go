//go:build linux || darwin

package atomicfile

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestFullDisk(t *testing.T) {
	const room = 1 << 20
	if path := os.Getenv(childTarget); path != "" {
		require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: room, Max: room}))
		require.ErrorIs(t, Write(path, text(strings.Repeat("x", 2*room))), syscall.EFBIG)
		return
	}
	path := oldFile(t)
	output, err := child(t, path).CombinedOutput()
	require.NoError(t, err, "%s", output)
	requireAlone(t, path, "old")
}

func TestPermissions(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o027))
	path := oldFile(t)
	mode := func() fs.FileMode {
		info, err := os.Stat(path)
		require.NoError(t, err)
		return info.Mode()
	}
	require.Equal(t, fs.FileMode(0o640), mode())
	for _, want := range []fs.FileMode{0o600, 0o666, 0o444} {
		require.NoError(t, os.Chmod(path, want))
		require.NoError(t, Write(path, text("new")))
		require.Equal(t, want, mode())
	}
}

func TestSymbolicLinks(t *testing.T) {
	root := t.TempDir()
	t.Chdir(root)
	require.NoError(t, os.MkdirAll("real/deep", 0o700))
	for link, target := range map[string]string{
		"folder":         "real/deep",
		"real/deep/link": "../file",
		"absolute":       filepath.Join(root, "folder/link"),
		"loop":           "loop",
	} {
		require.NoError(t, os.Symlink(target, link))
	}
	// The first link dangles when it is written through.
	for _, link := range []string{"folder/link", "absolute"} {
		require.NoError(t, Write(link, text(link)))
		requireContent(t, "real/file", link)
		_, err := os.Readlink(link)
		require.NoError(t, err)
	}
	require.ErrorIs(t, Write("loop", text("new")), errTooManyLinks)
}
