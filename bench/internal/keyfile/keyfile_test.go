package keyfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// readCase is a file and what reading it must give: either the sorted keys, in
// the field for their type, or an error.
type readCase struct {
	name    string
	file    string // base name; keys.txt if empty
	content string
	opts    Options

	uints   []uint64
	ints    []int64
	floats  []float64
	strings []string
	note    string   // part of some note
	err     []string // parts of the error
}

func writeFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// sortedOf returns nil if the keys are of another type.
func sortedOf[K any](set dataset.Set) []K {
	if keys, ok := set.(*dataset.Keys[K]); ok {
		return keys.Sorted
	}
	return nil
}

func runCases(t *testing.T, cases []readCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			if c.file == "" {
				c.file = "keys.txt"
			}
			path := writeFile(t, c.file, c.content)
			set, notes, err := Read(path, c.opts)
			if c.err != nil {
				require.ErrorContains(t, err, path)
				for _, part := range c.err {
					assert.Contains(t, strings.TrimPrefix(err.Error(), path), part)
				}
				return
			}
			require.NoError(t, err)
			assert.Equal(t, c.uints, sortedOf[uint64](set))
			assert.Equal(t, c.ints, sortedOf[int64](set))
			assert.Equal(t, c.floats, sortedOf[float64](set))
			assert.Equal(t, c.strings, sortedOf[string](set))
			assert.Contains(t, strings.Join(notes, "\n"), c.note)
		})
	}
}

func TestArrivalOrder(t *testing.T) {
	for content, want := range map[string]dataset.Keys[uint64]{
		"1\n2\n3\n":             {Sorted: []uint64{1, 2, 3}},
		"1\n1\n2\n":             {Sorted: []uint64{1, 2}},
		"1\n2\n1\n3\n":          {Sorted: []uint64{1, 2, 3}},
		"3\n1\n2\n":             {Sorted: []uint64{1, 2, 3}, Arrival: []uint64{3, 1, 2}},
		"3\n1\n3\n2\n1\n3\n0\n": {Sorted: []uint64{0, 1, 2, 3}, Arrival: []uint64{3, 1, 2, 0}},
	} {
		set, _, err := Read(writeFile(t, "keys", content), Options{})
		require.NoError(t, err)
		want.Type = keytype.Uint64
		assert.Equal(t, &want, set, "%q", content)
	}
}

func TestNotKeyFiles(t *testing.T) {
	runCases(t, []readCase{
		{name: "empty", err: []string{"empty"}},
		{name: "blank", content: "\xef\xbb\xbf \r\n\n", err: []string{"blank"}},
		{name: "gzip", content: "\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x03abcdef", opts: Options{Type: "uint64"}, err: []string{"damaged"}},
		{name: "xlsx", content: "PK\x03\x04\x14\x00\x06\x00\x08\x00", err: []string{"xlsx", "CSV"}},
		{name: "json", content: "[1, 2, 3]\n", err: []string{"line 1", "JSON"}},
	})

	_, _, err := Read(t.TempDir(), Options{})
	assert.ErrorContains(t, err, "is a directory")
	_, _, err = Read(filepath.Join(t.TempDir(), "absent"), Options{})
	assert.ErrorIs(t, err, os.ErrNotExist)
	_, _, err = Read("keys", Options{Type: "u64"})
	assert.ErrorContains(t, err, `unknown -type "u64"`)
}

func TestUsageNamesEveryType(t *testing.T) {
	for _, name := range typeNames {
		assert.Contains(t, TypeUsage, name)
	}
}

func FuzzRead(f *testing.F) {
	f.Add("Title\n\nid;x\n1;\"a\nb\"\n2,5;c\n", uint8(0), "id", int8(0), "")
	f.Add("sep=,\n2024-01-02T03:04:05Z,1\nJan 2, 2024\n", uint8(0), "1", int8(-2), "space")
	f.Add("+---+\n| a | b |\n+---+\n| 1 | ::1 |\n", uint8(0), "b,1", int8(2), "")
	f.Add("# c\na,b\n,\nc\n", uint8(0), "", int8(-1), ",")
	f.Add(sosd(2, []uint64{5, 3}), uint8(1), "", int8(0), "")
	f.Fuzz(func(t *testing.T, content string, typeIndex uint8, column string, header int8, delimiter string) {
		opts := Options{Column: column, Header: max(Header(header), HasHeader), Delimiter: delimiter}
		if i := int(typeIndex) % (2 * len(typeNames)); i%2 == 1 {
			opts.Type = typeNames[i/2]
		}
		set, _, err := Read(writeFile(t, "keys", content), opts)
		if err != nil {
			return
		}
		assert.Positive(t, set.Len())
		assert.IsIncreasing(t, sortedOf[uint64](set))
		assert.IsIncreasing(t, sortedOf[int64](set))
		assert.IsIncreasing(t, sortedOf[float64](set))
		assert.IsIncreasing(t, sortedOf[string](set))
	})
}
