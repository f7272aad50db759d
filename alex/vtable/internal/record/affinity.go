package record

import "strings"

// Affinity is the kind of value that SQLite prefers for a column or an expression.
type Affinity uint8

// The affinities. The first two are of expressions only.
const (
	NoAffinity Affinity = iota
	UnknownAffinity
	BlobAffinity
	TextAffinity
	NumericAffinity
	IntegerAffinity
	RealAffinity
)

// Numeric reports whether a turns text into numbers.
func (a Affinity) Numeric() bool { return a >= NumericAffinity }

// AffinityOf returns the affinity of a type name, by the rules of
// https://sqlite.org/datatype3.html#determination_of_column_affinity.
func AffinityOf(name string) Affinity {
	upper := []byte(name)
	for i, c := range upper {
		if c >= 'a' && c <= 'z' {
			upper[i] -= 'a' - 'A'
		}
	}
	has := func(part string) bool { return strings.Contains(Borrow(upper), part) }
	switch {
	case has("INT"):
		return IntegerAffinity
	case has("CHAR") || has("CLOB") || has("TEXT"):
		return TextAffinity
	case has("BLOB") || name == "":
		return BlobAffinity
	case has("REAL") || has("FLOA") || has("DOUB"): //nolint:misspell // as SQLite spells it
		return RealAffinity
	}
	return NumericAffinity
}
