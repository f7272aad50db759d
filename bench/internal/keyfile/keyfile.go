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
	"fmt"

	"github.com/alexmap/alexmap/bench/internal/dataset"
)

// Keys holds the distinct keys of a file, of which there is at least one.
type Keys[K any] struct {
	Sorted  []K // ascending
	Arrival []K // in order of first appearance; nil if that is ascending
}

// Set is the content of a key file. Exactly one of its key fields is non-nil.
type Set struct {
	Uint64  *Keys[uint64]  // also 32-bit unsigned keys
	Int64   *Keys[int64]   // also 32-bit signed keys, and timestamps
	Float64 *Keys[float64] // also 32-bit floats; never NaN or -0
	String  *Keys[string]
	Wide    dataset.Set // []byte, addresses and composite keys

	// Notes are sentences for the user on how the file was read.
	Notes []string

	// isPart is set for one column of a composite key. Its values are all left in Arrival.
	isPart bool
}

// Read returns the keys in the file at path, which may be compressed, a pipe,
// or "-" for the standard input.
func Read(path string, opts Options) (*Set, error) {
	if err := opts.Check(); err != nil {
		return nil, err
	}
	want, _ := parseType(opts.Type)
	src, err := openSource(path)
	if err != nil {
		return nil, err
	}
	defer src.close()

	// The count is tested first, as it can spell any magic number. So can a raw key.
	if src.countedWidth() == 0 {
		if err := src.unpack(); err != nil && (!want.raw || src.name != src.path) {
			return nil, err
		}
	}
	if !want.raw && src.countedWidth() == 0 {
		if err := src.refuseForeignFormat(); err != nil {
			return nil, err
		}
		if enc, ok := sniffEncoding(src.head); ok {
			opts.Column = trim(opts.Column)
			return (&textFile{source: src, encoding: enc, opts: opts, want: want}).read()
		}
	}
	if opts.describesText() {
		return nil, src.errorf("the file is not text, so it has no columns; leave out -column, -header and -delimiter, or export it as CSV")
	}
	return readBinary(src, want)
}

func (s *Set) notef(format string, args ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf(format, args...))
}
