package keyfile

import (
	"cmp"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// timestamp is a date and time cut into its parts, which are not yet checked.
type timestamp struct {
	valid            bool
	year, month, day string
	// separator is set if the date is like 01/02/2024, whose day and month may be the other way round.
	separator string

	hour, minute, second, fraction, meridiem string
	offsetSign, offsetHours, offsetMinutes   string
	zoneName                                 string
}

const (
	weekday = `(?i)^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?`
	// Go prints a zone that has no name as its offset again, and then the monotonic clock.
	zone      = ` ?(?:(?:UTC|GMT)?([-+])(\d\d?)(?::?(\d\d))?(?: ([-+]\d{2,4}))?)? ?(?:[(\[]?([A-Z]{1,5}|[A-Z]+/[A-Z_/]+)[)\]]?)?(?:` + monotonic + `)?$`
	monotonic = ` m=[-+]\d+\.\d+`
)

// dateForms rewrite a date as "year|month|day|separator|the rest".
var dateForms = []struct {
	*regexp.Regexp
	parts string
}{
	{regexp.MustCompile(`^(\d{4})[-/.](\d\d?)[-/.](\d\d?)`), "$1|$2|$3||"},
	{regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)(T\d)`), "$1|$2|$3||$4"},
	// With no T, the digits must look like a date and the time needs a colon, or they could be numbers.
	{regexp.MustCompile(`^([12]\d{3})([01]\d)([0-3]\d)( +\d\d?:|[-_]\d\d:)`), "$1|$2|$3||$4"},
	{regexp.MustCompile(`^(\d\d?)([-/.])(\d\d?)[-/.](\d{4}|\d\d)`), "$4|$3|$1|$2|"},
	{regexp.MustCompile(weekday + `(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]([a-z]{3,9})\.?,?[-/ ](\d{4}|\d\d)`), "$3|$2|$1||"},
	{regexp.MustCompile(weekday + `([a-z]{3,9})\.? +(\d\d?)(?:st|nd|rd|th)?,? (\d{4})`), "$3|$1|$2||"},
	{regexp.MustCompile(weekday + `([a-z]{3}) +(\d\d?)( \d\d:\d\d:\d\d(?: [a-z]{3,5})?) (\d{4})`), "$4|$1|$2||$3"},
}

// clocks are the usual form and ISO 8601's basic one.
var clocks = []*regexp.Regexp{
	regexp.MustCompile(`(?i)^(?:[-T:_]|,? +(?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\pZ?([AP]M)?` + zone),
	regexp.MustCompile(`(?i)^T(\d\d)(\d\d)?(?:(\d\d)(?:[.,](\d+))?)?()` + zone),
}

// scanTimestamp splits text into the parts of a timestamp. The result is valid if text has the
// shape of a date, with or without a time.
func scanTimestamp(text string) (t timestamp) {
	const shortest, longest = len("1/2/24"), 80
	if len(text) < shortest || len(text) > longest || !hasDigit(text) {
		return t
	}
	var rest string
	for _, form := range dateForms {
		if m := form.FindStringSubmatchIndex(text); m != nil {
			p := strings.Split(string(form.ExpandString(nil, form.parts, text, m)), "|")
			t = timestamp{year: p[0], month: monthNumber(p[1]), day: p[2], separator: p[3]}
			rest = p[4] + text[m[1]:]
			break
		}
	}
	if isVersion := t.separator == "." && len(t.day+t.month+t.year) < 6; isVersion || t.month == "" {
		return t
	}
	t.valid = rest == ""
	for _, clock := range clocks {
		if m := clock.FindStringSubmatch(rest); m != nil {
			// An offset that is written twice must agree with itself.
			t.valid = strings.HasPrefix(m[6]+m[7]+m[8], m[9])
			t.hour = m[1]
			t.minute = m[2]
			t.second = m[3]
			t.fraction = strings.TrimRight(m[4], "0")
			t.meridiem = strings.ToUpper(m[5])
			t.offsetSign = m[6]
			t.offsetHours = m[7]
			t.offsetMinutes = m[8]
			t.zoneName = strings.ToUpper(m[10])
			break
		}
	}
	return t
}

// allDigitsTime matches 20240328, 202403281504, 20240328 150405 and the like.
var allDigitsTime = regexp.MustCompile(`^(\d{8})(?:[-_ ]?(\d{4}(?:\d\d(?:[.,]\d+)?)?))?$`)

// scanTime splits a value of the column into the parts of a timestamp. If -type asks for times, it
// also takes the forms that could be numbers.
func (c *keyColumn) scanTime(value cell) timestamp {
	text := stripQuotes(value.text)
	if c.want.is("time") {
		if m := allDigitsTime.FindStringSubmatch(text); m != nil {
			text = m[1] + "T" + cmp.Or(m[2], "00")
		}
	}
	return scanTimestamp(text)
}

// monthNumber returns the number of a month, which may be in English, whole or shortened, or "".
func monthNumber(month string) string {
	if isDigits(month) {
		return month
	}
	for m := time.January; m <= time.December; m++ {
		if strings.HasPrefix(strings.ToLower(m.String()), strings.ToLower(month)) {
			return strconv.Itoa(int(m))
		}
	}
	return ""
}

func (t timestamp) hasZone() bool { return t.offsetSign != "" || t.zoneName != "" }

// instant checks the parts and combines them, by way of time.Parse. A time with no zone is in UTC.
func (t timestamp) instant(monthFirst bool) (time.Time, error) {
	two := func(digits string) string { return "00"[len(digits):] + digits }
	switch {
	case len(t.fraction) > len("999999999"):
		return time.Time{}, errors.New("is finer than a nanosecond; shorten it, or pass -type string")
	case t.offsetSign == "" && t.hasZone() && t.zoneName != "Z" && t.zoneName != "UTC" && t.zoneName != "GMT":
		return time.Time{}, errors.New("names its time zone, and such names are ambiguous; write an offset such as -05:00")
	case two(t.offsetHours) > "23", t.offsetMinutes > "59":
		return time.Time{}, errors.New("has an impossible time zone offset; correct it")
	case t.separator != "" && monthFirst:
		t.month, t.day = t.day, t.month
	}
	layout := "2006"[4-len(t.year):] + "-1-2 15:04:05 -0700"
	if t.meridiem != "" {
		layout = strings.Replace(layout, "15:04:05", "03:04:05PM", 1)
	}
	date := t.year + "-" + t.month + "-" + t.day
	clock := two(t.hour) + ":" + two(t.minute) + ":" + two(t.second) + "." + t.fraction + "0" + t.meridiem
	offset := cmp.Or(t.offsetSign, "+") + two(t.offsetHours) + two(t.offsetMinutes)
	when, err := time.Parse(layout, date+" "+clock+" "+offset)
	if err != nil || t.meridiem != "" && two(t.hour) == "00" {
		return time.Time{}, errors.New("is not a valid date and time; correct it, or pass -type string")
	}
	return when, nil
}
