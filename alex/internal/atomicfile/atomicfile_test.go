package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// childTarget names the file that a test, run again as a child process, replaces.
const childTarget = "ATOMICFILE_TEST_TARGET"

func child(t *testing.T, path string) *exec.Cmd {
	cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), childTarget+"="+path)
	return cmd
}

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func oldFile(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, Write(path, text("old")))
	return path
}

func requireContent(t *testing.T, path, want string) {
	t.Helper()
	got, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, want, string(got))
}

func requireAlone(t *testing.T, path, want string) {
	t.Helper()
	requireContent(t, path, want)
	entries, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	require.Len(t, entries, 1)
}

func TestReplace(t *testing.T) {
	path := oldFile(t)
	require.NoError(t, Write(path, func(w io.Writer) error {
		defer requireContent(t, path, "old")
		return text("new")(w)
	}))
	requireAlone(t, path, "new")
}

func TestRelativeLongName(t *testing.T) {
	t.Chdir(t.TempDir())
	name := strings.Repeat("n", 255)
	require.NoError(t, Write(name, text("new")))
	requireAlone(t, name, "new")
}

func TestFailingFill(t *testing.T) {
	path, failure := oldFile(t), errors.New("failure")
	require.ErrorIs(t, Write(path, func(w io.Writer) error { return errors.Join(text("part")(w), failure) }), failure)
	requireAlone(t, path, "old")
	require.Panics(t, func() { _ = Write(path, func(io.Writer) error { panic("failure") }) })
	requireAlone(t, path, "old")
}

func TestFailingRename(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "file")
	require.Error(t, Write(path, func(io.Writer) error { return os.Mkdir(path, 0o700) }))
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	require.Len(t, entries, 1)
}

func TestBadTargets(t *testing.T) {
	folder := t.TempDir()
	require.ErrorIs(t, Write(folder, text("new")), errNotRegular)
	require.ErrorIs(t, Write(filepath.Join(folder, "absent", "file"), text("new")), fs.ErrNotExist)
	require.ErrorIs(t, Write("", text("new")), fs.ErrNotExist)
}

func TestKilledWhileWriting(t *testing.T) {
	if path := os.Getenv(childTarget); path != "" {
		require.NoError(t, Write(path, func(w io.Writer) error {
			require.NoError(t, text("part")(w))
			fmt.Println("writing")
			_, err := io.ReadAll(os.Stdin) // until killed
			return err
		}))
		return
	}
	path := oldFile(t)
	cmd := child(t, path)
	_, err := cmd.StdinPipe()
	require.NoError(t, err)
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	line, _ := bufio.NewReader(stdout).ReadString('\n')
	require.NoError(t, cmd.Process.Kill())
	require.Error(t, cmd.Wait())
	require.Equal(t, "writing\n", line)

	requireContent(t, path, "old")
	require.NoError(t, Write(path, text("new")))
	requireContent(t, path, "new")
}

func TestReadOnlyTarget(t *testing.T) {
	path := oldFile(t)
	require.NoError(t, os.Chmod(path, 0o444))
	err := Write(path, text("new"))
	require.ErrorIs(t, err, fs.ErrPermission)
	require.ErrorContains(t, err, "read-only")
	requireAlone(t, path, "old")
}
