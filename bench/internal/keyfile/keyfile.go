// Package keyfile reads a user's own keys from a binary or text file.
//
// Its rule is that nothing is misread silently: what it detects, skips or drops
// goes into [Set.Notes], and what it cannot decide is an error that names the
// place, the value and the fix.
//
// A binary file is decoded straight into the slice that is returned. A text
// file is decoded to UTF-8 (encoding.go) and cut into rows (rows.go). Its first
// rows decide the delimiter (delimiter.go), the header (header.go) and the key
// column (layout.go). The column is then streamed twice: once to learn how its
// values are spelled, since the last line may be the one that shows what
// "1,234" or "01/02/2024" means, and once to convert them.
package keyfile

import (
	"cmp"
	"fmt"
)

// TypeUsage is the help text of the flag that sets [Options.Type].
const TypeUsage = "key type of the -keys file: uint64, uint32, int64, int32, float64, float32, string, time, " +
	"time-dmy or time-mdy (for dates such as 01/02/2024), or raw-uint64, raw-int64 or raw-float64 " +
	"(binary with no count, whatever its first key); detected if not given"

// ColumnUsage is the help text of the flag that sets [Options.Column].
const ColumnUsage = "column of a CSV or TSV -keys file: a header name, or a number counted from 1"

// Options settles what a file leaves open. An empty field is detected.
type Options struct {
	Type   string // one of the names in TypeUsage
	Column string // a header name, or a number counted from 1
}

// Check reports an option that is wrong whatever the file.
func (o Options) Check() error {
	_, err := parseType(o.Type)
	return err
}

// Keys holds the distinct keys of a file, of which there is at least one.
type Keys[K cmp.Ordered] struct {
	Sorted  []K // ascending
	Arrival []K // in order of first appearance; nil if that is ascending
}

// Set is the content of a key file. Exactly one of its key fields is non-nil.
type Set struct {
	Uint64  *Keys[uint64]  // also 32-bit unsigned keys
	Int64   *Keys[int64]   // also 32-bit signed keys, and timestamps
	Float64 *Keys[float64] // also 32-bit floats; never NaN or -0
	String  *Keys[string]

	// Notes are sentences for the user on how the file was read.
	Notes []string
}

// Read returns the keys in the file at path, which may be a pipe.
func Read(path string, opts Options) (*Set, error) {
	want, err := parseType(opts.Type)
	if err != nil {
		return nil, err
	}
	src, err := openSource(path)
	if err != nil {
		return nil, err
	}
	defer src.close()

	// The count is tested first, as it can spell any magic number.
	if !want.raw && src.countedWidth() == 0 {
		if err := src.refuseForeignFormat(); err != nil {
			return nil, err
		}
		if enc, ok := sniffEncoding(src.head); ok {
			return readText(src, enc, want, opts.Column)
		}
	}
	if opts.Column != "" {
		return nil, src.errorf("the file is not text, so it has no columns; leave out -column, or export it as CSV")
	}
	return readBinary(src, want)
}

func (s *Set) notef(format string, args ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf(format, args...))
}
