package keyfile

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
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

func sortedOf[K uint64 | int64 | float64 | string](keys *Keys[K]) []K {
	if keys == nil {
		return nil
	}
	return keys.Sorted
}

func runCases(t *testing.T, cases []readCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			if c.file == "" {
				c.file = "keys.txt"
			}
			path := writeFile(t, c.file, c.content)
			set, err := Read(path, c.opts)
			if c.err != nil {
				require.ErrorContains(t, err, path)
				for _, part := range c.err {
					assert.Contains(t, strings.TrimPrefix(err.Error(), path), part)
				}
				return
			}
			require.NoError(t, err)
			assert.Equal(t, c.uints, sortedOf(set.Uint64))
			assert.Equal(t, c.ints, sortedOf(set.Int64))
			assert.Equal(t, c.floats, sortedOf(set.Float64))
			assert.Equal(t, c.strings, sortedOf(set.String))
			assert.Contains(t, strings.Join(set.Notes, "\n"), c.note)
		})
	}
}

func TestArrivalOrder(t *testing.T) {
	for content, want := range map[string]Keys[uint64]{
		"1\n2\n3\n":             {Sorted: []uint64{1, 2, 3}},
		"1\n1\n2\n":             {Sorted: []uint64{1, 2}},
		"1\n2\n1\n3\n":          {Sorted: []uint64{1, 2, 3}},
		"3\n1\n2\n":             {Sorted: []uint64{1, 2, 3}, Arrival: []uint64{3, 1, 2}},
		"3\n1\n3\n2\n1\n3\n0\n": {Sorted: []uint64{0, 1, 2, 3}, Arrival: []uint64{3, 1, 2, 0}},
	} {
		set, err := Read(writeFile(t, "keys", content), Options{})
		require.NoError(t, err)
		assert.Equal(t, &want, set.Uint64, "%q", content)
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

	_, err := Read(t.TempDir(), Options{})
	assert.ErrorContains(t, err, "is a directory")
	_, err = Read(filepath.Join(t.TempDir(), "absent"), Options{})
	assert.ErrorIs(t, err, os.ErrNotExist)
	_, err = Read("keys", Options{Type: "u64"})
	assert.ErrorContains(t, err, `unknown -type "u64"`)
}

func TestUsageNamesEveryType(t *testing.T) {
	for _, keyType := range keyTypes {
		assert.Contains(t, TypeUsage, keyType.name)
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
		if i := int(typeIndex) % (2 * len(keyTypes)); i%2 == 1 {
			opts.Type = keyTypes[i/2].name
		}
		set, err := Read(writeFile(t, "keys", content), opts)
		if err != nil {
			return
		}
		if assert.Positive(t, set.Keys().Len()); set.Wide != nil {
			return
		}
		lengths := []int{len(sortedOf(set.Uint64)), len(sortedOf(set.Int64)), len(sortedOf(set.Float64)), len(sortedOf(set.String))}
		assert.Len(t, slices.DeleteFunc(lengths, func(n int) bool { return n == 0 }), 1)
		assert.IsIncreasing(t, sortedOf(set.Uint64))
		assert.IsIncreasing(t, sortedOf(set.Int64))
		assert.IsIncreasing(t, sortedOf(set.Float64))
		assert.IsIncreasing(t, sortedOf(set.String))
	})
}
