package keyfile

import (
	"errors"
	"time"

	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// These are the first and last whole years that int64 nanoseconds since 1970 hold.
const firstNanoYear, lastNanoYear = 1678, 2261

// timeSurvey is what a first pass learns about a column of timestamps.
type timeSurvey struct {
	dotted, undotted     tally // dates whose day and month may be either way round
	dayFirst, monthFirst tally // dates that allow only that order
	zoned, zoneless      tally
	subMicro             tally
	distant              tally // outside what int64 nanoseconds hold
}

// surveyTimes checks that every value is a timestamp, and gathers the evidence on their form.
func (c *keyColumn) surveyTimes() (s timeSurvey, err error) {
	err = c.each(func(value cell) error {
		t := c.scanTime(value)
		if !t.valid {
			return c.notA("timestamp")
		}
		if len(t.year) == 2 && !c.want.is("time-") {
			return errors.New("has a two-digit year, so any part could be the day; pass -type time-dmy or -type time-mdy, or -type string")
		}
		// The order is not known yet, so only a date that is wrong in both fails here.
		byDay, dayErr := t.instant(false)
		byMonth, monthErr := t.instant(true)
		if dayErr != nil && monthErr != nil {
			return dayErr
		} else if dayErr != nil {
			byDay = byMonth
		}
		s.dotted.addIf(t.separator == ".", value)
		s.undotted.addIf(t.separator != "" && t.separator != ".", value)
		s.dayFirst.addIf(monthErr != nil, value)
		s.monthFirst.addIf(dayErr != nil, value)
		s.zoned.addIf(t.hasZone(), value)
		s.zoneless.addIf(!t.hasZone(), value)
		s.subMicro.addIf(len(t.fraction) > 6, value)
		s.distant.addIf(byDay.Year() < firstNanoYear || byDay.Year() > lastNanoYear, value)
		return nil
	})
	return s, err
}

// readTimes reads the column as nanoseconds since 1970, or as microseconds if those would
// overflow.
func (c *keyColumn) readTimes() (keyList, error) {
	s, err := c.surveyTimes()
	monthFirst := c.want == "time-mdy"
	switch {
	case err != nil:
		return nil, err
	case c.want.is("time-"):
	case s.dayFirst.seen() && s.monthFirst.seen():
		return nil, c.errorIn(s.monthFirst.cell, "has the month first, but %s has the day first; write all dates as 2024-01-31", s.dayFirst)
	case s.dayFirst.seen():
		c.notef("Took dates as day first, because of %s.", s.dayFirst)
	case s.monthFirst.seen():
		monthFirst = true
		c.notef("Took dates as month first, because of %s.", s.monthFirst)
	case s.undotted.seen():
		return nil, c.errorIn(s.undotted.cell, "is ambiguous; pass -type time-dmy if the day comes first, or -type time-mdy if the month does")
	case s.dotted.seen():
		c.notef("Took dates with dots, such as %s, as day first; if they are not, pass -type time-mdy.", s.dotted)
	}

	unit := "nanoseconds"
	sinceEpoch := time.Time.UnixNano
	toTime := func(nanos int64) time.Time { return time.Unix(0, nanos) }
	switch {
	case s.zoned.seen() && s.zoneless.seen() && c.want == detect:
		return nil, c.errorIn(s.zoneless.cell, "has no time zone, but %s has one; add it, or pass -type time to take it as UTC", s.zoned)
	case s.distant.seen() && s.subMicro.seen():
		return nil, c.errorIn(s.distant.cell, "is outside the years %d to %d, which int64 holds in the nanoseconds that %s needs; remove either",
			firstNanoYear, lastNanoYear, s.subMicro)
	case s.distant.seen():
		unit = "microseconds"
		sinceEpoch = time.Time.UnixMicro
		toTime = time.UnixMicro
	}
	c.notef("The keys are timestamps, read as int64 %s since 1970.", unit)
	list, err := convert(c, keytype.Int64, func(value cell) (int64, error) {
		t := c.scanTime(value)
		c.noteIf(!t.hasZone(), value, "Took times with no time zone as UTC.")
		c.noteIf(len(t.year) == 2, value, "Took the century of two-digit years, as in {first}, to run from 1969 to 2068.")
		when, err := t.instant(monthFirst)
		return sinceEpoch(when), err
	})
	list.show = func(key int64) string { return toTime(key).UTC().Format(time.RFC3339Nano) }
	return list, err
}
