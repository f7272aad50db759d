package keyfile

import (
	"math"
	"strings"
	"testing"
)

func TestNumbers(t *testing.T) {
	runCases(t, []readCase{
		{name: "above 2^53", content: "9007199254740993\n18446744073709551615\n", uints: []uint64{1<<53 + 1, math.MaxUint64}},
		{name: "signed", content: "+1\n\u22122\n-9223372036854775808\n", ints: []int64{math.MinInt64, -2, 1}},
		{name: "zero fraction", content: "9007199254740993.0\n-0\n", uints: []uint64{0, 1<<53 + 1}},
		{name: "guarded", content: "=\"1\"\n'2\n\"3\"\n 4 \n", uints: []uint64{1, 2, 3, 4}},
		{name: "hex", content: "0xff\n0X1E\n", uints: []uint64{30, 255}},
		{name: "leading zeros", content: "010\n9\n", uints: []uint64{9, 10}, note: "leading zeros"},
		{name: "floats", content: "-inf\n.5\n2\n1e3\n", floats: []float64{math.Inf(-1), 0.5, 2, 1000}},
		{name: "spreadsheet", content: "1.23457E+18\n5\n", floats: []float64{5, 1.23457e18}, note: "spreadsheet"},

		{name: "broken line", content: "1\n2\n3x\n4\n", err: []string{"line 3", `"3x"`, "-type string"}},
		{name: "broken after the sample", content: strings.Repeat("1\n", 2000) + "x\n", err: []string{"line 2001"}},
		{name: "NaN", content: "1.5\nNaN\n", floats: []float64{1.5}, note: `1 missing value, such as "NaN" on line 2`},
		{name: "overflow", content: "1\n18446744073709551616\n", err: []string{"line 2", "range of uint64"}},
		{name: "no common type", content: "-1\n18446744073709551615\n", err: []string{"line 2", "range of int64"}},
		{name: "would round", content: "0.5\n9007199254740993\n", err: []string{"line 2", "round", `"0.5" on line 1`}},
		{name: "float overflow", content: "0.5\n1e999\n", err: []string{"line 2", "range"}},
		{name: "fraction as integer", content: "1\n2.5\n", opts: Options{Type: "int64"}, err: []string{"line 2", "integer"}},
		{name: "negative as unsigned", content: "-1\n", opts: Options{Type: "uint64"}, err: []string{"line 1", "range"}},
		{name: "over 32 bits", content: "4294967296\n", opts: Options{Type: "uint32"}, err: []string{"range of uint32"}},
	})
}

func TestSeparators(t *testing.T) {
	runCases(t, []readCase{
		{name: "thousands", content: "999\n1,000\n1,234,567\n", uints: []uint64{999, 1000, 1234567}},
		{name: "dotted thousands", content: "1.000\n1.234.567\n", uints: []uint64{1000, 1234567}},
		{name: "other thousands", content: "1 000\n2'000\n3\u202f000\n\"12,34,567\"\n", uints: []uint64{1000, 2000, 3000, 1234567}},
		{name: "decimal commas", content: "1,234\n2\n1.000,5\n", floats: []float64{1.234, 2, 1000.5}, note: "line 3"},
		{name: "decimal commas in a table", content: "a;x\nb;1,5\nc;2,25\n", floats: []float64{1.5, 2.25}},
		{name: "decimal commas under a name", content: "x\n1,5\n2,25\n", opts: Options{Column: "x"}, floats: []float64{1.5, 2.25}},
		{name: "three places", content: "1.234\n5.678\n", floats: []float64{1.234, 5.678}, note: "-type int64"},
		{name: "settled as decimal", content: "1,234\n5,678\n", opts: Options{Type: "float64"}, floats: []float64{1.234, 5.678}},
		{name: "settled as thousands", content: "1,234\n5,678\n", opts: Options{Type: "int64"}, ints: []int64{1234, 5678}},

		{name: "columns or numbers", content: "1,5\n2,25\n", err: []string{"-column", "-type float64"}},
		{name: "CSV with no header", file: "a.csv", content: "10,200\n11,300\n", opts: Options{Type: "uint64"}, err: []string{"-column", "-delimiter none"}},
		{name: "lone comma", content: "1\n2\n3,4\n5\n", err: []string{"line 3", "-type float64"}},
		{name: "ambiguous comma", content: "999\n1,234\n", err: []string{"line 2", "ambiguous"}},
		{name: "ambiguous dot", content: "999\n1.234\n", err: []string{"line 2", "ambiguous"}},
		{name: "both marks", content: "1.5\n2\n2,5\n", err: []string{"line 3", `"1.5" on line 1`}},
	})
}
