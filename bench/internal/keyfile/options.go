package keyfile

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// The help texts of the flags that set [Options].
const (
	TypeUsage = "key type of the -keys file: uint64, uint32, int64, int32, float64, float32, string, bytes, ip, time, " +
		"time-dmy or time-mdy (for dates such as 01/02/2024), or raw-uint64, raw-int64 or raw-float64 " +
		"(binary with no count, whatever its first key); detected if not given"
	ColumnUsage    = "column of a -keys table: a header name, or a number counted from 1; several, with commas, make a composite key"
	HeaderUsage    = "the -keys file has a header; -header=false says it has none, and -header=N that it is line N"
	DelimiterUsage = "what separates the columns of the -keys file: one character, tab, space (any run of blanks) or none"
)

// Options settles what a file leaves open. An empty field is detected.
type Options struct {
	Type      string // one of the names in TypeUsage
	Column    string // as in ColumnUsage
	Header    Header
	Delimiter string // as in DelimiterUsage
}

// Header says where a file's header is: one of the constants, or its line, counted from 1.
type Header int

// The places of a header that are not a line.
const (
	DetectHeader Header = -iota
	NoHeader
	HasHeader
)

func (h *Header) IsBoolFlag() bool { return true }
func (h *Header) String() string   { return strconv.Itoa(int(*h)) }

func (h *Header) Set(text string) error {
	line, err := strconv.Atoi(text)
	switch {
	case text == "true":
		*h = HasHeader
	case text == "false":
		*h = NoHeader
	case err == nil && line > 0:
		*h = Header(line)
	default:
		return errors.New("want true, false or a line counted from 1")
	}
	return nil
}

// Check reports an option that is wrong whatever the file.
func (o Options) Check() error {
	_, typeErr := parseType(o.Type)
	_, delimiterErr := parseDelimiter(o.Delimiter)
	return errors.Join(typeErr, delimiterErr)
}

func (o Options) describesText() bool {
	return o.Column != "" || o.Delimiter != "" || o.Header != DetectHeader
}

var delimiterNames = map[string]rune{"": 0, "none": 0, "tab": '\t', `\t`: '\t', "space": ' ', "comma": ',', "semicolon": ';'}

func parseDelimiter(name string) (dialect, error) {
	delimiter, named := delimiterNames[strings.ToLower(name)]
	if !named {
		var size int
		delimiter, size = utf8.DecodeRuneInString(name)
		if size != len(name) || strings.ContainsRune("\"\r\n\x00\ufffd", delimiter) {
			return dialect{}, fmt.Errorf("-delimiter %q: want one character other than a quote, or tab, space or none", name)
		}
	}
	return dialect{delimiter: delimiter, quoted: delimiter != 0}, nil
}
