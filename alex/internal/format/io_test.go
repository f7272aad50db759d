package format

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var errDevice = errors.New("device failed")

// limitedWriter takes room bytes, and then comes up short with err.
type limitedWriter struct {
	room int
	err  error
}

func (w *limitedWriter) Write(p []byte) (int, error) {
	n := min(len(p), w.room)
	w.room -= n
	if n < len(p) {
		return n, w.err
	}
	return n, nil
}

type stalledReader struct{}

func (stalledReader) Read([]byte) (int, error) { return 0, nil }

func openOnDisk(t testing.TB, data []byte) (*typedFile[uint64, uint64], string) {
	path := filepath.Join(t.TempDir(), "map")
	require.NoError(t, os.WriteFile(path, data, 0o600))
	source, err := os.Open(path)
	require.NoError(t, err)
	t.Cleanup(func() { _ = source.Close() })
	f, err := openAs[uint64, uint64](source, int64(len(data)))
	require.NoError(t, err)
	return f, path
}

func TestFailingWriter(t *testing.T) {
	keys := positions(40_000)
	for _, room := range []int{0, 10, streamBuffer + 5000, len(encode(t, keys, keys)) - 1} {
		for cause, want := range map[error]error{errDevice: errDevice, nil: io.ErrShortWrite} {
			n, err := writeChunks(&limitedWriter{room, cause}, inChunks(keys, keys, 1000))
			require.ErrorIs(t, err, want)
			require.Equal(t, int64(room), n)
		}
	}
}

func TestAwkwardReaders(t *testing.T) {
	keys := positions(1000)
	data := encode(t, keys, keys)
	for _, wrap := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.HalfReader, iotest.DataErrReader} {
		got, _, err := readAll[uint64, uint64](wrap(bytes.NewReader(data)))
		require.NoError(t, err)
		require.Equal(t, keys, got)
	}
	for _, cut := range []int{0, 100, len(data)} {
		for want, rest := range map[error]io.Reader{errDevice: iotest.ErrReader(errDevice), io.ErrNoProgress: stalledReader{}} {
			_, _, err := readAll[uint64, uint64](io.MultiReader(bytes.NewReader(data[:cut]), rest))
			require.ErrorIs(t, err, want)
			require.NotErrorIs(t, err, ErrCorrupt)
		}
		_, _, err := readAll[uint64, uint64](io.MultiReader(bytes.NewReader(data[:cut]), iotest.ErrReader(io.ErrUnexpectedEOF)))
		require.ErrorIs(t, err, io.ErrUnexpectedEOF)
		require.ErrorIs(t, err, ErrCorrupt)
	}
}

func TestFileShrinksWhileOpen(t *testing.T) {
	keys := positions(5000)
	f, path := openOnDisk(t, encode(t, keys, keys))
	requireAnswers(t, f, keys, keys, keys[4999:])
	require.NoError(t, os.Truncate(path, 1000))
	_, _, err := f.Get(4999)
	require.ErrorIs(t, err, ErrCorrupt)
	require.ErrorIs(t, f.Verify(), ErrCorrupt)
}

func TestUseAfterClose(t *testing.T) {
	for _, keys := range [][]uint64{nil, {5, 6}} {
		f, _ := mustOpen[uint64, uint64](t, encode(t, keys, keys))
		require.NoError(t, f.Close())
		_, _, getErr := f.Get(0)
		_, _, _, floorErr := f.Floor(0)
		_, _, _, ceilErr := f.Ceil(9)
		for _, err := range []error{getErr, floorErr, ceilErr, f.Scan(0, nil), f.ScanAll(nil), f.ScanBackward(9, nil), f.Verify(), f.Close()} {
			require.ErrorIs(t, err, fs.ErrClosed)
		}
	}
}

func TestScanCallback(t *testing.T) {
	keys := positions(1000)
	f, _ := mustOpen[uint64, uint64](t, encode(t, keys, keys))
	var seen []uint64
	require.NoError(t, f.Scan(100, func(key, _ uint64) bool {
		requireAnswers(t, f, keys, keys, []uint64{999 - key})
		seen = append(seen, key)
		return key < 300
	}))
	require.Equal(t, keys[100:301], seen)
	require.NoError(t, f.ScanAll(func(key, _ uint64) bool { seen = append(seen[:0], key); return key < 200 }))
	require.NoError(t, f.ScanBackward(900, func(key, _ uint64) bool { seen = append(seen[:1], key); return key > 700 }))
	require.Equal(t, []uint64{200, 700}, seen)
	require.ErrorIs(t, f.Scan(0, func(_, _ uint64) bool { return f.Close() == nil }), fs.ErrClosed)
	f, _ = mustOpen[uint64, uint64](t, encode(t, keys, keys))
	require.ErrorIs(t, f.ScanBackward(5, func(_, _ uint64) bool { return f.Close() == nil }), fs.ErrClosed)
}

func TestConcurrentQueriesAndClose(t *testing.T) {
	keys := positions(20_000)
	f, _ := openOnDisk(t, encode(t, keys, keys))
	var warm, done sync.WaitGroup
	for reader := range uint64(4) {
		warm.Add(1)
		done.Go(func() {
			warmed := sync.OnceFunc(warm.Done)
			defer warmed()
			for i := uint64(0); ; i++ {
				key := (i*7919 + reader*5000) % uint64(len(keys))
				value, _, err := f.Get(key)
				if errors.Is(err, fs.ErrClosed) || !assert.NoError(t, err) || !assert.Equal(t, key, value) {
					return
				}
				if i == 500 {
					warmed()
				}
			}
		})
	}
	warm.Wait()
	require.NoError(t, f.Close())
	done.Wait()
}
