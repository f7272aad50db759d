package dataset

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// epoch is when the generated clocks start.
var epoch = time.Date(2025, time.March, 3, 0, 0, 0, 0, time.UTC)

// scattered returns a set of the keys. It copies them in a random order before it sorts them, so
// that neighbours in the map are not neighbours in memory.
func scattered[K any](t *keytype.Type[K], keys []K, rng *rand.Rand) Set {
	rng.Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
	slices.SortFunc(t.Unshare(keys), t.Compare)
	return inOrder(t, keys)
}

// randomBytes16 has 128 random bits, which do not collide in practice.
func randomBytes16(n int, rng *rand.Rand) Set {
	return scattered(keytype.Bytes16, tabulate(n, func(int) (key [16]byte) {
		binary.BigEndian.PutUint64(key[:], rng.Uint64())
		binary.BigEndian.PutUint64(key[8:], rng.Uint64())
		return key
	}), rng)
}

func byteIDs(n int, rng *rand.Rand) Set {
	return scattered(keytype.Bytes, tabulate(n, func(i int) []byte { return []byte(structuredID(i, rng)) }), rng)
}

// assignGroups assigns each of n keys to a group, such as a series or a network. There are most
// groups at a million keys and above, and fewer in proportion below. Every group has a key, and
// the rest go by lognormal weights, so that a few groups have very many.
func assignGroups(n, most int, rng *rand.Rand) (groupOf []int, count int) {
	count = min(most, (n-1)/(1_000_000/most)+1)
	var total float64
	cumulative := tabulate(count, func(int) float64 {
		total += math.Exp(rng.NormFloat64())
		return total
	})
	groupOf = tabulate(n, func(i int) int {
		if i < count {
			return i
		}
		group, _ := slices.BinarySearch(cumulative, rng.Float64()*total)
		return group
	})
	return groupOf, count
}

// samples draws the readings of up to 20,000 time series, whose ids have gaps. Each series starts
// within a day and is read at its own period, a little late each time. Times are in nanoseconds.
func samples(n int, rng *rand.Rand) Set {
	type series struct{ id, due, period int64 }
	periods := []time.Duration{time.Second, 10 * time.Second, 15 * time.Second, time.Minute, 5 * time.Minute}
	groupOf, count := assignGroups(n, 20_000, rng)
	id := int64(100_000)
	all := tabulate(count, func(int) series {
		id += 1 + int64(3*rng.ExpFloat64())
		return series{id, epoch.UnixNano() + rng.Int64N(int64(24*time.Hour)), int64(periods[rng.IntN(len(periods))])}
	})
	return scattered(keytype.Samples, tabulate(n, func(i int) keytype.Sample {
		s := &all[groupOf[i]]
		s.due += s.period
		return keytype.Sample{Series: s.id, At: s.due + rng.Int64N(int64(50*time.Millisecond))}
	}), rng)
}

// traffic returns the times of requests to a service: about two a second, five
// times as many by day as by night, and a third of them in bursts a millisecond apart.
func traffic(n int, rng *rand.Rand) []time.Time {
	const meanGap, burstGap, meanBurst, burstsPerRequest = 750 * time.Millisecond, time.Millisecond, 50, 0.01
	var sinceEpoch time.Duration
	var burstLeft int
	return tabulate(n, func(int) time.Time {
		gap := float64(meanGap) / (1 - math.Cos(2*math.Pi*sinceEpoch.Hours()/24)*2/3)
		if burstLeft > 0 {
			gap = float64(burstGap)
			burstLeft = burstLeft - 1
		} else if rng.Float64() < burstsPerRequest {
			burstLeft = int(meanBurst * rng.ExpFloat64())
		}
		sinceEpoch += 1 + time.Duration(gap*rng.ExpFloat64())
		return epoch.Add(sinceEpoch).Local()
	})
}

func times(n int, rng *rand.Rand) Set { return inOrder(keytype.Time, traffic(n, rng)) }

// deadlines gives each request a random id and one of a few lifetimes. They are
// whole milliseconds, so those of a burst often tie.
func deadlines(n int, rng *rand.Rand) Set {
	lifetimes := []time.Duration{30 * time.Minute, 30 * time.Minute, 30 * time.Minute, time.Hour, 24 * time.Hour}
	requests := traffic(n, rng)
	return scattered(keytype.Deadlines, tabulate(n, func(i int) keytype.Deadline {
		at := requests[i].Add(lifetimes[rng.IntN(len(lifetimes))]).Truncate(time.Millisecond)
		return keytype.Deadline{At: at, ID: fmt.Sprintf("sess_%016x", rng.Uint64())}
	}), rng)
}

// revisions draws the keys of a cluster's configuration store: the names of up to 50,000 objects,
// and one counter that numbers the changes to all of them.
func revisions(n int, rng *rand.Rand) Set {
	kinds := []string{"pods", "pods", "pods", "pods", "events", "events", "configmaps", "leases", "secrets", "services"}
	teams := []string{"analytics", "billing", "checkout", "default", "identity", "media", "search", "system"}
	roles := []string{"api", "cache", "frontend", "gateway", "indexer", "scheduler", "store", "worker"}
	pick := func(words []string) string { return words[rng.IntN(len(words))] }
	groupOf, count := assignGroups(n, 50_000, rng)
	names := tabulate(count, func(i int) string {
		const suffixes, stride = 1 << 20, 0x9e377 // An odd stride gives each name a suffix of its own.
		return fmt.Sprintf("/%s/%s/%s-%05x", pick(kinds), pick(teams), pick(roles), int64(i)*stride%suffixes)
	})
	changes := rng.Perm(n)
	return scattered(keytype.Versions, tabulate(n, func(i int) keytype.Version {
		return keytype.Version{Name: names[groupOf[i]], Seq: 1 + uint64(changes[i])}
	}), rng)
}

// scores draws a leaderboard with a long tail, on which low scores tie by the hundred.
func scores(n int, rng *rand.Rand) Set {
	return scattered(keytype.TaggedNumbers, tabulate(n, func(i int) keytype.Tagged {
		return keytype.Tagged{Number: int64(1000 * math.Exp(1.5*rng.NormFloat64())), Text: fmt.Sprintf("player%d", i)}
	}), rng)
}

// addresses draws hosts in networks of uneven size, a quarter of them IPv6.
func addresses(n int, rng *rand.Rand) Set {
	groupOf, count := assignGroups(n, 20_000, rng)
	networks := tabulate(count, func(int) uint64 { return rng.Uint64() })
	seen := make(map[netip.Addr]bool, n)
	return scattered(keytype.Address, tabulate(n, func(i int) netip.Addr {
		// Each collision doubles the range of hosts, so that a full network cannot stall the loop.
		for network, hostBits := networks[groupOf[i]], 8; ; hostBits = min(hostBits+1, 32) {
			var raw [16]byte
			binary.BigEndian.PutUint64(raw[:], 0x2001<<48|network>>32<<16)
			binary.BigEndian.PutUint64(raw[8:], rng.Uint64())
			address := netip.AddrFrom16(raw)
			if network%4 != 0 {
				binary.BigEndian.PutUint32(raw[:], uint32(network>>32^rng.Uint64N(1<<hostBits)))
				address = netip.AddrFrom4([4]byte(raw[:4]))
			}
			if !seen[address] {
				seen[address] = true
				return address
			}
		}
	}), rng)
}
