package format

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func requireSameTime(t *testing.T, want, got time.Time) {
	t.Helper()
	require.True(t, got.Equal(want), "%v is not %v", got, want)
	_, wantOffset := want.Zone()
	_, gotOffset := got.Zone()
	require.Equal(t, wantOffset, gotOffset)
}

func TestTimesKeepTheirOffsets(t *testing.T) {
	type (
		stamp    time.Time
		embedded struct{ time.Time }
		pointer  struct{ *embedded }
	)
	times := []time.Time{time.Now(), day(1).AddDate(20_000, 0, 0)}
	// -17762 is New York's offset at the zero time, and -75 London's.
	for _, offset := range []int{-17762, -121, -120, -119, -75, -61, -60, -59, -1, 0, 1, 60, 3208, 5*3600 + 1800} {
		times = append(times, time.Time{}.In(time.FixedZone("zone", offset)))
	}
	for _, at := range times {
		requireSameTime(t, at, roundTrip(t, at))
		requireSameTime(t, at, *roundTrip(t, &at))
		requireSameTime(t, at, roundTrip(t, []time.Time{at})[0])
		requireSameTime(t, at, time.Time(roundTrip(t, stamp(at))))
		requireSameTime(t, at, roundTrip(t, embedded{at}).Time)
		requireSameTime(t, at, roundTrip(t, &pointer{&embedded{at}}).Time)
		requireSameTime(t, at, *roundTrip(t, struct{ *time.Time }{&at}).Time)
		requireSameTime(t, at, roundTrip(t, payment{Time: at}).Time)
	}
	require.ErrorContains(t, saveError(pointer{}), "embeds a nil pointer")
	require.ErrorContains(t, saveError(struct{ *time.Time }{}), "embeds a nil pointer")
}

func TestGoldenOffsets(t *testing.T) {
	data, want := golden(t, "zones"), generate(len(sampleOffsets), sampleZonedTime)
	times, payments := loadValues[time.Time](t, data), loadValues[payment](t, data)
	for i := range want {
		requireSameTime(t, want[i], times[i])
		requireSameTime(t, want[i], payments[i].Time)
	}
	require.Equal(t, data, fileOf(t, want...))
}
