package keyfile

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// dateOrder says which comes first in a date such as 01/02/2024.
type dateOrder int

const (
	unknownOrder dateOrder = iota
	dayFirst
	monthFirst
)

// timestamp is a date and time cut into its parts, which are not yet checked.
type timestamp struct {
	year, month, day string // day first, if unordered
	unordered        bool   // the day and month may be the other way round
	dotted           bool

	hour, minute, second, fraction, meridiem string
	offset, zoneName                         string
}

const weekday = `(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?`

// Each date pattern captures the date's parts, and last the text that follows.
var (
	isoDate        = regexp.MustCompile(`^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(.*)`)
	compactDate    = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)(T\d.*)`)
	numericDate    = regexp.MustCompile(`^(\d\d?)([-/.])(\d\d?)[-/.](\d{4}|\d\d)(.*)`)
	dayNamedDate   = regexp.MustCompile(`(?i)^` + weekday + `(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]([a-z]{3,9})\.?,?[-/ ](\d{4}|\d\d)(.*)`)
	monthNamedDate = regexp.MustCompile(`(?i)^` + weekday + `([a-z]{3,9})\.? +(\d\d?)(?:st|nd|rd|th)?,? (\d{4})(.*)`)
	unixDate       = regexp.MustCompile(`(?i)^` + weekday + `([a-z]{3}) +(\d\d?)( \d\d:\d\d:\d\d(?: [a-z]{3,5})?) (\d{4})(.*)`)

	clock = regexp.MustCompile(`(?i)^(?:[T:_]|,? +(?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\pZ?([AP]M)?` + zone)
	// The compact clock is ISO 8601's basic form.
	compactClock = regexp.MustCompile(`(?i)^T(\d\d)(\d\d)?(?:(\d\d)(?:[.,](\d+))?)?()` + zone)
)

const zone = ` ?(?:(?:UTC|GMT)?([-+]\d\d?(?::?\d\d)?))? ?(?:[(\[]?([A-Z]{1,5}|[A-Z]+/[A-Z_/]+)[)\]]?)?$`

// scanTimestamp reports whether text has the shape of a date, with or without a time.
func scanTimestamp(text string) (t timestamp, ok bool) {
	const shortest, longest = len("1/2/24"), 80
	if len(text) < shortest || len(text) > longest || !hasDigit(text) {
		return t, false
	}
	var rest string
	if m := firstMatch(text, isoDate, compactDate); m != nil {
		t.year, t.month, t.day, rest = m[1], m[2], m[3], m[4]
	} else if m := numericDate.FindStringSubmatch(text); m != nil {
		t.day, t.month, t.year, rest = m[1], m[3], m[4], m[5]
		t.unordered, t.dotted = true, m[2] == "."
		if t.dotted && len(t.day+t.month+t.year) < 6 {
			return t, false // a version, such as 1.2.10
		}
	} else if m := dayNamedDate.FindStringSubmatch(text); m != nil {
		t.day, t.month, t.year, rest = m[1], monthNumber(m[2]), m[3], m[4]
	} else if m := monthNamedDate.FindStringSubmatch(text); m != nil {
		t.month, t.day, t.year, rest = monthNumber(m[1]), m[2], m[3], m[4]
	} else if m := unixDate.FindStringSubmatch(text); m != nil {
		t.month, t.day, t.year, rest = monthNumber(m[1]), m[2], m[4], m[3]+m[5]
	}
	if t.month == "" || rest == "" {
		return t, t.month != ""
	}
	m := firstMatch(rest, clock, compactClock)
	if m == nil {
		return t, false
	}
	t.hour, t.minute, t.second, t.fraction = m[1], m[2], m[3], strings.TrimRight(m[4], "0")
	t.meridiem, t.offset, t.zoneName = strings.ToUpper(m[5]), m[6], strings.ToUpper(m[7])
	return t, true
}

func firstMatch(text string, patterns ...*regexp.Regexp) []string {
	for _, pattern := range patterns {
		if m := pattern.FindStringSubmatch(text); m != nil {
			return m
		}
	}
	return nil
}

// monthNumber returns the number of an English month, whole or shortened, or "".
func monthNumber(name string) string {
	for m := time.January; m <= time.December; m++ {
		if full := m.String(); len(name) <= len(full) && strings.EqualFold(name, full[:len(name)]) {
			return strconv.Itoa(int(m))
		}
	}
	return ""
}

func (t timestamp) hasZone() bool { return t.offset != "" || t.zoneName != "" }

// firstShortYear starts the hundred years that two digits stand for, as in POSIX and package time.
const firstShortYear = 1969

func (t timestamp) fullYear() int {
	if len(t.year) > 2 {
		return atoi(t.year)
	}
	return firstShortYear + (atoi(t.year)+100-firstShortYear%100)%100
}

// instant checks the parts and combines them. A time with no zone is in UTC.
func (t timestamp) instant(order dateOrder) (time.Time, error) {
	const nanoDigits = 9
	if len(t.fraction) > nanoDigits {
		return time.Time{}, errors.New("is finer than a nanosecond; shorten it, or pass -type string")
	}
	offset, err := t.zoneOffset()
	if err != nil {
		return time.Time{}, err
	}
	month, day := atoi(t.month), atoi(t.day)
	if t.unordered && order == monthFirst {
		month, day = day, month
	}
	hour, minute, second := atoi(t.hour), atoi(t.minute), atoi(t.second)
	validHour := hour < 24
	if t.meridiem != "" {
		validHour = hour >= 1 && hour <= 12
		if hour %= 12; t.meridiem == "PM" {
			hour += 12
		}
	}
	nanos := atoi(t.fraction + strings.Repeat("0", nanoDigits-len(t.fraction)))
	// time.Date carries an overflow into the next unit, which shows a day that does not exist.
	when := time.Date(t.fullYear(), time.Month(month), day, hour, minute, second, nanos, time.UTC)
	if !validHour || minute > 59 || second > 59 || when.Day() != day || int(when.Month()) != month {
		return time.Time{}, errors.New("is not a valid date and time; correct it, or pass -type string")
	}
	return when.Add(-offset), nil
}

func (t timestamp) zoneOffset() (time.Duration, error) {
	if t.offset == "" {
		switch t.zoneName {
		case "", "Z", "UTC", "GMT":
			return 0, nil
		}
		return 0, errors.New("names its time zone, and such names are ambiguous; write an offset such as -05:00")
	}
	digits := strings.ReplaceAll(t.offset[1:], ":", "")
	hours, minutes := atoi(digits), 0
	if len(digits) > 2 {
		hours, minutes = hours/100, hours%100
	}
	if hours > 23 || minutes > 59 {
		return 0, errors.New("has an impossible time zone offset; correct it")
	}
	offset := time.Duration(hours)*time.Hour + time.Duration(minutes)*time.Minute
	if t.offset[0] == '-' {
		return -offset, nil
	}
	return offset, nil
}

// atoi converts at most nine digits; none make 0.
func atoi(digits string) int {
	n := 0
	for _, digit := range digits {
		n = 10*n + int(digit-'0')
	}
	return n
}
