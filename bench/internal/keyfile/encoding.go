package keyfile

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// textEncoding is a way to store text as bytes.
type textEncoding struct {
	name  string
	bom   string // empty if the file has none
	unit  int    // bytes in a code unit
	codec encoding.Encoding
}

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)

	// UTF-32 comes first, as its little-endian mark starts with UTF-16's.
	// Single bytes pass through, so that string keys keep theirs.
	markedEncodings = []textEncoding{
		{"UTF-32", "\xff\xfe\x00\x00", 4, utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"UTF-32", "\x00\x00\xfe\xff", 4, utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"UTF-16", "\xff\xfe", 2, utf16LE},
		{"UTF-16", "\xfe\xff", 2, utf16BE},
		{"UTF-8", "\xef\xbb\xbf", 1, encoding.Nop},
	}
)

// sniffEncoding returns the encoding of a file that starts with head, or false
// if it is not text.
func sniffEncoding(head []byte) (textEncoding, bool) {
	enc := unmarkedEncoding(head)
	for _, marked := range markedEncodings {
		if bytes.HasPrefix(head, []byte(marked.bom)) {
			enc = marked
			break
		}
	}
	text, err := enc.codec.NewDecoder().Bytes(head[len(enc.bom):])
	if err != nil {
		return enc, false
	}
	var controls, invalid int
	for _, r := range string(text) {
		if r == utf8.RuneError {
			invalid++
		} else if isControl(r) {
			controls++
		}
	}
	// The head may end inside a character, which accounts for one invalid one.
	isUnicode := invalid <= 1
	if controls == 0 {
		return enc, isUnicode || enc.unit == 1
	}
	// Lines of UTF-8 with a stray control character are still text, and get a
	// message with a line number if it is in a key.
	return enc, isUnicode && enc.unit == 1 && controls <= len(text)/8 && bytes.ContainsAny(text, "\r\n")
}

// unmarkedEncoding guesses the encoding of a file with no byte-order mark. It recognizes UTF-16 by
// the zero bytes in its ASCII characters, which in any script include the line ends.
func unmarkedEncoding(head []byte) textEncoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	count := func(s string) int { return bytes.Count(head, []byte(s)) }
	mostlyASCII := zeros[0]+zeros[1] > len(head)/4
	wideLineEnds := 2*(count("\n\x00")+count("\r\x00")+count("\x00\n")+count("\x00\r")) > count("\n")+count("\r")
	switch wide := mostlyASCII || wideLineEnds; {
	case wide && zeros[1] > 2*zeros[0]:
		return textEncoding{name: "UTF-16", unit: 2, codec: utf16LE}
	case wide && zeros[0] > 2*zeros[1]:
		return textEncoding{name: "UTF-16", unit: 2, codec: utf16BE}
	default:
		return textEncoding{name: "UTF-8", unit: 1, codec: encoding.Nop}
	}
}

// isControl reports whether r is a control character that text files lack.
func isControl(r rune) bool {
	return r < ' ' && !strings.ContainsRune("\t\n\f\r\x1a", r)
}

// toUTF8 decodes s as Windows-1252 if it is not valid UTF-8. It serves to match header names and
// separators, and is never applied to a string key.
func toUTF8(s string) string {
	if utf8.ValidString(s) {
		return s
	}
	decoded, _ := charmap.Windows1252.NewDecoder().String(s) // Every byte has a character.
	return decoded
}
