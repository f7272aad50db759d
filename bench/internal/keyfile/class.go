package keyfile

import (
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A class is what a value looks like by itself, before the rest of its column decides what it
// means.
type class int

const (
	textClass class = iota
	numberClass
	addressClass
	timeClass
)

// classify returns the class of a value. Addresses come before numbers, as the dots of
// 192.168.100.200 could separate thousands.
func classify(text string) class {
	text = stripQuotes(text)
	switch {
	case isAddress(text):
		return addressClass
	case decimalPoint.scan(text).valid, decimalComma.scan(text).valid:
		return numberClass
	case scanTimestamp(text).valid:
		return timeClass
	default:
		return textClass
	}
}

// isAddress reports whether text is an IP address.
func isAddress(text string) bool {
	if strings.Count(text, ".") != 3 && strings.Count(text, ":") < 2 {
		return false // without making an error for every number
	}
	_, err := netip.ParseAddr(text)
	return err == nil
}

// columnClass returns the class of at least half of a column's values. So a
// column of numbers with some broken ones is numeric, and they are errors.
func columnClass(rows []row, column int) class {
	var counts [timeClass + 1]int
	for _, r := range rows {
		text := r.field(column)
		if text == "" || r.isComment() {
			continue
		}
		c := classify(text)
		// The title and header above a short column must not outvote it.
		if c != textClass && counts[numberClass]+counts[timeClass] == 0 && counts[textClass] <= 2 && hasDigit(text) {
			counts[textClass] = min(counts[textClass], 1)
		}
		// Words such as "nan", "inf" and "null" belong in word lists too.
		if hasDigit(text) || c == addressClass || c == textClass && !isMissing(text) {
			counts[c]++
		}
	}
	if counts[addressClass] > counts[textClass]+counts[timeClass] && counts[numberClass] == 0 {
		return addressClass
	}
	if counts[numberClass] == 0 {
		counts[textClass] += counts[addressClass]
	}
	best := numberClass
	if counts[timeClass] > counts[numberClass] {
		best = timeClass
	}
	if counts[best] == 0 || counts[numberClass]+counts[timeClass] < counts[textClass] {
		return textClass
	}
	return best
}

// stripQuotes removes the quoting that protects a number or date from a spreadsheet: "1", '1', '1
// or ="1".
func stripQuotes(text string) string {
	text = trim(toUTF8(text))
	if text == "" || !strings.ContainsRune(`"'=`, rune(text[0])) {
		return text
	}
	for _, marks := range [][2]string{{`="`, `"`}, {`"`, `"`}, {`'`, `'`}, {`'`, ``}} {
		if rest, ok := strings.CutPrefix(text, marks[0]); ok && strings.HasSuffix(rest, marks[1]) {
			return trim(strings.TrimSuffix(rest, marks[1]))
		}
	}
	return text
}

func hasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }

// missingMarkers are what databases, spreadsheets and statistics packages write for a missing
// value.
var missingMarkers = []string{"nan", "-nan", "nat", "<na>", ".", "na", "n/a", "null", "none", "nil", `\n`, "-", "?", "#n/a", "#value!", "#ref!", "#num!", "#div/0!"}

func isMissing(text string) bool { return slices.Contains(missingMarkers, strings.ToLower(text)) }

// isDamagedValue reports whether text is more likely a bad number or date, such
// as "12x4" or "N/A", than a header or title.
func isDamagedValue(text string) bool {
	var digits, letters int
	for _, r := range text {
		if unicode.IsDigit(r) {
			digits++
		} else if unicode.IsLetter(r) {
			letters++
		}
	}
	switch {
	case digits == 0:
		return isMissing(text)
	case unicode.IsLetter([]rune(text)[0]):
		return digits > 2*letters && !strings.Contains(text, " ")
	default:
		return digits >= letters
	}
}

// decoratedNumber matches numbers in forms that are not read, and that would be in the wrong order
// as strings.
var decoratedNumber = regexp.MustCompile(`^(?:` +
	`[-+(]?\p{Sc} ?-?\d[\d.,' ]*\)?|` + // $1.50
	`[-+]?\d[\d.,' ]*\pZ?[\p{Sc}%]|` + // 1,50 € and 15%
	`\(\d[\d.,]*\)|\d[\d.,]*-|` + // accountants' negatives
	`-?\d[\d.]*(?: +-?\d[\d.]*)+` + // several numbers on a line
	`)$`)
