package keyfile

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// timeSurvey is what a first pass learns about a column of timestamps.
type timeSurvey struct {
	unordered, undotted  tally
	dayFirst, monthFirst tally // dates that allow only that order
	zoned, zoneless      tally
	subMicro, shortYear  tally
	distant              tally // outside what int64 nanoseconds hold
}

// The first and last whole years that int64 nanoseconds since 1970 hold.
var (
	firstNanoYear = time.Unix(0, math.MinInt64).UTC().Year() + 1
	lastNanoYear  = time.Unix(0, math.MaxInt64).UTC().Year() - 1
)

func (c *keyColumn) surveyTimes() (*timeSurvey, error) {
	var s timeSurvey
	err := c.each(func(value cell) error {
		t, ok := scanTimestamp(unwrap(value.text))
		if !ok {
			return c.notA("timestamp")
		}
		if len(t.year) == 2 && c.want.order == unknownOrder {
			return errors.New("has a two-digit year, so any part could be the day; pass -type time-dmy or -type time-mdy, or -type string")
		}
		s.shortYear.addIf(len(t.year) == 2, value)
		// The order is not known yet, so only a date that is wrong in both fails here.
		_, dayErr := t.instant(dayFirst)
		_, monthErr := t.instant(monthFirst)
		if dayErr != nil && monthErr != nil {
			return dayErr
		}
		s.unordered.addIf(t.unordered, value)
		s.undotted.addIf(t.unordered && !t.dotted, value)
		s.dayFirst.addIf(monthErr != nil, value)
		s.monthFirst.addIf(dayErr != nil, value)
		s.zoned.addIf(t.hasZone(), value)
		s.zoneless.addIf(!t.hasZone(), value)
		s.subMicro.addIf(len(t.fraction) > 6, value)
		s.distant.addIf(t.fullYear() < firstNanoYear || t.fullYear() > lastNanoYear, value)
		return nil
	})
	return &s, err
}

func (c *keyColumn) chooseDateOrder(s *timeSurvey) (dateOrder, error) {
	switch {
	case c.want.order != unknownOrder, !s.unordered.seen():
		return c.want.order, nil
	case s.dayFirst.seen() && s.monthFirst.seen():
		return unknownOrder, c.errorIn(s.monthFirst.first, "has the month first, but %s has the day first; write all dates as 2024-01-31", s.dayFirst.first)
	case s.dayFirst.seen():
		c.set.notef("Took dates as day first, because of %s.", s.dayFirst.first)
		return dayFirst, nil
	case s.monthFirst.seen():
		c.set.notef("Took dates as month first, because of %s.", s.monthFirst.first)
		return monthFirst, nil
	case !s.undotted.seen():
		c.set.notef("Took dates with dots, such as %s, as day first; if they are not, pass -type time-mdy.", s.unordered.first)
		return dayFirst, nil
	default:
		return unknownOrder, c.errorIn(s.undotted.first, "is ambiguous; pass -type time-dmy if the day comes first, or -type time-mdy if the month does")
	}
}

func (c *keyColumn) readTimes() error {
	s, err := c.surveyTimes()
	if err != nil {
		return err
	}
	order, err := c.chooseDateOrder(s)
	if err != nil {
		return err
	}
	if s.zoned.seen() && s.zoneless.seen() && c.want.kind == detectKind {
		return c.errorIn(s.zoneless.first, "has no time zone, but %s has one; add it, or pass -type time to take it as UTC", s.zoned.first)
	}
	if s.shortYear.seen() {
		c.set.notef("Took the century of two-digit years, as in %s, to run from %d to %d.", s.shortYear.first, firstShortYear, firstShortYear+99)
	}
	unit, sinceEpoch, toTime := "nanoseconds", time.Time.UnixNano, func(nanos int64) time.Time { return time.Unix(0, nanos) }
	if s.distant.seen() {
		if s.subMicro.seen() {
			return c.errorIn(s.distant.first, "is outside the years %d to %d, which int64 holds in the nanoseconds that %s needs; remove either",
				firstNanoYear, lastNanoYear, s.subMicro.first)
		}
		unit, sinceEpoch, toTime = "microseconds", time.Time.UnixMicro, time.UnixMicro
	}
	note := fmt.Sprintf("The keys are timestamps, read as int64 %s since 1970", unit)
	if s.zoneless.seen() {
		note += "; those with no time zone are taken as UTC"
	}
	c.set.notef("%s.", note)

	asTimes := naturalOrder[int64]()
	asTimes.show = func(key int64) string { return toTime(key).UTC().Format(time.RFC3339Nano) }
	c.set.Int64, err = convert(c, asTimes, func(text string) (int64, error) {
		t, _ := scanTimestamp(text) // the survey found it valid
		when, err := t.instant(order)
		return sinceEpoch(when), err
	})
	return err
}
