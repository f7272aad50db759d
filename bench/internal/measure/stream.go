package measure

import (
	"math/rand/v2"
	"slices"
)

const (
	// mixOperations, removals and spanKeys cap streams whose cost an operation
	// does not depend on their length.
	mixOperations = 4_000_000
	removals      = 2_000_000
	spanKeys      = 1_000_000
	hotRanges     = 16
)

// A stream is the operations of a write workload, as ranks. One that inserts
// starts from a store that lacks just those keys, and ends with a full one. One
// that removes starts from a full store.
type stream struct {
	writes, reads []uint32
	removes       bool
}

func (r *runner[K]) stream(workload string) stream {
	n, rng := r.N, r.random("writes", 0)
	half := (n + 1) / 2
	switch workload {
	case "ascending":
		return stream{writes: rankRange(0, n)}
	case "descending":
		return stream{writes: drawRanks(n, func(i int) int { return n - 1 - i })}
	case "skewed":
		return stream{writes: shuffled(rng, hotRanks(rng, n))}
	case "fill":
		return stream{writes: r.arrivalOrder(rng)}
	case "mix95":
		return r.mixStream(rng, 19)
	case "mix50":
		return r.mixStream(rng, 1)
	case "delete":
		return stream{writes: distinctRanks(rng, min(half, removals), n), removes: true}
	case "popmin":
		return stream{writes: rankRange(0, min(half, removals)), removes: true}
	case "spanclear", "spandelete":
		return stream{writes: rankRange(n/3, min(max(n/10, 1), spanKeys)), removes: true}
	default:
		return stream{writes: distinctRanks(rng, half, n)}
	}
}

// hotRanks is a tenth of the ranks, as one range at a random place in each of a few equal parts.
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

func (r *runner[K]) arrivalOrder(rng *rand.Rand) []uint32 {
	if r.arrival == nil {
		return distinctRanks(rng, r.N, r.N)
	}
	return drawRanks(r.N, func(i int) int {
		rank, _ := slices.BinarySearch(r.keys, r.arrival[i])
		return rank
	})
}

// mixStream reads only keys that are there from the start, so that the answers
// do not depend on how reads and inserts interleave.
func (r *runner[K]) mixStream(rng *rand.Rand, readsPerWrite int) stream {
	operations := min(r.N, mixOperations, r.stringAllowance())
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

// stringAllowance is how many copies of the keys a stream may hold.
func (r *runner[K]) stringAllowance() int { return probeBytes / (r.meanKeyLength + 1) }

// cut keeps the part of a stream that runs on a nearly full store: the last
// inserts, or the first removals.
func (s stream) cut(writes int) stream {
	dropped := len(s.writes) - writes
	switch {
	case dropped <= 0:
		return s
	case s.removes:
		return stream{writes: s.writes[:writes], removes: true}
	default:
		return stream{writes: s.writes[dropped:], reads: s.reads[dropped*(len(s.reads)/len(s.writes)):]}
	}
}

// operands is a stream in the form that the timed loops take.
type operands[K any] struct {
	reads, writes []K
	values        []uint64
}

func (r *runner[K]) operands(s stream) operands[K] {
	return operands[K]{copyStrings(r.keysAt(s.reads)), r.keysAt(s.writes), valuesAt(s.writes)}
}

func (o operands[K]) count() int { return len(o.reads) + len(o.writes) }
