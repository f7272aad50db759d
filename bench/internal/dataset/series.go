package dataset

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// An event is a point of a time series, before it is encoded as a key.
type event struct {
	// series is below 10,000.
	series int
	// micros is the time in microseconds from epoch. It is negative in a series that descends.
	micros int64
}

func (e event) time() time.Time { return epoch.Add(time.Duration(e.micros) * time.Microsecond) }

// An eventSource draws n distinct events, in their order of arrival.
type eventSource func(n int, rng *rand.Rand) []event

// seriesPatterns are the ways in which many series grow at once.
var seriesPatterns = []struct {
	name   string
	events eventSource
}{
	{"2", atEqualRates(2)},
	{"16", atEqualRates(16)},
	{"300", atEqualRates(300)},
	{"10k", atEqualRates(10_000)},
	{"lockstep", inLockstep(300)},
	{"falling", backInTime(atEqualRates(300))},
	{"uneven", atZipfianRates(1000)},
}

// seriesGenerators returns a data set for each pattern in each encoding of the key. Every encoding
// orders by series and then by time, so a map has one growing point for each series.
func seriesGenerators() []Generator {
	var all []Generator
	all = appendSeries(all, "text", 80, keytype.String, textKey)
	all = appendSeries(all, "pair", 32, keytype.Samples, pairKey)
	all = appendSeries(all, "named", 104, keytype.Readings, namedKey)
	all = appendSeries(all, "packed", 16, keytype.Uint64, packedKey)
	return all
}

// appendSeries appends the data sets of one encoding, such as text-16 in the group series-text.
func appendSeries[K any](all []Generator, encoding string, bytesPerKey int, t *keytype.Type[K], keyOf func(event) K) []Generator {
	for _, pattern := range seriesPatterns {
		generate := func(n int, rng *rand.Rand) Set {
			events := pattern.events(n, rng)
			return asArrived(t, tabulate(n, func(i int) K { return keyOf(events[i]) }))
		}
		all = append(all, Generator{encoding + "-" + pattern.name, "series-" + encoding, bytesPerKey, generate})
	}
	return all
}

func textKey(e event) string {
	return fmt.Sprintf("tenant/%04d/event/%d", e.series, e.time().UnixMicro())
}

func pairKey(e event) keytype.Sample {
	return keytype.Sample{Series: int64(e.series), At: e.time().UnixNano()}
}

func namedKey(e event) keytype.Reading {
	return keytype.Reading{Name: fmt.Sprintf("host-%04d.cpu.load", e.series), At: e.time()}
}

// packedKey has the series in its top 16 bits. The time is counted from the middle of the other
// 48, which leaves four years in each direction.
func packedKey(e event) uint64 {
	const timeBits = 48
	return uint64(e.series)<<timeBits | uint64(e.micros+1<<(timeBits-1))
}

// poissonEvents draws events at random intervals. pick chooses the series of each.
func poissonEvents(n int, rng *rand.Rand, pick func() int) []event {
	const meanGapMicros = 1000
	var now int64
	return tabulate(n, func(int) event {
		now += 1 + int64(meanGapMicros*rng.ExpFloat64())
		return event{pick(), now}
	})
}

// atEqualRates gives each event to any of the series with equal probability.
func atEqualRates(series int) eventSource {
	return func(n int, rng *rand.Rand) []event {
		return poissonEvents(n, rng, func() int { return rng.IntN(series) })
	}
}

// atZipfianRates makes the kth busiest series about k times as slow as the busiest. The busy
// series are scattered among the others.
func atZipfianRates(series int) eventSource {
	return func(n int, rng *rand.Rand) []event {
		const exponent = 1.01 // rand.Zipf needs more than 1.
		byRate := rng.Perm(series)
		zipf := rand.NewZipf(rng, exponent, 1, uint64(series-1))
		return poissonEvents(n, rng, func() int { return byRate[zipf.Uint64()] })
	}
}

// inLockstep reads all the series in order once a second, as a monitoring system does.
func inLockstep(series int) eventSource {
	return func(n int, _ *rand.Rand) []event {
		return tabulate(n, func(i int) event {
			return event{i % series, int64(i/series) * time.Second.Microseconds()}
		})
	}
}

// backInTime makes every series descend, as in a backfill or in keys that put the newest first.
func backInTime(source eventSource) eventSource {
	return func(n int, rng *rand.Rand) []event {
		events := source(n, rng)
		for i := range events {
			events[i].micros = -events[i].micros
		}
		return events
	}
}
