package keyfile

import (
	"errors"
	"math/big"
	"strconv"
	"strings"
)

// notation is a choice of decimal mark. The other mark separates thousands.
type notation struct{ decimal, thousands string }

var (
	decimalPoint = notation{decimal: ".", thousands: ","}
	decimalComma = notation{decimal: ",", thousands: "."}
)

// number is a numeral cut into its parts, so that no digit is lost before the
// key type is known.
type number struct {
	negative bool
	whole    string // decimal digits
	fraction string // with no trailing zeros
	exponent string // such as "e+18"
	infinite bool
	grouped  bool // it had thousands separators
}

func isNumber(text string) bool {
	if _, ok := decimalPoint.scan(text); ok {
		return true
	}
	_, ok := decimalComma.scan(text)
	return ok
}

// scan parses text, and reports whether it is a number in this notation.
func (nt notation) scan(text string) (n number, ok bool) {
	for _, sign := range []string{"-", "\u2212", "+"} {
		if rest, found := strings.CutPrefix(text, sign); found {
			text, n.negative = rest, sign != "+"
			break
		}
	}
	switch {
	case text == "":
		return n, false
	case isDigits(text):
		n.whole = text
		return n, true
	case strings.EqualFold(text, "inf"), strings.EqualFold(text, "infinity"):
		n.infinite = true
		return n, true
	case !isDigits(text[:1]) && text[:1] != nt.decimal:
		return n, false
	case strings.HasPrefix(text, "0x"), strings.HasPrefix(text, "0X"):
		value, valid := new(big.Int).SetString(text, 0)
		n.whole = value.String()
		return n, valid
	}

	if i := strings.IndexAny(text, "eE"); i >= 0 {
		text, n.exponent = text[:i], text[i:]
		if _, err := strconv.ParseInt(n.exponent[1:], 10, 16); err != nil {
			return n, false
		}
	}
	whole, fraction, _ := strings.Cut(text, nt.decimal)
	if whole+fraction == "" || !isDigits(fraction) {
		return n, false
	}
	n.whole, n.fraction = whole, strings.TrimRight(fraction, "0")
	if whole == "" {
		n.whole = "0"
	}
	if isDigits(whole) {
		return n, true
	}
	n.grouped = true
	for _, separator := range []string{nt.thousands, " ", "\u00a0", "\u202f", "\u2009", "'", "\u2019", "_"} {
		if strings.Contains(whole, separator) {
			groups := strings.Split(whole, separator)
			n.whole = strings.Join(groups, "")
			return n, isDigits(n.whole) && areThousands(groups, separator == ",")
		}
	}
	return n, false
}

// areThousands accepts 1,234,567 and, if indian is set, 12,34,567.
func areThousands(groups []string, indian bool) bool {
	first, last := groups[0], groups[len(groups)-1]
	if first == "" || first[0] == '0' || len(last) != 3 {
		return false
	}
	size := 3
	if indian && len(groups[1]) == 2 {
		size = 2
	}
	for _, group := range groups[1 : len(groups)-1] {
		if len(group) != size {
			return false
		}
	}
	return len(first) <= size
}

// isDigits reports whether s holds nothing but ASCII digits.
func isDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return true
}

func (n number) isInteger() bool { return n.fraction == "" && n.exponent == "" && !n.infinite }

func (n number) isBelowZero() bool { return n.negative && strings.Trim(n.whole, "0") != "" }

func (n number) sign() string {
	if n.negative {
		return "-"
	}
	return ""
}

// float returns the nearest float64, but refuses to round an integer.
func (n number) float() (float64, error) {
	text := n.whole + "." + n.fraction + n.exponent
	if n.infinite {
		text = "inf"
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || x == 0 && strings.Trim(n.whole+n.fraction, "0") != "" {
		return 0, errors.New("is outside the range of float64")
	}
	if n.isInteger() && x >= 1<<53 && strconv.FormatFloat(x, 'f', 0, 64) != strings.TrimLeft(n.whole, "0") {
		return 0, errors.New("is an integer that float64 would round")
	}
	if n.negative {
		x = -x
	}
	return withoutNegativeZero(x), nil
}
