package keyfile

import (
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEncodingsAndLineEnds(t *testing.T) {
	var cases []readCase
	for _, enc := range markedEncodings {
		for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
			text, err := enc.codec.NewEncoder().String(strings.ReplaceAll("zoë\n\n日本語\napple\n", "\n", lineEnd))
			require.NoError(t, err)
			want := []string{"apple", "zoë", "日本語"}
			cases = append(cases, readCase{name: enc.name, content: enc.bom + text, strings: want, note: enc.name})
			if enc.unit < 4 {
				cases = append(cases, readCase{name: enc.name + " unmarked", content: text, strings: want, note: enc.name})
			}
		}
	}
	runCases(t, append(cases,
		readCase{name: "line numbers", content: "1\r\n\r\n2\rx\n", err: []string{"line 4"}},
		readCase{name: "cut UTF-16", content: "\xff\xfe1\x00\n\x002", err: []string{"cut short"}},
		readCase{name: "joined files", content: "\ufeffid\n1\n\ufeffid\n2\n\x1a", uints: []uint64{1, 2}, note: "repeated header"},
		readCase{name: "code page header", content: "n\xb0;x\n1;5\n", opts: Options{Column: "n°"}, uints: []uint64{1}},
	))
}

func TestHeaders(t *testing.T) {
	oneTwo := []uint64{1, 2}
	runCases(t, []readCase{
		{name: "header", content: "id\n1\n2\n", uints: oneTwo, note: `header "id" on line 1`},
		{name: "title and header", content: "2024 sales report\nid\n1\n2\n", uints: oneTwo, note: "1 title row"},
		{name: "title apart", content: "Report\n\nid\n1\n2\n", uints: oneTwo},
		{name: "comments", content: "# a\n# b\n1\n# c\n2\n", uints: oneTwo, note: "1 comment"},
		{name: "fence", content: "```csv\nid\n1\n2\n```\n", uints: oneTwo},
		{name: "padded title", content: "Export,,\n,,\nid,a,b\n1,x,y\n2,z,w\n", uints: oneTwo},
		{name: "metadata", content: "Rows,2\nname,id,b\nx,1,y\nz,2,w\n", uints: oneTwo},
		{name: "commented header", content: "# id,v\n1,5\n2,6\n", opts: Options{Column: "id"}, uints: oneTwo},
		{name: "numeric name", content: "land,2023,2024\nx,5,1\ny,6,2\n", opts: Options{Column: "2024"}, uints: oneTwo},

		{name: "broken first line", content: "12x4\n1\n2\n", err: []string{"line 1", `"12x4"`}},
		{name: "missing first value", content: "N/A\n1\n2\n", uints: oneTwo, note: "1 missing value"},
		{name: "broken under header", content: "id\noops\n1\n2\n3\n", err: []string{"line 2", `"oops"`}},
		{name: "header only", content: "id,v\n", opts: Options{Column: "id"}, err: []string{"no keys"}},
	})
}

func TestColumns(t *testing.T) {
	oneTwo := []uint64{1, 2}
	second := Options{Column: "2"}
	runCases(t, []readCase{
		{name: "by name", content: "a, ID \n5,1\n6,2\n", opts: Options{Column: "id"}, uints: oneTwo},
		{name: "by its words", content: "Customer Id,Order Id\n5,1\n6,2\n", opts: column("order_id"), uints: oneTwo, note: `"Order Id"`},
		{name: "by its words, alone", content: "Town Name\nLe Mans\n", opts: column("town-name"), strings: []string{"Le Mans"}},
		{name: "exact name first", content: "Order Id,order_id\n5,1\n6,2\n", opts: column("order_id"), uints: oneTwo},
		{name: "exact name below a title", content: "Order Id,\nx,order_id\n5,1\n6,2\n", opts: column("order_id"), uints: oneTwo},
		{name: "two fit", content: "Order Id,OrderID\n5,1\n", opts: column("order_id"), err: []string{"columns 1 and 2"}},
		{name: "by number", content: "5,1\n6,2\n", opts: second, uints: oneTwo},
		{name: "tabs", content: "a,b\t1\n5\" disk\t2\n", opts: second, uints: oneTwo},
		{name: "semicolons", content: "a;b\n1,5;1\n2,5;2\n", opts: second, uints: oneTwo},
		{name: "sep line", content: "sep=|\na,b|c\n5,5|1\n6,6|2\n", opts: second, uints: oneTwo},
		{name: "quotes", content: "\"a,\"\"\n\nb\",\"1\"\nc, \"2\"\n", opts: second, uints: oneTwo},
		{name: "only numeric column", content: "name,id\nx,1\ny,2\n", uints: oneTwo, note: `column 2, "id"`},
		{name: "trailing commas", content: "1,,\n2,,\n", uints: oneTwo},
		{name: "empty key", content: "a,b\nx,1\ny,\nz,2\n", opts: second, uints: oneTwo, note: "line 3"},
		{name: "total or a name", content: "firm,n\nBP,1\nTotal,1\n", opts: column("firm"), strings: []string{"BP", "Total"}, note: "is a total"},
		{name: "total", content: "a,b\nx,1\ny,2\nTotal,3\n", opts: second, uints: oneTwo, note: "total row"},

		{name: "which column", content: "a,b\n1,2\n3,4\n", err: []string{"-column", `1 ("a"), 2 ("b")`}},
		{name: "which column, with type", content: "a,b\n1,2\n3,4\n", opts: Options{Type: "float64"}, err: []string{"-column"}},
		{name: "unknown name", content: "a,b\n1,2\n", opts: Options{Column: "c"}, err: []string{`no column "c"`}},
		{name: "number too high", content: "1,3\n4,5\n", opts: Options{Column: "3"}, err: []string{`no column "3"`}},
		{name: "name twice", content: "a,a\n1,2\n", opts: Options{Column: "a"}, err: []string{"both match"}},
		{name: "long row", content: "a,b\nx,1\ny,1,000\nz,3\n", opts: second, err: []string{"line 3", "3 fields"}},
		{name: "short row", content: "a,b\nx,1\ny\nz,3\n", opts: second, err: []string{"line 3", "no column 2"}},
		{name: "open quote", content: "a,b\nx,1\n\"y,2\nz,3\n", opts: second, err: []string{"line 3", "quote"}},
	})
}

func TestStrings(t *testing.T) {
	runCases(t, []readCase{
		{name: "first word is a key", content: "name\nnan\ninf\n# b\n", strings: []string{"# b", "inf", "name", "nan"}},
		{name: "some numbers", content: "7\nb\na\nc\n", strings: []string{"7", "a", "b", "c"}},
		{name: "some commas", content: "a\nb\nc\nd, e\nf, g\n", strings: []string{"a", "b", "c", "d, e", "f, g"}},
		{name: "some quotes", content: "\"a\nb\n\"c\"\n", strings: []string{`"a`, `"c"`, "b"}},
		{name: "all quoted", content: "\"a,b\"\n\"c\"\"\"\n", strings: []string{"a,b", `c"`}},
		{name: "trimmed", content: " a\na \n", strings: []string{"a"}, note: "Trimmed"},
		{name: "verbatim", content: " a,b\n007\n7\n", opts: Options{Type: "string"}, strings: []string{" a,b", "007", "7"}},
		{name: "addresses", content: "10.0.0.1\n1.2.10\n", strings: []string{"1.2.10", "10.0.0.1"}},
		{name: "not UTF-8", content: "caf\xe9\nb\n", strings: []string{"b", "caf\xe9"}, note: "not in UTF-8"},
		{name: "named header", content: "word\nb\na\n", opts: Options{Column: "word"}, strings: []string{"a", "b"}},
		{name: "header over numbers", content: "who,n\nb,1\na,2\n", opts: Options{Column: "1"}, strings: []string{"a", "b"}},
		{name: "no header over numbers", content: "b,1\na,2\n", opts: Options{Column: "1"}, strings: []string{"a", "b"}},
		{name: "well-known header", content: "name,town\nb,x\na,y\n", opts: Options{Column: "2"}, strings: []string{"x", "y"}},

		{name: "control character", content: "apple\nba\x00nana\n", err: []string{"line 2", "control"}},
		{name: "prices", content: "$1.50\n$12.00\n", err: []string{"line 1", "currency"}},
		{name: "numbers after the sample", content: strings.Repeat("x\n", 1000) + strings.Repeat("1\n", 2000), err: []string{"line 1"}},
	})
}

var flagsInNote = regexp.MustCompile(`such as (".*" on line \d+ and ".*" on line \d+); pass -type string(?: -column (\d))?(?: -header=(\d))? to keep them apart`)

func TestMergedSpellingsAreNotedWithFlagsThatKeepThemApart(t *testing.T) {
	for _, c := range []struct{ content, column, example string }{
		{"1.1\n1.2\n1.10\n", "", `"1.10" on line 3 and "1.1" on line 1`},
		{"zip\n00501\n7\n501\n501\n", "", `"501" on line 4 and "00501" on line 2`},
		{"town,zip\nx,501\ny,7\nz,0501\n", "", `"0501" on line 4 and "501" on line 2`},
		{"::1\n::2\n0::1\n", "", `"0::1" on line 3 and "::1" on line 1`},
		{"2024-01-02T01:00+01:00\n2024-01-02T00:00Z\n2024-01-03T00:00Z\n", "", `"2024-01-02T00:00Z" on line 2 and "2024-01-02T01:00+01:00" on line 1`},
		{"a,v\nx,1.1\ny,1.10\nx,1.10\n", "a,v", `"x, 1.10" on line 4 and "x, 1.1" on line 2`},
	} {
		path := writeFile(t, "keys.txt", c.content)
		set, notes, err := Read(path, column(c.column))
		require.NoError(t, err)
		require.Equal(t, 2, set.Len())
		m := flagsInNote.FindStringSubmatch(strings.Join(notes, "\n"))
		require.NotNil(t, m, notes)
		require.Equal(t, c.example, m[1])

		header, _ := strconv.Atoi(m[3])
		set, _, err = Read(path, Options{Type: "string", Column: c.column + m[2], Header: Header(header)})
		require.NoError(t, err)
		require.Equal(t, 3, set.Len(), c.content)
	}
	_, notes, err := Read(writeFile(t, "keys.txt", "1\n 1\n\"1\"\n"), Options{})
	require.NoError(t, err)
	require.NotContains(t, strings.Join(notes, "\n"), "Merged")
}
