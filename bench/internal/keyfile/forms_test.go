package keyfile

import (
	"bytes"
	"compress/gzip"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func column(name string) Options { return Options{Column: name} }

// everydayForms are read alike when plain and when compressed.
func everydayForms() []readCase {
	const (
		years  = "land,2019,2020\nx,31,8\ny,17,9\n"
		log    = "2024-03-28 15:04:05,250 INFO started\n2024-03-28 15:04:05,700 WARN disk, then net\n"
		boxed  = "+----+------+\n| id | name |\n+----+------+\n|  1 | fig  |\n|  2 | pear |\n+----+------+\n2 rows in set (0.00 sec)\n"
		shell  = " id | name\n----+------\n  1 | fig\n  2 | pear\n(2 rows)\n"
		nested = "http://h/?at=1.5,2.5\nhttp://h/?at=3.5,-4\n"
	)
	oneTwo, fruit := []uint64{1, 2}, []string{"fig", "pear"}
	second := midnight(2024, time.March, 28).Add(15*time.Hour + 4*time.Minute + 5*time.Second).UnixNano()
	logged := []int64{second + 250e6, second + 700e6}
	return []readCase{
		{name: "numeric header", content: years, opts: column("2"), uints: []uint64{17, 31, 2019}, note: `"2019" on line 1 as data`},
		{name: "-header", content: years, opts: Options{Column: "2", Header: HasHeader}, uints: []uint64{17, 31}},
		{name: "-header over strings", content: "kind\nfig\npear\n", opts: Options{Header: HasHeader, Type: "string"}, strings: fruit},
		{name: "-header below a comment", content: "# c\n0\n1\n2\n", opts: Options{Header: HasHeader}, uints: oneTwo},
		{name: "-header=false", content: "id,x\nfig,y\n", opts: Options{Column: "1", Header: NoHeader}, strings: []string{"fig", "id"}},
		{name: "-header=N", content: "7,7\n\na,b\n1,5\n2,6\n", opts: Options{Column: "a", Header: 3}, uints: oneTwo},
		{name: "-header=N, blank", content: "a\n\n1\n", opts: Options{Header: 2}, err: []string{"-header=2"}},

		{name: "-delimiter", content: "x:1:a,b\ny:2:c,d\n", opts: Options{Delimiter: ":"}, uints: oneTwo},
		{name: "-delimiter none", file: "a.csv", content: "a,1\nb,2\n", opts: Options{Delimiter: "none"}, strings: []string{"a,1", "b,2"}},
		{name: "blanks", content: "1 500\n2 600\n", opts: column("1"), uints: oneTwo},
		{name: "blanks or thousands", content: "1 500\n2 600\n", err: []string{"-column", "-type int64"}},
		{name: "blanks as thousands", content: "1 500\n2 600\n", opts: Options{Type: "uint64"}, uints: []uint64{1500, 2600}},
		{name: "blanks in some numbers", content: "1 500\n26\n3 700\n", opts: column("1"), uints: []uint64{26, 1500, 3700}},
		{name: "blanks before words", content: "  2 ripe pear\n  1 fig\n", opts: column("1"), uints: oneTwo},
		{name: "blanks with a header", content: "name  id\nfig    1\npear   2\n", opts: column("id"), uints: oneTwo},
		{name: "blanks in a named list", content: "town\nLe Mans\nEl Paso\n", opts: column("town"), strings: []string{"El Paso", "Le Mans"}},
		{name: "blanks in a header", content: "date time a b\n2024-03-28 15:04 1 2\n2024-03-29 15:04 3 4\n", opts: column("a"), err: []string{"4 words"}},
		{name: "blanks in a date", content: "Mar 28, 2024 15:04:05\n", opts: column("1"), ints: []int64{second}},

		{name: "log", content: log, opts: column("1"), ints: logged, note: `greatest "2024-03-28T15:04:05.7Z"`},
		{name: "log with no column", content: log, ints: logged},
		{name: "log of levels", content: "2024-03-28 15:04:05,250 INFO\n2024-03-28 15:04:05,700 WARN\n", opts: column("1"), ints: logged},
		{name: "log in brackets", content: "[2024-03-28 15:04:05,250] a\n[2024-03-28 15:04:05,700] b\n", opts: column("1"), ints: logged},
		{name: "time and number", content: "2024-03-28 15:04:05 -5\n", opts: Options{Column: "1", Delimiter: "space"}, ints: []int64{second}},
		{name: "fraction or column", content: "2024-03-28 15:04:05,250\n", opts: column("1"), err: []string{"fraction of a second", "-delimiter"}},
		{name: "named as a column", content: "at,n\n2024-03-28 15:04:05,250\n2024-03-28 15:04:05,700\n", opts: column("at"), ints: []int64{second}},

		{name: "URLs", content: nested, strings: []string{"http://h/?at=1.5,2.5", "http://h/?at=3.5,-4"}, note: "part of the keys"},
		{name: "URLs under a name", content: "url\n" + nested, opts: column("url"), strings: []string{"http://h/?at=1.5,2.5", "http://h/?at=3.5,-4"}},
		{name: "words and numbers", content: "fig,1\npear,2\n", uints: oneTwo},
		{name: "dotted thousands", content: "1.100.100.100\n2.500\n", uints: []uint64{2500, 1_100_100_100}},

		{name: "missing", content: "id,x\n1,a\nNA,b\n2,c\n\\N,d\n#DIV/0!,e\n", opts: column("id"), uints: oneTwo, note: "3 missing values"},
		{name: "missing as a word", content: "land,x\nNA,a\nNZ,b\n", opts: Options{Column: "land"}, strings: []string{"NA", "NZ"}},
		{
			name: "short years", content: "3/28/24\n7/4/69\n", opts: Options{Type: "time-mdy"}, note: "century",
			ints: []int64{midnight(1969, time.July, 4).UnixNano(), midnight(2024, time.March, 28).UnixNano()},
		},

		{name: "row names", content: "\"a\"\t\"b\"\n\"7\"\t1\t5\n\"8\"\t2\t6\n", opts: column("a"), uints: oneTwo, note: "names of the rows"},
		{name: "row names in blanks", content: "   a  b\n0  5  1\n1  6  2\n", opts: column("b"), uints: oneTwo},
		{name: "row names of one column", content: "\"a\"\n\"7\" 1\n\"8\" 2\n", opts: column("a"), uints: oneTwo},
		{name: "not row names", content: "a,b\n7,1,5\n8,2,5\n", opts: column("b"), err: []string{"3 fields"}},
		{name: "trailing tabs", content: "a\tb\n1\t5\t\n2\t6\t\n", opts: column("a"), uints: oneTwo},

		{name: "boxed", content: boxed, opts: column("1"), uints: oneTwo},
		{name: "boxed strings", content: boxed, opts: Options{Column: "name", Type: "string"}, strings: fruit},
		{name: "boxed list", content: "┌──────┐\n│ kind │\n├──────┤\n│ fig  │\n│ pear │\n└──────┘\n", strings: fruit},
		{name: "Markdown", content: "| a | b |\n|---|--:|\n| x | 1 |\n| y | 2 |\n", uints: oneTwo},
		{name: "shell", content: shell, uints: oneTwo},
		{name: "shell strings", content: shell, opts: column("name"), strings: fruit},
		{name: "shell list", content: " n\n---\n 1\n 2\n(2 rows)\n", uints: oneTwo},
		{name: "shell list of strings", content: " kind\n------\n fig\n pear\n(2 rows)\n", strings: fruit},
		{name: "underlined title", content: "My report\n=========\nid,x\n1,a\n2,b\n", uints: oneTwo},

		{name: "binary", file: "keys_uint64", content: sosd(2, oneTwo), uints: oneTwo, note: `least key is "1", and the greatest "2"`},
	}
}

func TestEverydayForms(t *testing.T) { runCases(t, everydayForms()) }

func gzipped(t *testing.T, content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte(content))
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return packed.String()
}

func TestCompressed(t *testing.T) {
	cases := everydayForms()
	for i, c := range cases {
		cases[i].content = gzipped(t, c.content)
		if c.file != "" {
			cases[i].file += ".gz"
		}
	}
	whole := gzipped(t, "1\n2\n")
	runCases(t, slices.Concat(cases, []readCase{
		{name: "cut short", content: whole[:len(whole)-4], err: []string{"cut short"}},
		{name: "raw key like gzip", content: "\x1f\x8b\x08\x00\x00\x00\x00\x00", opts: Options{Type: "raw-uint64"}, uints: []uint64{0x088b1f}},
	}))
}

func TestStandardInput(t *testing.T) {
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	defer func(original *os.File) { os.Stdin = original }(os.Stdin)
	os.Stdin = reader
	_, err = writer.WriteString(gzipped(t, "2\n1\n"))
	require.NoError(t, err)
	require.NoError(t, writer.Close())

	set, _, err := Read("-", Options{})
	require.NoError(t, err)
	require.Equal(t, []uint64{1, 2}, sortedOf[uint64](set))
	require.NoError(t, reader.Close())
}
