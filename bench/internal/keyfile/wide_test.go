package keyfile

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/keytype"
)

func requireWide[K any](t *testing.T, content string, opts Options, note string, want ...K) {
	t.Helper()
	set, notes, err := Read(writeFile(t, "keys.txt", content), opts)
	require.NoError(t, err)
	require.IsType(t, &dataset.Keys[K]{}, set)
	require.Equal(t, want, set.(*dataset.Keys[K]).Sorted)
	require.Contains(t, strings.Join(notes, "\n"), note)
}

func TestBytes(t *testing.T) {
	requireWide(t, "pear\n12,5\npear\n", Options{Type: "bytes"}, `least key is "12,5"`, []byte("12,5"), []byte("pear"))
}

func TestAddresses(t *testing.T) {
	ip := netip.MustParseAddr
	requireWide(t, "200.100.150.250\n100.200.150.250\n", Options{}, "IP addresses", ip("100.200.150.250"), ip("200.100.150.250"))
	requireWide(t, "host\n::1\n10.0.0.10\n10.0.0.9\n", Options{}, `greatest "::1"`, ip("10.0.0.9"), ip("10.0.0.10"), ip("::1"))
	requireWide(t, "n,from\n5,10.0.0.1\n6,NULL\n", Options{Type: "ip"}, "1 missing value", ip("10.0.0.1"))
	runCases(t, []readCase{
		{name: "with names", content: "10.0.0.1\n10.0.0.2\nlocalhost\n", strings: []string{"10.0.0.1", "10.0.0.2", "localhost"}},
		{name: "broken", content: "10.0.0.1\n10.0.0.256\n", opts: Options{Type: "ip"}, err: []string{"line 2", "IP address"}},
		{name: "as thousands", content: "200.100.150.250\n", opts: Options{Type: "uint64"}, uints: []uint64{200_100_150_250}},
	})
}

func TestComposites(t *testing.T) {
	const table = "who,n,x,day\nbo,2,-1.5,1/2/24\nal,10,0.5,1/3/24\nbo,NA,-2.5,1/4/24\nbo,1,2,1/5/24\n"
	type (
		sample = keytype.Sample
		tagged = keytype.Tagged
	)
	day := func(of int) int64 { return midnight(2024, time.January, of).UnixNano() }
	requireWide(t, table, Options{Column: "n, day", Type: "time-mdy"}, "1 missing value",
		sample{Series: 1, At: day(5)}, sample{Series: 2, At: day(2)}, sample{Series: 10, At: day(3)})
	requireWide(t, table, column("2,1"), `least key is "1, bo", and the greatest "10, al"`,
		tagged{Number: 1, Text: "bo"}, tagged{Number: 2, Text: "bo"}, tagged{Number: 10, Text: "al"})
	requireWide(t, "a,b,c\nx,y,2\nx,y,2\nx,w,3\n", column("a,b,c"), `duplicate key, such as "x, y, 2"`,
		[]keytype.Field{{Text: "x"}, {Text: "w"}, {Number: 3}}, []keytype.Field{{Text: "x"}, {Text: "y"}, {Number: 2}})

	for columns, ends := range map[string]string{
		"who,x": `"al, 0.5", and the greatest "bo, 2"`,
		"x,who": `"-2.5, bo", and the greatest "2, bo"`,
	} {
		set, notes, err := Read(writeFile(t, "keys.txt", table), column(columns))
		require.NoError(t, err)
		require.Equal(t, 4, set.Len())
		require.Contains(t, strings.Join(notes, "\n"), ends)
	}
	runCases(t, []readCase{
		{name: "a name with a comma", content: "\"a,b\",c\n1,5\n", opts: column("a,b"), uints: []uint64{1}},
		{name: "unknown part", content: table, opts: column("who,nn"), err: []string{`no column "nn"`}},
		{name: "empty part", content: table, opts: column("who,"), err: []string{"empty name"}},
		{name: "no whole row", content: "a,b\n1,\n,2\n", opts: column("a,b"), err: []string{"no row"}},
	})
}
