package vtable_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestChildReadsTheSample(t *testing.T) {
	source := childSource(t)
	if os.Getuid() == 0 { // whom permissions do not bind
		const nobody = 65534
		require.NoError(t, syscall.Setuid(nobody))
	}
	first, second := open(t, source), open(t, source)
	checkSample(t, first)
	checkSample(t, second)
	require.ErrorContains(t, try(first, "DELETE FROM renamed"), "readonly")
	checkSample(t, first)
}

func TestReadersNeedNoPermissionToWrite(t *testing.T) {
	skipIfShort(t)
	for _, sample := range []string{sample1, sample2} {
		dir := filepath.Dir(copyOf(t, sample))
		chmod := func(mode fs.FileMode) {
			require.NoError(t, filepath.WalkDir(dir, func(path string, _ fs.DirEntry, _ error) error { return os.Chmod(path, mode) }))
		}
		require.NoError(t, os.Chmod(filepath.Dir(dir), 0o755))
		chmod(0o555)
		t.Cleanup(func() { chmod(0o755) })
		source := "file:" + dir + "/sample.db?mode=ro"
		checkSample(t, open(t, source))
		output, err := child(t, "TestChildReadsTheSample", source).CombinedOutput()
		require.NoError(t, err, "%s", output)
	}
}
