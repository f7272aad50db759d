//go:build linux || darwin

package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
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
	for _, want := range []fs.FileMode{0o600, 0o666, 0o744} {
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
	require.ErrorIs(t, Write("loop", text("new")), syscall.ELOOP)
}

// Whatever becomes of the path while the content is written, only the folder that it
// led to at the start is touched.
func TestWriteKeepsToItsFolder(t *testing.T) {
	for name, c := range map[string]struct {
		path, ends string
		meanwhile  func() error
	}{
		"a link moves": {"current/file", "v1", func() error {
			return errors.Join(os.Remove("current"), os.Symlink("v2", "current"))
		}},
		"two renames": {"v1/file", "away", func() error {
			return errors.Join(os.Rename("v1", "away"), os.Rename("v2", "v1"), os.Symlink("v1", "v2"))
		}},
		"another working folder": {"v1/file", "v1", func() error { return os.Chdir("v2") }},
	} {
		for content, failure := range map[string]error{"new": nil, "v1": errors.New("failure")} {
			t.Run(name, func(t *testing.T) {
				top := t.TempDir()
				t.Chdir(top)
				for _, folder := range []string{"v1", "v2"} {
					require.NoError(t, os.Mkdir(folder, 0o700))
					require.NoError(t, Write(folder+"/file", text(folder)))
				}
				require.NoError(t, os.Symlink("v1", "current"))
				require.ErrorIs(t, Write(c.path, func(w io.Writer) error {
					require.NoError(t, c.meanwhile())
					return errors.Join(text("new")(w), failure)
				}), failure)
				requireAlone(t, filepath.Join(top, c.ends, "file"), content)
				requireAlone(t, filepath.Join(top, "v2", "file"), "v2")
			})
		}
	}
}

func TestFolderRemovedMeanwhile(t *testing.T) {
	path := oldFile(t)
	folder := filepath.Dir(path)
	require.ErrorIs(t, Write(path, func(io.Writer) error {
		return errors.Join(os.RemoveAll(folder), os.Mkdir(folder, 0o700))
	}), fs.ErrNotExist)
	require.NoFileExists(t, path)
}

func TestParentOfALinkedFolder(t *testing.T) {
	top := t.TempDir()
	require.NoError(t, os.MkdirAll(top+"/real/deep", 0o700))
	require.NoError(t, os.Symlink("real/deep", top+"/link"))
	t.Chdir(top + "/link")
	for _, pwd := range []string{top + "/link", ""} {
		t.Setenv("PWD", pwd)
		for _, path := range []string{"../file", top + "/link/../file"} {
			require.NoError(t, Write(path, text(pwd+path)))
			requireContent(t, top+"/real/file", pwd+path)
			require.NoFileExists(t, top+"/file")
		}
	}
}

// The system follows at most 40 links, so this chain shows whose verdict counts.
func TestLinksThatTheSystemRefuses(t *testing.T) {
	path := oldFile(t)
	folder, last := t.TempDir(), path
	for i := range 100 {
		link := filepath.Join(folder, fmt.Sprint(i))
		require.NoError(t, os.Symlink(last, link))
		last = link
	}
	require.ErrorIs(t, Write(last, text("new")), syscall.ELOOP)
	requireAlone(t, path, "old")
}

const otherUser = 65534

func needRoot(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root can act as two users")
	}
}

func TestLinkOfAnotherUserInASharedFolder(t *testing.T) {
	needRoot(t)
	path, shared := oldFile(t), t.TempDir()
	require.NoError(t, os.Chmod(shared, 0o777|fs.ModeSticky))
	link := filepath.Join(shared, "link")
	require.NoError(t, os.Symlink(path, link))
	require.NoError(t, os.Lchown(link, otherUser, otherUser))

	if _, err := os.Stat(link); err == nil { // Linux's fs.protected_symlinks decides
		require.NoError(t, Write(link, text("new")))
		requireAlone(t, path, "new")
	} else {
		require.ErrorIs(t, Write(link, text("new")), fs.ErrPermission)
		requireAlone(t, path, "old")
	}

	require.NoError(t, os.Remove(path))
	require.ErrorIs(t, Write(link, text("new")), fs.ErrPermission)
	require.NoFileExists(t, path)
	require.NoError(t, os.Lchown(link, 0, 0))
	require.NoError(t, Write(link, text("own")))
	requireAlone(t, path, "own")
}

func TestFileThatOnlyAnotherUserMayWrite(t *testing.T) {
	needRoot(t)
	if os.Getenv(childTarget) != "" {
		t.Chdir(filepath.Dir(os.Getenv(childTarget)))
		require.NoError(t, syscall.Seteuid(otherUser))
		defer func() { require.NoError(t, syscall.Seteuid(0)) }()
		require.ErrorIs(t, Write("file", text("new")), errReadOnly)
		return
	}
	path := oldFile(t)
	require.NoError(t, os.Chmod(path, 0o644))
	require.NoError(t, os.Chmod(filepath.Dir(path), 0o777))
	output, err := child(t, path).CombinedOutput()
	require.NoError(t, err, "%s", output)
	requireAlone(t, path, "old")
}

func TestDescriptors(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux shows descriptors as links")
	}
	pathOf := func(f *os.File) string {
		t.Cleanup(func() { require.NoError(t, f.Close()) })
		return fmt.Sprint("/dev/fd/", f.Fd())
	}
	path := oldFile(t)
	f, err := os.Open(path)
	require.NoError(t, err)
	descriptor := pathOf(f)
	require.NoError(t, Write(descriptor, text("new")))

	// That unlinked the open file, whose link now reads "file (deleted)".
	require.ErrorIs(t, Write(descriptor, text("lost")), errNoName)
	requireAlone(t, path, "new")
	require.NoError(t, os.Rename(path, path+" (deleted)"))
	require.ErrorIs(t, Write(descriptor, text("lost")), errNoName)
	requireAlone(t, path+" (deleted)", "new")

	r, w, err := os.Pipe()
	require.NoError(t, err)
	for _, end := range []*os.File{r, w} {
		require.ErrorIs(t, Write(pathOf(end), text("lost")), errNotRegular)
	}
}

func TestWritersThroughOneLink(t *testing.T) {
	path, link := oldFile(t), filepath.Join(t.TempDir(), "link")
	require.NoError(t, os.Symlink(path, link))
	var writers sync.WaitGroup
	for range 4 {
		writers.Go(func() {
			for range 20 {
				assert.NoError(t, Write(link, text("new")))
			}
		})
	}
	writers.Wait()
	requireAlone(t, path, "new")
}
