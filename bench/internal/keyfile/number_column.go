package keyfile

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// A numberSurvey is what a pass over a column finds when it reads the values in one notation.
type numberSurvey struct {
	*notation
	invalid, negative, inexact tally
}

func (r *numberSurvey) add(value cell, text string) (valid bool) {
	n := r.scan(text)
	r.invalid.addIf(!n.valid, value)
	r.negative.addIf(n.sign != "", value)
	r.inexact.addIf(!n.isInteger(), value)
	return n.valid
}

// surveyNumbers reads the column in both notations, and returns the survey of the right one.
// Values that are valid in only one decide, or else -type does.
func (c *keyColumn) surveyNumbers() (*numberSurvey, error) {
	point := &numberSurvey{notation: decimalPoint}
	comma := &numberSurvey{notation: decimalComma}
	// Values such as 1.234 and 1,234 mean something else in each notation.
	var eitherDot, eitherComma, plain tally
	err := c.each(func(value cell) error {
		text := stripQuotes(value.text)
		asPoint := point.add(value, text)
		asComma := comma.add(value, text)
		const mixed = "has another decimal or thousands mark than %s; write all the numbers one way"
		switch {
		case !asPoint && !asComma:
			return c.notA("number")
		case !asPoint && comma.invalid.seen():
			return fmt.Errorf(mixed, comma.invalid)
		case !asComma && point.invalid.seen():
			return fmt.Errorf(mixed, point.invalid)
		}
		eitherDot.addIf(asPoint && asComma && strings.Contains(text, "."), value)
		eitherComma.addIf(asPoint && asComma && strings.Contains(text, ","), value)
		plain.addIf(!strings.ContainsAny(text, ".,"), value)
		return nil
	})
	either := eitherDot.cell
	asDecimal := point
	asThousands := comma
	if eitherComma.seen() {
		either = eitherComma.cell
		asDecimal = comma
		asThousands = point
	}
	switch loneComma := point.invalid.count == 1 && plain.count == c.values.count-1 && c.values.count > 3; {
	case err != nil:
		return nil, err
	case loneComma && c.delimiter == 0 && c.want == detect && comma.inexact.seen():
		return nil, c.errorIn(point.invalid.cell, "is the only value with a comma; put one key on each line, or pass -type float64 if it is a fraction")
	case point.invalid.seen():
		c.notef("Took the comma as the decimal mark, because of %s.", point.invalid)
		return comma, nil
	case comma.invalid.seen(), !eitherDot.seen() && !eitherComma.seen():
		return point, nil
	case eitherDot.seen() && eitherComma.seen():
		return nil, c.errorIn(either, "and %s leave open which mark is the decimal one; remove the thousands separators", eitherDot)
	case c.want.is("int"), c.want.is("uint"):
		return asThousands, nil
	// Fractions printed to three places have them on every line, while
	// thousands separators come with smaller numbers, or with semicolons.
	case c.want.is("float"), asDecimal == point && !plain.seen() && c.delimiter != ';':
		c.notef("Took %s as a fraction; if %q separates thousands, pass -type int64.", either, asDecimal.decimal)
		return asDecimal, nil
	default:
		return nil, c.errorIn(either, "is ambiguous; pass -type float64 if %q is the decimal mark, or -type int64 if it separates thousands", asDecimal.decimal)
	}
}

// readNumbers reads the column as the type that -type names, or as the first of uint64, int64 and
// float64 that holds every value.
func (c *keyColumn) readNumbers() (keyList, error) {
	switch r, err := c.surveyNumbers(); {
	case err != nil:
		return nil, err
	case c.want.is("float"):
		return c.convertFloats(r, "-type "+string(c.want))
	case c.want == detect && r.inexact.seen():
		return c.convertFloats(r, r.inexact.String())
	case c.want.is("int"), c.want == detect && r.negative.seen():
		return convertIntegers(c, r, keytype.Int64, strconv.ParseInt)
	default:
		return convertIntegers(c, r, keytype.Uint64, strconv.ParseUint)
	}
}

// numberIn scans a value that the survey found valid.
func (c *keyColumn) numberIn(value cell, r *numberSurvey) number {
	text := stripQuotes(value.text)
	n := r.scan(text)
	c.noteIf(n.grouped, value, "Dropped thousands separators, as in {first}.")
	c.noteIf(c.want == detect && len(text) > 1 && text[0] == '0' && isDigits(text), value,
		"Ignored leading zeros, as in {first}; pass -type string to keep them.")
	return n
}

func convertIntegers[K uint64 | int64](c *keyColumn, r *numberSurvey, t *keytype.Type[K], parse func(string, int, int) (K, error)) (keyList, error) {
	c.notef("The keys are integers, read as %s.", t.Name)
	bits := 8 * int(c.want.width())
	name := string(c.want)
	fix := "change -type"
	if c.want == detect {
		bits = 64
		name = t.Name
		fix = "pass -type string, as no integer type holds all the keys"
	}
	return convert(c, t, func(value cell) (K, error) {
		n := c.numberIn(value, r)
		if !n.isInteger() {
			return 0, fmt.Errorf("is not a plain integer, which -type %s asks for; write it out in full, or pass -type float64", c.want)
		}
		key, err := parse(n.sign+n.whole, 10, bits)
		if err != nil {
			return 0, fmt.Errorf("is outside the range of %s; correct it, or %s", name, fix)
		}
		return key, nil
	})
}

// convertFloats reads the column as float64. reason tells the user why it is not read as integers.
func (c *keyColumn) convertFloats(r *numberSurvey, reason string) (keyList, error) {
	const float64Digits = 17
	c.notef("The keys are read as float64, because of %s.", reason)
	return convert(c, keytype.Float64, func(value cell) (float64, error) {
		n := c.numberIn(value, r)
		// A spreadsheet shows an integer of 12 to 20 digits like 1.23457E+15.
		looksRounded := len(n.exponent) == len("E+11") && n.exponent >= "E+11" && n.exponent <= "E+19" && len(n.fraction) <= len("23457")
		c.noteIf(looksRounded, value,
			"A spreadsheet may have rounded long integers, such as {first}; if so, export them again as text.")
		c.noteIf(n.fraction != "" && len(strings.TrimLeft(n.whole+n.fraction, "0")) > float64Digits, value,
			"Rounded {count} fraction{s} with more digits than float64 holds, such as {first}.")
		key, err := n.float()
		if err != nil {
			return 0, fmt.Errorf("%w, and the keys are floats because of %s; correct either, or pass -type string", err, reason)
		}
		return key, nil
	})
}
