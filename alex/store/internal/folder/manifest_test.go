package folder

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/internal/format"
)

// The checksum is made to fit, so that the fuzzer reaches the parser.
func FuzzManifest(f *testing.F) {
	prefix := appendChecksum(little.AppendUint32([]byte(magic), plainVersion))
	for _, name := range []string{"closed", "crashed"} {
		data, err := os.ReadFile(filepath.Join("..", "..", "testdata", "v2", name, manifestName))
		require.NoError(f, err)
		for end := prefixSize; end <= len(data)-4; end++ {
			f.Add(data[prefixSize:end])
		}
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		data := appendChecksum(append(prefix[:prefixSize:prefixSize], body...))
		m, _, err := parseManifest(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			require.ErrorIs(t, err, format.ErrCorrupt)
			return
		}
		data = m.encode()
		again, _, err := parseManifest(bytes.NewReader(data), int64(len(data)))
		require.NoError(t, err)
		require.Equal(t, m, again)
	})
}
