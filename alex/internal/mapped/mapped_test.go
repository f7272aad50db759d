package mapped_test

import (
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/internal/mapped"
)

const size = 200_000

func open(t *testing.T) (f *mapped.File, path string, data []byte) {
	data = make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	path = filepath.Join(t.TempDir(), "data")
	require.NoError(t, os.WriteFile(path, data, 0o600))
	f, err := mapped.Open(path)
	require.NoError(t, err)
	require.EqualValues(t, size, f.Size())
	t.Cleanup(func() { _ = f.Close() })
	return f, path, data
}

func TestReadsAreThoseOfTheFile(t *testing.T) {
	f, _, data := open(t)
	requireReads(t, f, data)
	require.NoError(t, f.Close())
	require.ErrorIs(t, f.Close(), fs.ErrClosed)
}

func requireReads(t *testing.T, f *mapped.File, data []byte) {
	t.Helper()
	for _, offset := range []int{0, 4095, size - 100, size - 1, size} {
		for _, length := range []int{1, 100, 101, 50_000, 150_000} {
			got, want := make([]byte, length), data[offset:min(offset+length, size)]
			n, err := f.ReadAt(got, int64(offset))
			require.Equal(t, want, got[:n])
			if n < length {
				require.ErrorIs(t, err, io.EOF)
			} else {
				require.NoError(t, err)
			}
		}
	}
	_, err := f.ReadAt(make([]byte, 1), -1)
	require.Error(t, err)
}

func TestAPageCutOffIsAnEarlyEnd(t *testing.T) {
	f, path, _ := open(t)
	buffer := make([]byte, 2000)
	_, err := f.ReadAt(buffer, 150_000)
	require.NoError(t, err)
	require.NoError(t, os.Truncate(path, 1000))
	_, err = f.ReadAt(buffer, 150_000)
	require.ErrorIs(t, err, io.EOF)
	require.False(t, debug.SetPanicOnFault(false), "the goroutine's setting is restored")
}

func TestCloseBesideReaders(t *testing.T) {
	f, _, data := open(t)
	var readers, started sync.WaitGroup
	for range 4 {
		started.Add(1)
		readers.Go(func() {
			buffer := make([]byte, 2000)
			for started.Done(); ; {
				if _, err := f.ReadAt(buffer, 5000); err != nil {
					assert.ErrorIs(t, err, fs.ErrClosed)
					return
				}
				assert.Equal(t, data[5000:7000], buffer)
			}
		})
	}
	started.Wait()
	require.NoError(t, f.Close())
	readers.Wait()
}
