package keyfile

import (
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
)

// headSize is how much of a file is examined to tell its format.
const headSize = 4096

// source is an open key file that can be read more than once.
type source struct {
	// path is for messages. name tells the format, and lacks any suffix of compression.
	path, name string
	file       *os.File
	content    io.ReaderAt
	size       int64
	head       []byte
	notes
}

const standardInput = "-"

// Label is a short name for the file at path.
func Label(path string) string {
	if path == standardInput {
		return "stdin"
	}
	return filepath.Base(path)
}

var compressedSuffix = regexp.MustCompile(`(?i)\.(gz|bz2)$`)

func openSource(path string) (_ *source, err error) {
	file := os.Stdin
	if path == standardInput {
		path = Label(path)
	} else {
		file, err = os.Open(path)
		if err != nil {
			return nil, err
		}
	}
	src := &source{path: path, name: compressedSuffix.ReplaceAllString(path, ""), file: file, content: file}
	if err := src.load(); err != nil {
		src.close()
		return nil, err
	}
	return src, nil
}

// load finds the file's size and reads its head. It buffers a pipe in memory.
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
		return s.buffer(s.file)
	}
	return s.readHead()
}

// buffer reads r into memory, and makes that the source's content.
func (s *source) buffer(r io.Reader) error {
	data, err := io.ReadAll(r)
	if err != nil {
		return s.errorf("the file is damaged or cut short: %w", err)
	}
	s.content = bytes.NewReader(data)
	s.size = int64(len(data))
	return s.readHead()
}

// unpack decompresses the content, if it is compressed.
func (s *source) unpack() error {
	if bzip2Magic.Match(s.head) {
		return s.buffer(bzip2.NewReader(s.from(0)))
	}
	if !s.startsWith("\x1f\x8b\x08") {
		return nil
	}
	unpacked, err := gzip.NewReader(s.from(0))
	if err != nil {
		return s.errorf("the file is damaged or cut short: %w", err)
	}
	return s.buffer(unpacked)
}

func (s *source) readHead() error {
	if s.size == 0 {
		return s.errorf("the file is empty")
	}
	s.head = make([]byte, min(s.size, headSize))
	if _, err := io.ReadFull(s.from(0), s.head); err != nil {
		return s.errorf("%w", err)
	}
	return nil
}

// close closes the file. It ignores the error, as nothing was written.
func (s *source) close() {
	if s.file != os.Stdin {
		_ = s.file.Close()
	}
}

// from returns a new reader of the content from an offset on.
func (s *source) from(offset int64) io.Reader {
	return io.NewSectionReader(s.content, offset, s.size-offset)
}

func (s *source) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", s.path, fmt.Errorf(format, args...))
}

func (s *source) errorAt(line int, format string, args ...any) error {
	return s.errorf("line %d: %w", line, fmt.Errorf(format, args...))
}

// foreignFormats maps advice on each format that is not read to the magic numbers that start such
// files.
var foreignFormats = map[string][]string{
	"compressed twice; unpack it first":                                                 {"\x1f\x8b\x08"},
	"compressed with zstd, xz, lz4 or 7z; unpack it first":                              {"\x28\xb5\x2f\xfd", "\xfd7zXZ\x00", "\x04\x22\x4d\x18", "7z\xbc\xaf\x27\x1c"},
	"a zip archive or a workbook (xlsx, xls, ods); unpack it, or save the sheet as CSV": {"PK\x03\x04", "PK\x05\x06", "\xd0\xcf\x11\xe0"},
	"a Parquet table; export the keys as CSV":                                           {"PAR1\x15"},
	"a SQLite database; export the keys as CSV":                                         {"SQLite format 3\x00"},
	"a NumPy array; write it with tofile, and pass -type":                               {"\x93NUMPY"},
	"a PDF or RTF document; save it as plain text":                                      {"%PDF-", "{\\rtf"},
}

var (
	bzip2Magic = regexp.MustCompile(`^BZh[1-9]1AY&SY`)
	tarMagic   = regexp.MustCompile(`^ustar(  )?\x00`)
)

func (s *source) refuseForeignFormat() error {
	for what, magics := range foreignFormats {
		if slices.ContainsFunc(magics, s.startsWith) {
			return s.errorf("the file is %s", what)
		}
	}
	const tarMagicOffset = 257
	if tarMagic.Match(s.head[min(tarMagicOffset, len(s.head)):]) {
		return s.errorf("the file is a tar archive; unpack it first")
	}
	return nil
}

func (s *source) startsWith(magic string) bool { return bytes.HasPrefix(s.head, []byte(magic)) }
