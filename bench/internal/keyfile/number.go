package keyfile

import (
	"cmp"
	"errors"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// A notation is a way to write numbers: a decimal mark, and a pattern for whole parts with the
// thousands separators that go with that mark.
type notation struct {
	decimal string
	grouped *regexp.Regexp
}

var (
	decimalPoint = newNotation(".", ",", `|[1-9]\d?(?:,\d\d)+,\d{3}`) // also as in India
	decimalComma = newNotation(",", ".", "")
	notDigit     = regexp.MustCompile(`\D`)
)

// newNotation returns a notation whose digits may be grouped by thousands, a space, an apostrophe
// or an underscore. forms has further patterns, each after a bar.
func newNotation(decimal, thousands, forms string) *notation {
	for _, separator := range thousands + " \u00a0\u202f\u2009'\u2019_" {
		forms += `|[1-9]\d{0,2}(?:[` + string(separator) + `]\d{3})+`
	}
	return &notation{decimal, regexp.MustCompile(`^(?:` + forms[1:] + `)$`)}
}

// number is a numeral cut into its parts, so that no digit is lost before the key type is known.
type number struct {
	valid, grouped bool
	sign           string // "-" or ""
	whole          string // decimal digits with no leading zeros, or "inf"
	fraction       string // with no trailing zeros
	exponent       string // such as "e+18"
}

// scan splits text into the parts of a number. The result is not valid if text is no number in
// this notation.
func (nt *notation) scan(text string) (n number) {
	for _, sign := range [...][2]string{{"-", "-"}, {"\u2212", "-"}, {"+", ""}} {
		if rest, found := strings.CutPrefix(text, sign[0]); found {
			text, n.sign = rest, sign[1]
			break
		}
	}
	if strings.EqualFold(text, "inf") || strings.EqualFold(text, "infinity") {
		return number{valid: true, sign: n.sign, whole: "inf"}
	}
	if strings.HasPrefix(text, "0x") || strings.HasPrefix(text, "0X") {
		value, _ := new(big.Int).SetString(text, 0)
		text = value.String() // "<nil>", which is no number, if it is not valid
	}
	if i := strings.IndexAny(text, "eE"); i >= 0 {
		text, n.exponent = text[:i], text[i:]
		if _, err := strconv.ParseInt(n.exponent[1:], 10, 16); err != nil {
			return n
		}
	}
	whole, fraction, _ := strings.Cut(text, nt.decimal)
	n.grouped = !isDigits(whole) && nt.grouped.MatchString(whole)
	if n.grouped {
		whole = notDigit.ReplaceAllString(whole, "")
	}
	n.valid = len(whole)+len(fraction) > 0 && isDigits(whole) && isDigits(fraction)
	n.whole = cmp.Or(strings.TrimLeft(whole, "0"), "0")
	n.fraction = strings.TrimRight(fraction, "0")
	if n.isZero() {
		n.sign = ""
	}
	return n
}

// isDigits reports whether s holds nothing but ASCII digits.
func isDigits(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r < '0' || r > '9' })
}

func (n number) isInteger() bool { return n.fraction == "" && n.exponent == "" && n.whole != "inf" }
func (n number) isZero() bool    { return n.whole == "0" && n.fraction == "" }

// float returns the nearest float64, but refuses to round an integer.
func (n number) float() (float64, error) {
	const exactDigits = 15 // A float64 holds every integer of up to so many digits.
	x, err := strconv.ParseFloat(strings.TrimSuffix(n.sign+n.whole+"."+n.fraction+n.exponent, "."), 64)
	switch {
	case err != nil, x == 0 && !n.isZero():
		return 0, errors.New("is outside the range of float64")
	case n.isInteger() && len(n.whole) > exactDigits && strconv.FormatFloat(x, 'f', 0, 64) != n.sign+n.whole:
		return 0, errors.New("is an integer that float64 would round")
	}
	return x, nil
}
