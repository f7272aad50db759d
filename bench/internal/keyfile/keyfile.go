// Package keyfile reads a user's own keys from a binary or text file.
//
// Its rule is that nothing is misread silently: what it detects, skips or drops
// goes into the notes, and what it cannot decide is an error that names the
// place, the value and the fix.
//
// A text file is decoded to UTF-8 (encoding.go) and cut into rows (rows.go). Its
// first rows decide the delimiter (delimiter.go), the header (header.go) and the
// key column (layout.go). The column is then streamed twice: once to learn how
// its values are spelled, since the last line may be the one that shows what
// "1,234" or "01/02/2024" means, and once to convert them.
package keyfile

import "github.com/alexmap/alexmap/bench/internal/dataset"

// Read returns the distinct keys in the file at path, which may be compressed, a
// pipe, or "-" for the standard input. The notes tell the user how it was read.
func Read(path string, opts Options) (keys dataset.Set, notes []string, err error) {
	if err := opts.Check(); err != nil {
		return nil, nil, err
	}
	src, err := openSource(path)
	if err != nil {
		return nil, nil, err
	}
	defer src.close()
	found, err := src.read(opts)
	if err != nil {
		return nil, nil, err
	}
	keys = found.distinct(&src.notes)
	return keys, src.notes, nil
}

// read decompresses the content if need be, and reads it as text or as binary.
func (s *source) read(opts Options) (keyList, error) {
	want := typeNamed(opts.Type)
	// A count that fits the file's size is tested first, since its bytes may equal any magic
	// number. So may a raw key's, so a raw file that fails to decompress is read as it is.
	if s.countedWidth() == 0 {
		if err := s.unpack(); err != nil && (!want.isRaw() || s.name != s.path) {
			return nil, err
		}
	}
	if !want.isRaw() && s.countedWidth() == 0 {
		if err := s.refuseForeignFormat(); err != nil {
			return nil, err
		}
		if enc, ok := sniffEncoding(s.head); ok {
			opts.Column = trim(opts.Column)
			return textFile{source: s, encoding: enc, opts: opts, want: want}.read()
		}
	}
	if opts != (Options{Type: opts.Type}) {
		return nil, s.errorf("the file is not text, so it has no columns; leave out -column, -header and -delimiter, or export it as CSV")
	}
	return s.readBinary(want)
}
