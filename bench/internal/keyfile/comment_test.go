package keyfile

import "testing"

func TestCommentsInAListOfStrings(t *testing.T) {
	const comments = "# list of towns\n# from the atlas, 2024\n"
	const list = "Le Mans\nEl Paso\n"
	towns := []string{"El Paso", "Le Mans"}
	runCases(t, []readCase{
		{name: "at the top", content: comments + list, strings: towns, note: `2 comments at the top, starting with "# list of towns"`},
		{name: "one", content: "#\ttowns\n" + list, strings: towns, note: "1 comment"},
		{name: "no-break space", content: "#\u00a0towns\n" + list, strings: towns, note: "1 comment"},
		{name: "framed", content: "####\n## Towns\n#\n\n" + list, strings: towns, note: "3 comments"},
		{name: "further down too", content: comments + "Le Mans\n# Texas\nEl Paso\n", strings: towns, note: `"# Texas" on line 4`},
		{name: "above a header", content: comments + "town\n" + list, opts: Options{Header: HasHeader}, strings: towns},
		{name: "above a named header", content: comments + "town\n" + list, opts: column("town"), strings: towns},
		{name: "as the header", content: "# town\n" + list, opts: Options{Header: HasHeader}, strings: towns},

		{name: "colors", content: "#ff0000\n#00ff00\nred\n", strings: []string{"#00ff00", "#ff0000", "red"}},
		{name: "colors below comments", content: comments + "#ff0000\n#00ff00\n", strings: []string{"#00ff00", "#ff0000"}},
		{name: "tokens", content: "#\n##ing\n##s\na\n", strings: []string{"#", "##ing", "##s", "a"}},
		{name: "only further down", content: "a\n# b\n", strings: []string{"# b", "a"}, note: "like a comment as data"},
		{name: "nothing else", content: "# a\n## b\n", strings: []string{"# a", "## b"}, note: "2 lines like a comment"},
		{name: "-type string", content: "# a\nb\n", opts: Options{Type: "string"}, strings: []string{"# a", "b"}, note: "like a comment"},
		{name: "-header=false", content: "# a\nb\n", opts: Options{Header: NoHeader}, strings: []string{"# a", "b"}},
	})
}

func TestCommentsThatHoldTheDelimiter(t *testing.T) {
	const comment = "# futures, in order\n"
	symbols := []string{"CL", "ES"}
	runCases(t, []readCase{
		{name: "as wide as a row", content: "symbol,price\nES,1\n" + comment + "CL,2\n", opts: column("symbol"), strings: symbols, note: "1 comment"},
		{name: "narrower", content: "symbol,a,b\nES,1,1\n" + comment + "CL,2,2\n", opts: column("symbol"), strings: symbols, note: "1 comment"},
		{name: "wider", content: "symbol,a\nES,1\n# a, b, c\nCL,2\n", opts: column("symbol"), strings: symbols, note: "1 comment"},
		{name: "among strings", content: "name,symbol\nx,ES\n" + comment + "y,CL\n", opts: column("symbol"), strings: symbols, note: "1 comment"},
		{name: "above strings", content: comment + "x,ES\ny,CL\n", opts: column("2"), strings: symbols, note: "1 comment"},
		{name: "with a number", content: "a,n,b\nx,1,p\n# prices, 2024\ny,2,q\n", opts: column("n"), uints: []uint64{1, 2}, note: "1 comment"},
		{name: "semicolons", content: "symbol;a\nES;1\n# this; that\nCL;2\n", opts: column("symbol"), strings: symbols, note: "1 comment"},
		{name: "blanks", content: "ES 1\n# more futures\nCL 2\n", opts: column("1"), strings: symbols, note: "1 comment"},

		{name: "a whole row", content: "song,n\nb,1\n# 9 dream,2\n", opts: column("song"), strings: []string{"# 9 dream", "b"}, note: "like a comment"},
		{name: "tokens", content: "name,kind\na,x\n##ing,y\n", opts: column("name"), strings: []string{"##ing", "a"}},
	})
}
