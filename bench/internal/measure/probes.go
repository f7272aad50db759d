package measure

import (
	"math/rand/v2"
	"time"
)

const (
	// batchSize is the number of probes in one call of a timed loop.
	batchSize  = 1024
	scanLength = 100
	// A stream has one probe for each probeInterval of the budget. Fast
	// contenders finish it early, and slow ones stop when the budget is spent.
	probeInterval = 150 * time.Nanosecond
	// probeBytes bounds the bytes in the strings of one stream.
	probeBytes = 64 << 20
)

// A batch is the arguments of one call of a timed loop, and the right answer.
type batch[K any] struct {
	ranks       []uint32
	keys, highs []K
	want        uint64
}

// probes makes the stream of one round of a read workload.
func (r *runner[K]) probes(workload string, round int) []batch[K] {
	rng := r.random(workload, round)
	count := r.probeCount(r.meanKeyLength)
	if workload == "scan" {
		count /= 8
	}
	count = wholeBatches(count)

	var ranks []uint32
	if workload == "zipf" {
		ranks = zipfRanks(rng, count, r.N, scatter)
	} else {
		ranks = randomRanks(rng, count, r.N)
	}
	keys, answers := r.keysAt(ranks), valuesAt(ranks)
	highs := keys
	switch workload {
	case "miss":
		r.aimAtAbsentKeys(keys, rng)
		clear(answers)
	case "floor", "ceil":
		for i, rank := range ranks {
			if between, ok := keyAfter(r.keys, int(rank), rng); ok {
				keys[i] = between
				if workload == "ceil" {
					answers[i] = r.sumFrom(int(rank)+1, 1)
				}
			}
		}
	case "scan":
		for i, rank := range ranks {
			answers[i] = r.sumFrom(int(rank), scanLength)
		}
	case "index":
		for i, rank := range ranks {
			answers[i] = uint64(rank)
		}
	case "spanlen":
		ends := drawRanks(count, func(i int) int { return int(ranks[i]) + rng.IntN(r.N-int(ranks[i])) })
		highs = copyStrings(r.keysAt(ends))
		for i, rank := range ranks {
			answers[i] = uint64(ends[i]-rank) + 1
		}
	}
	return inBatches(ranks, copyStrings(keys), highs, answers)
}

func (r *recorder) probeCount(keyLength int) int {
	return min(int(r.Budget/probeInterval), probeBytes/(keyLength+1))
}

// wholeBatches rounds a number of probes, and leaves a batch to warm up with and one to time.
func wholeBatches(count int) int { return max(count/batchSize, 2) * batchSize }

func inBatches[K any](ranks []uint32, keys, highs []K, answers []uint64) []batch[K] {
	var batches []batch[K]
	for from := 0; from < len(ranks); from += batchSize {
		to := min(from+batchSize, len(ranks))
		b := batch[K]{ranks: ranks[from:to], keys: keys[from:to], highs: highs[from:to]}
		for _, answer := range answers[from:to] {
			b.want += answer
		}
		batches = append(batches, b)
	}
	return batches
}

func (r *runner[K]) aimAtAbsentKeys(keys []K, rng *rand.Rand) {
	const attempts = 4
	fallback := anyAbsentKey(r.keys, rng)
	for i := range keys {
		keys[i] = fallback
		for range attempts {
			if between, ok := keyAfter(r.keys, rng.IntN(r.N), rng); ok {
				keys[i] = between
				break
			}
		}
	}
}

func (r *runner[K]) sumFrom(first, count int) (sum uint64) {
	for rank := first; rank < min(first+count, r.N); rank++ {
		sum += valueAt(rank)
	}
	return sum
}
