package schema

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestIndexesThatAddNothingAreLeftOut(t *testing.T) {
	s, err := Parse([]string{
		"a INT INDEXED UNIQUE", "id INTEGER PRIMARY KEY PRIMARY KEY INDEXED", "b", "INDEX(a DESC)", "UNIQUE(b DESC, b, a, id)", "INDEX(id, b)",
	})
	require.NoError(t, err)
	require.Equal(t, 1, s.Key)
	require.Equal(t, []Index{
		{Parts: []Part{{Column: 0, Field: 0}}, Unique: true, Numeric: true},
		{Parts: []Part{{Column: 2, Field: 1}, {Column: 0, Field: 0, Desc: true}}},
	}, s.Indexes)
}

// FuzzParse checks that whatever is accepted has only indexes on its own columns.
func FuzzParse(f *testing.F) {
	f.Add(`id INTEGER PRIMARY KEY AUTOINCREMENT;"a""" VARCHAR(9) NOT NULL DEFAULT -1e+3 UNIQUE;[b];INDEX(b DESC, 'a"')`)
	f.Add("a DEFAULT (;CONSTRAINT;rebuild_threshold=1 /*")
	f.Fuzz(func(t *testing.T, args string) {
		s, err := Parse(strings.Split(args, ";"))
		if err != nil {
			return
		}
		require.NotEmpty(t, s.Declaration())
		for _, index := range s.Indexes {
			require.NotEmpty(t, index.Parts)
			for _, part := range index.Parts {
				require.Less(t, part.Column, len(s.Columns))
				require.NotEqual(t, s.Key, part.Column)
			}
		}
	})
}
