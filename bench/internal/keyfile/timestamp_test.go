package keyfile

import (
	"testing"
	"time"
)

func midnight(year int, month time.Month, day int) time.Time {
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

func TestTimestampForms(t *testing.T) {
	const clock = 15*time.Hour + 4*time.Minute + 5*time.Second
	var cases []readCase
	for text, sinceMidnight := range map[string]time.Duration{
		"2024-03-28":                     0,
		"2024/3/28":                      0,
		"28.03.2024":                     0,
		"28-Mar-2024":                    0,
		"March 28th, 2024":               0,
		"2024-03-28T15:04:05Z":           clock,
		"2024-03-28T15:04:05.000000001Z": clock + 1,
		"2024-03-28T20:34:05+05:30":      clock,
		"2024-03-28 10:04:05-05":         clock,
		"2024-03-28 16:04:05 +0100 CET":  clock,
		"2024-03-28 16:04:05.5 +0100 CET m=+0.000123456":  clock + time.Second/2,
		"2024-03-28 20:49:05 +0545 +0545 m=-12.000000001": clock,
		"2024-03-28 18:04:05 +0300 +03":                   clock,
		"20240328T150405Z":                                clock,
		"3/28/2024 3:04:05 PM":                            clock,
		"20240328 00:00":                                  0,
		"20240328  15:04:05":                              clock,
		"20240328-15:04:05.250":                           clock + 250*time.Millisecond,
		"3/28/2024 12:04 AM":                              4 * time.Minute,
		"28/Mar/2024:15:04:05 +0000":                      clock,
		"Thu, 28 Mar 2024 15:04:05 GMT":                   clock,
		"Thu Mar 28 15:04:05 UTC 2024":                    clock,
		"Thu Mar 28 08:04:05 2024 -0700":                  clock,
		`"2024-03-28 15:04:05,250"`:                       clock + 250*time.Millisecond,
	} {
		want := midnight(2024, time.March, 28).Add(sinceMidnight).UnixNano()
		cases = append(cases, readCase{name: text, content: "when\n" + text + "\n" + text + "\n", ints: []int64{want}})
	}
	runCases(t, cases)
}

func TestTimestampColumns(t *testing.T) {
	jan2, feb1, feb13 := midnight(2024, 1, 2), midnight(2024, 2, 1), midnight(2024, 2, 13)
	runCases(t, []readCase{
		{name: "day first", content: "01/02/2024\n13/02/2024\n", ints: []int64{feb1.UnixNano(), feb13.UnixNano()}, note: "day first"},
		{name: "month first", content: "01/02/2024\n02/13/2024\n", ints: []int64{jan2.UnixNano(), feb13.UnixNano()}, note: "month first"},
		{name: "order by type", content: "01/02/2024\n", opts: Options{Type: "time-mdy"}, ints: []int64{jan2.UnixNano()}},
		{name: "Go's, in a log", content: "at n\n2024-01-02 01:00:00 +0100 CET m=+0.01 7\n", opts: column("n"), uints: []uint64{7}},
		{name: "distant", content: "2024-01-02\n9999-12-31\n", ints: []int64{jan2.UnixMicro(), midnight(9999, 12, 31).UnixMicro()}, note: "microseconds"},
		{name: "compact, by type", content: "20240102 00:00\n", opts: Options{Type: "time"}, ints: []int64{jan2.UnixNano()}},
		{name: "compact, in a table", content: "at,pair\n20240102 00:00,EURUSD\n", ints: []int64{jan2.UnixNano()}},
		{name: "compact, in a log", content: "20240102 00:00 started\n", opts: column("1"), ints: []int64{jan2.UnixNano()}},
		{name: "digits are a number", content: "20240102\n", uints: []uint64{20240102}},
		{
			name: "digits, by type", content: "20240102\n20240201 000001\n202402130001\n", opts: Options{Type: "time"},
			ints: []int64{jan2.UnixNano(), feb1.Add(time.Second).UnixNano(), feb13.Add(time.Minute).UnixNano()},
		},

		{name: "compact, no such day", content: "20230228 00:00\n20230229 00:00\n", err: []string{"line 2", "valid"}},
		{name: "digits, no such month", content: "20241301\n", opts: Options{Type: "time"}, err: []string{"line 1", "valid"}},
		{name: "ambiguous", content: "01/02/2024\n", err: []string{"line 1", "time-dmy"}},
		{name: "both orders", content: "13/02/2024\n02/13/2024\n", err: []string{"line 2", "line 1"}},
		{name: "against type", content: "13/02/2024\n", opts: Options{Type: "time-mdy"}, err: []string{"line 1", "valid"}},
		{name: "no such day", content: "2023-02-28\n2023-02-29\n", err: []string{"line 2", "valid"}},
		{name: "short year", content: "13/02/24\n", err: []string{"two-digit"}},
		{name: "zone name", content: "2024-01-02 10:00 CST\n", err: []string{"offset"}},
		{name: "some zones", content: "2024-01-02 10:00Z\n2024-01-02 11:00\n", err: []string{"line 2", "no time zone"}},
		{name: "broken line", content: "2024-01-02\nsoon\n2024-01-03\n", err: []string{"line 2", "not a timestamp"}},
	})
}
