package keyfile

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"regexp"
)

// headSize is how much of a file is examined to tell its format.
const headSize = 4096

// source is an open key file that can be read more than once.
type source struct {
	path    string
	file    *os.File
	content io.ReaderAt
	size    int64
	head    []byte
}

func openSource(path string) (*source, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	src := &source{path: path, file: file, content: file}
	if err := src.load(); err != nil {
		src.close()
		return nil, err
	}
	return src, nil
}

func (s *source) load() error {
	info, err := s.file.Stat()
	if err != nil {
		return err
	}
	s.size = info.Size()
	switch mode := info.Mode(); {
	case mode.IsDir():
		return s.errorf("this is a directory; name a file of keys in it")
	case mode&os.ModeDevice != 0:
		return s.errorf("this is a device; name a file or a pipe")
	case !mode.IsRegular():
		// A pipe has no size and cannot be read twice.
		data, err := io.ReadAll(s.file)
		if err != nil {
			return err
		}
		s.content, s.size = bytes.NewReader(data), int64(len(data))
	}
	if s.size == 0 {
		return s.errorf("the file is empty")
	}
	s.head = make([]byte, min(s.size, headSize))
	if _, err := io.ReadFull(s.from(0), s.head); err != nil {
		return s.errorf("%w", err)
	}
	return nil
}

// close ignores the error, as nothing was written.
func (s *source) close() { _ = s.file.Close() }

func (s *source) from(offset int64) io.Reader {
	return io.NewSectionReader(s.content, offset, s.size-offset)
}

func (s *source) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", s.path, fmt.Errorf(format, args...))
}

func (s *source) errorAt(line int, format string, args ...any) error {
	return fmt.Errorf("%s: line %d: %w", s.path, line, fmt.Errorf(format, args...))
}

const (
	unpackIt  = "unpack it first"
	exportCSV = "export the keys as CSV"
)

var foreignFormats = []struct{ magic, name, fix string }{
	{"\x1f\x8b\x08", "gzip-compressed", unpackIt},
	{"\x28\xb5\x2f\xfd", "zstd-compressed", unpackIt},
	{"\xfd7zXZ\x00", "xz-compressed", unpackIt},
	{"\x04\x22\x4d\x18", "lz4-compressed", unpackIt},
	{"7z\xbc\xaf\x27\x1c", "a 7z archive", unpackIt},
	{"PK\x03\x04", "a zip archive or a workbook (xlsx, ods)", "unpack it, or save the sheet as CSV"},
	{"PK\x05\x06", "an empty zip archive", exportCSV},
	{"\xd0\xcf\x11\xe0", "an Excel workbook (xls)", "save the sheet as CSV"},
	{"PAR1\x15", "a Parquet table", exportCSV},
	{"SQLite format 3\x00", "a SQLite database", exportCSV},
	{"\x93NUMPY", "a NumPy array", "write it with tofile, and pass -type"},
	{"%PDF-", "a PDF document", exportCSV},
	{"{\\rtf", "rich text (RTF)", "save it as plain text"},
}

var bzip2Magic = regexp.MustCompile(`^BZh[1-9]1AY&SY`)

func (s *source) refuseForeignFormat() error {
	for _, f := range foreignFormats {
		if bytes.HasPrefix(s.head, []byte(f.magic)) {
			return s.errorf("the file is %s; %s", f.name, f.fix)
		}
	}
	if bzip2Magic.Match(s.head) {
		return s.errorf("the file is bzip2-compressed; %s", unpackIt)
	}
	if bytes.HasPrefix(s.head[min(257, len(s.head)):], []byte("ustar\x00")) ||
		bytes.HasPrefix(s.head[min(257, len(s.head)):], []byte("ustar  \x00")) {
		return s.errorf("the file is a tar archive; %s", unpackIt)
	}
	return nil
}
