package keyfile

import (
	"errors"
	"fmt"
	"slices"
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

// IsBoolFlag lets -header be given without a value.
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
	_, err := parseDelimiter(o.Delimiter)
	if o.Type != "" && typeNamed(o.Type) == detect {
		return errors.Join(fmt.Errorf("unknown -type %q; use one of %s", o.Type, strings.Join(typeNames, ", ")), err)
	}
	return err
}

// keyType is one of typeNames, or detect.
type keyType string

const detect keyType = ""

var typeNames = strings.Fields("uint64 uint32 int64 int32 float64 float32 string bytes ip time time-dmy time-mdy raw-uint64 raw-int64 raw-float64")

// typeNamed returns detect for an unknown name.
func typeNamed(name string) keyType {
	name = strings.ToLower(name)
	if slices.Contains(typeNames, name) {
		return keyType(name)
	}
	return detect
}

func (t keyType) is(family string) bool { return strings.HasPrefix(string(t), family) }
func (t keyType) isRaw() bool           { return t.is("raw-") }
func (t keyType) isText() bool          { return t == "string" || t == "bytes" }

// width is the bytes of a key in a binary file, or 0 for a type found only in text.
func (t keyType) width() int64 {
	switch {
	case strings.HasSuffix(string(t), "32"):
		return 4
	case strings.HasSuffix(string(t), "64"):
		return 8
	default:
		return 0
	}
}

// class is what the values of a type other than detect look like.
func (t keyType) class() class {
	switch {
	case t.isText():
		return textClass
	case t == "ip":
		return addressClass
	case t.is("time"):
		return timeClass
	default:
		return numberClass
	}
}

// accepts reports whether a column of class c suits the type. Numbers and times suit detect.
func (t keyType) accepts(c class) bool { return c == t.class() || t == detect && c == timeClass }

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
