package measure

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/alexmap/alexmap/bench/internal/loop"
)

const (
	// mixOperations, removals and spanKeys limit the length of streams. A longer one would take
	// more time and give the same figure.
	mixOperations = 4_000_000
	removals      = 2_000_000
	spanKeys      = 1_000_000
	// maxDisplacement is the disorder of the roughly workload: more than a node of a B-tree holds.
	maxDisplacement = 100
	// hotRanges is the number of ranges that the skewed workload inserts into.
	hotRanges = 16
)

// A stream is the operations of a write workload, as ranks. One that inserts starts from a map
// that lacks just those keys, and ends with a full one. One that removes starts from a full map.
// Each write is preceded by an equal share of the reads.
type stream struct {
	writes, reads []uint32
	removes       bool
	// grown is set if the starting map gets the keys to remove by inserts, in the stream's order,
	// rather than by a bulk build.
	grown bool
}

// A streamGenerator draws the stream of a write workload.
type streamGenerator func(r *runner, rng *rand.Rand) stream

func (r *runner) randomHalf(rng *rand.Rand) stream {
	return stream{writes: distinctRanks(rng, (r.N+1)/2, r.N)}
}

func (r *runner) ascending(*rand.Rand) stream { return stream{writes: rankRange(0, r.N)} }

func (r *runner) descending(*rand.Rand) stream {
	return stream{writes: drawRanks(r.N, func(i int) int { return r.N - 1 - i })}
}

// roughlyAscending inserts every key, each fewer than maxDisplacement positions from its turn in
// ascending order. A list that was sorted under another collation arrives much like that.
func (r *runner) roughlyAscending(rng *rand.Rand) stream {
	due := drawRanks(r.N, func(rank int) int { return rank + rng.IntN(maxDisplacement) })
	ranks := rankRange(0, r.N)
	slices.SortStableFunc(ranks, func(a, b uint32) int { return cmp.Compare(due[a], due[b]) })
	return stream{writes: ranks}
}

func (r *runner) skewed(rng *rand.Rand) stream {
	return stream{writes: shuffled(rng, hotRanks(rng, r.N))}
}

func (r *runner) mostlyReads(rng *rand.Rand) stream { return r.mixStream(rng, 19) }
func (r *runner) halfReads(rng *rand.Rand) stream   { return r.mixStream(rng, 1) }

func (r *runner) randomRemovals(rng *rand.Rand) stream {
	return stream{writes: distinctRanks(rng, min((r.N+1)/2, removals), r.N), removes: true}
}

func (r *runner) leastRemovals(*rand.Rand) stream {
	return stream{writes: rankRange(0, min((r.N+1)/2, removals)), removes: true}
}

func (r *runner) ascendingRemovals(*rand.Rand) stream {
	return stream{writes: rankRange(0, r.N), removes: true, grown: true}
}

func (r *runner) spanRemovals(*rand.Rand) stream {
	return stream{writes: rankRange(r.N/3, min(max(r.N/10, 1), spanKeys)), removes: true}
}

// hotRanks returns a tenth of the ranks: one range at a random position in each of hotRanges equal
// parts.
func hotRanks(rng *rand.Rand, n int) []uint32 {
	parts := min(hotRanges, n)
	part := n / parts
	width := max(part/10, 1)
	var ranks []uint32
	for i := range parts {
		ranks = append(ranks, rankRange(i*part+rng.IntN(part-width+1), width)...)
	}
	return ranks
}

// inArrivalOrder inserts every key in the data set's order of arrival, or shuffled if it has none.
func (r *runner) inArrivalOrder(rng *rand.Rand) stream {
	if ranks := r.set.ArrivalRanks(); ranks != nil {
		return stream{writes: ranks}
	}
	return stream{writes: distinctRanks(rng, r.N, r.N)}
}

// mixStream draws inserts and the lookups between them. It reads only keys that are present from
// the start, so that the answers do not depend on how goroutines interleave.
func (r *recorder) mixStream(rng *rand.Rand, readsPerWrite int) stream {
	operations := min(r.N, mixOperations, r.maxKeyCopies())
	writes := distinctRanks(rng, max(operations/(readsPerWrite+1), 1), r.N)
	if len(writes) == r.N {
		return stream{writes: writes}
	}
	absent := newRankSet(r.N, writes)
	reads := drawRanks(len(writes)*readsPerWrite, func(int) int {
		for {
			if rank := rng.IntN(r.N); !absent.has(rank) {
				return rank
			}
		}
	})
	return stream{writes: writes, reads: reads}
}

// cut shortens a stream to a number of writes. It keeps the part that runs on a nearly full map:
// the last inserts, or the first removals.
func (s stream) cut(writes int) stream {
	dropped := len(s.writes) - writes
	switch {
	case dropped <= 0:
		return s
	case s.removes:
		return stream{writes: s.writes[:writes], removes: true}
	default:
		readsPerWrite := len(s.reads) / len(s.writes)
		return stream{writes: s.writes[dropped:], reads: s.reads[dropped*readsPerWrite:]}
	}
}

// operands is a stream in the form that the timed loops take.
type operands struct {
	reads  loop.List
	writes loop.Entries
}

func (r *runner) operands(s stream) operands {
	return operands{r.set.Unshare(r.keys.At(s.reads)), r.copiesAt(s.writes)}
}

func (o operands) count() int { return o.reads.Len() + o.writes.Len() }
