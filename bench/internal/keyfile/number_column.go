package keyfile

import (
	"fmt"
	"strconv"
	"strings"
)

// numberSurvey is what a first pass learns about a column of numbers.
type numberSurvey struct {
	point, comma reading

	// Values such as 1.234 and 1,234, which mean something else in each notation.
	eitherDot, eitherComma tally
	plain, leadingZero     tally
}

// reading is what the column holds if it is in one notation.
type reading struct {
	invalid, grouped, negative, inexact tally
	shortened                           tally // such as 1.23457E+18, from a spreadsheet
	overlong                            tally // with more digits than float64 holds
}

func (r *reading) add(n number, valid bool, value cell) {
	const float64Digits = 17
	r.invalid.addIf(!valid, value)
	r.grouped.addIf(n.grouped, value)
	r.negative.addIf(n.isBelowZero(), value)
	r.inexact.addIf(!n.isInteger(), value)
	r.shortened.addIf(len(n.exponent) == 4 && n.exponent >= "E+11" && n.exponent <= "E+19" && len(n.fraction) <= 5, value)
	r.overlong.addIf(n.fraction != "" && len(strings.TrimLeft(n.whole+n.fraction, "0")) > float64Digits, value)
}

func (c *keyColumn) surveyNumbers() (*numberSurvey, error) {
	var s numberSurvey
	err := c.each(func(value cell) error {
		text := unwrap(value.text)
		asPoint, pointOK := decimalPoint.scan(text)
		asComma, commaOK := decimalComma.scan(text)
		if !pointOK && !commaOK {
			return c.notA("number")
		}
		s.point.add(asPoint, pointOK, value)
		s.comma.add(asComma, commaOK, value)
		if s.point.invalid.seen() && s.comma.invalid.seen() {
			other := s.point.invalid.first
			if other.line == value.line {
				other = s.comma.invalid.first
			}
			return fmt.Errorf("has another decimal or thousands mark than %s; write all the numbers one way", other)
		}
		s.eitherDot.addIf(pointOK && commaOK && strings.Contains(text, "."), value)
		s.eitherComma.addIf(pointOK && commaOK && strings.Contains(text, ","), value)
		s.plain.addIf(!strings.ContainsAny(text, ".,"), value)
		s.leadingZero.addIf(len(text) > 1 && text[0] == '0' && isDigits(text), value)
		return nil
	})
	return &s, err
}

// chooseNotation settles the decimal mark by the values that allow only one,
// or else by -type.
func (c *keyColumn) chooseNotation(s *numberSurvey) (notation, error) {
	either, asDecimal, asThousands := s.eitherDot.first, decimalPoint, decimalComma
	if s.eitherComma.seen() {
		either, asDecimal, asThousands = s.eitherComma.first, decimalComma, decimalPoint
	}
	loneComma := s.point.invalid.count == 1 && s.plain.count == c.count-1 && c.count > 3
	switch {
	case loneComma && c.delimiter == 0 && c.want.kind == detectKind && s.comma.inexact.seen():
		return notation{}, c.errorIn(s.point.invalid.first, "is the only value with a comma; put one key on each line, or pass -type float64 if it is a fraction")
	case s.point.invalid.seen():
		c.set.notef("Took the comma as the decimal mark, because of %s.", s.point.invalid.first)
		return decimalComma, nil
	case s.comma.invalid.seen(), !s.eitherDot.seen() && !s.eitherComma.seen():
		return decimalPoint, nil
	case s.eitherDot.seen() && s.eitherComma.seen():
		return notation{}, c.errorIn(either, "and %s leave open which mark is the decimal one; remove the thousands separators", s.eitherDot.first)
	case c.want.kind.isInteger():
		return asThousands, nil
	// Fractions printed to three places have them on every line, while
	// thousands separators come with smaller numbers, or with semicolons.
	case c.want.kind == floatKind, asDecimal == decimalPoint && !s.plain.seen() && c.delimiter != ';':
		c.set.notef("Took %s as a fraction; if %q separates thousands, pass -type int64.", either, asDecimal.decimal)
		return asDecimal, nil
	default:
		return notation{}, c.errorIn(either, "is ambiguous; pass -type float64 if %q is the decimal mark, or -type int64 if it separates thousands", asDecimal.decimal)
	}
}

func (c *keyColumn) readNumbers() error {
	s, err := c.surveyNumbers()
	if err != nil {
		return err
	}
	nt, err := c.chooseNotation(s)
	if err != nil {
		return err
	}
	r := s.point
	if nt == decimalComma {
		r = s.comma
	}
	if r.grouped.seen() {
		c.set.notef("Dropped thousands separators, as in %s.", r.grouped.first)
	}
	if s.leadingZero.seen() && c.want.kind == detectKind {
		c.set.notef("Ignored leading zeros, as in %s; pass -type string to keep them.", s.leadingZero.first)
	}
	switch {
	case c.want.kind == floatKind, c.want.kind == detectKind && r.inexact.seen():
		return c.convertFloats(nt, r)
	case c.want.kind == signedKind, c.want.kind == detectKind && r.negative.seen():
		c.set.notef("The keys are integers, read as int64.")
		c.set.Int64, err = convertIntegers(c, nt, "int", strconv.ParseInt)
	default:
		c.set.notef("The keys are integers, read as uint64.")
		c.set.Uint64, err = convertIntegers(c, nt, "uint", strconv.ParseUint)
	}
	return err
}

func convertIntegers[K uint64 | int64](c *keyColumn, nt notation, typeName string, parse func(string, int, int) (K, error)) (*Keys[K], error) {
	bits := 64
	if c.want.width == 4 {
		bits = 32
	}
	return convert(c, naturalOrder[K](), func(text string) (K, error) {
		n, _ := nt.scan(text) // the survey found it valid
		if !n.isInteger() {
			return 0, fmt.Errorf("is not a plain integer, which -type %s asks for; write it out in full, or pass -type float64", c.want.name)
		}
		n.negative = n.isBelowZero()
		key, err := parse(n.sign()+n.whole, 10, bits)
		if err == nil {
			return key, nil
		}
		fix := "change -type"
		if c.want.kind == detectKind {
			fix = "pass -type string, as no integer type holds all the keys"
		}
		return 0, fmt.Errorf("is outside the range of %s%d; correct it, or %s", typeName, bits, fix)
	})
}

func (c *keyColumn) convertFloats(nt notation, r reading) (err error) {
	reason := "-type " + c.want.name
	if c.want.kind == detectKind {
		reason = r.inexact.first.String()
	}
	c.set.notef("The keys are read as float64, because of %s.", reason)
	if r.shortened.seen() {
		c.set.notef("A spreadsheet may have rounded long integers, such as %s; if so, export them again as text.", r.shortened.first)
	}
	if r.overlong.seen() {
		c.set.notef("Rounded %s with more digits than float64 holds, such as %s.", plural(r.overlong.count, "fraction"), r.overlong.first)
	}
	c.set.Float64, err = convert(c, naturalOrder[float64](), func(text string) (float64, error) {
		n, _ := nt.scan(text) // the survey found it valid
		key, err := n.float()
		if err != nil {
			return 0, fmt.Errorf("%w, and the keys are floats because of %s; correct either, or pass -type string", err, reason)
		}
		return key, nil
	})
	return err
}
