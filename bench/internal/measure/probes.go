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

// A prober draws about count probes, for one round of a read workload.
type prober[K any] func(r *runner[K], rng *rand.Rand, count int) probes[K]

// probes is questions and their right answers. Only a question about a span has a high key.
type probes[K any] struct {
	ranks       []uint32
	keys, highs []K
	answers     []uint64
}

// A batch is the arguments of one call of a timed loop, and the right answer.
type batch[K any] struct {
	// number is the batch's place in its stream.
	number      int
	ranks       []uint32
	keys, highs []K
	want        uint64
}

func (r *recorder) probeCount() int {
	return wholeBatches(min(int(r.Budget/probeInterval), r.copyAllowance()))
}

// copyAllowance is how many copies of the keys a stream may hold.
func (r *recorder) copyAllowance() int { return probeBytes / (r.meanKeyLength + 1) }

// wholeBatches rounds a number of probes, and leaves a batch to warm up with and one to time.
func wholeBatches(count int) int { return max(count/batchSize, 2) * batchSize }

// batches cuts up the probes, and gives their keys memory of their own.
func (r *runner[K]) batches(p probes[K]) []batch[K] {
	r.keyType.Detach(p.keys)
	r.keyType.Detach(p.highs)
	return p.inBatches()
}

func (p probes[K]) inBatches() []batch[K] {
	var batches []batch[K]
	for from := 0; from < len(p.ranks); from += batchSize {
		to := min(from+batchSize, len(p.ranks))
		b := batch[K]{number: len(batches), ranks: p.ranks[from:to], keys: p.keys[from:to]}
		if p.highs != nil {
			b.highs = p.highs[from:to]
		}
		for _, answer := range p.answers[from:to] {
			b.want += answer
		}
		batches = append(batches, b)
	}
	return batches
}

func (r *runner[K]) probesAt(ranks []uint32) probes[K] {
	return probes[K]{ranks: ranks, keys: r.keysAt(ranks), answers: valuesAt(ranks)}
}

func (r *runner[K]) presentProbes(rng *rand.Rand, count int) probes[K] {
	return r.probesAt(randomRanks(rng, count, r.N))
}

func (r *runner[K]) zipfProbes(rng *rand.Rand, count int) probes[K] {
	return r.probesAt(zipfRanks(rng, count, r.N, scatter))
}

func (r *runner[K]) absentProbes(rng *rand.Rand, count int) probes[K] {
	const attempts = 4
	p, fallback := r.presentProbes(rng, count), r.anyAbsentKey(rng)
	clear(p.answers)
	for i := range p.keys {
		p.keys[i] = fallback
		for range attempts {
			if between, ok := r.keyAfter(rng.IntN(r.N), rng); ok {
				p.keys[i] = between
				break
			}
		}
	}
	return p
}

// betweenProbes asks for the floor of a point after each rank's key, or of the key if there is no room.
func (r *runner[K]) betweenProbes(rng *rand.Rand, count int) probes[K] {
	p := r.presentProbes(rng, count)
	for i, rank := range p.ranks {
		if between, ok := r.keyAfter(int(rank), rng); ok {
			p.keys[i] = between
		}
	}
	return p
}

func (r *runner[K]) ceilProbes(rng *rand.Rand, count int) probes[K] {
	p := r.betweenProbes(rng, count)
	for i, rank := range p.ranks {
		if r.keyType.Compare(p.keys[i], r.keys[rank]) != 0 {
			p.answers[i] = r.sumFrom(int(rank)+1, 1)
		}
	}
	return p
}

func (r *runner[K]) scanProbes(rng *rand.Rand, count int) probes[K] {
	const lookupsPerScan = 8
	p := r.presentProbes(rng, wholeBatches(count/lookupsPerScan))
	for i, rank := range p.ranks {
		p.answers[i] = r.sumFrom(int(rank), scanLength)
	}
	return p
}

func (r *runner[K]) indexProbes(rng *rand.Rand, count int) probes[K] {
	p := r.presentProbes(rng, count)
	for i, rank := range p.ranks {
		p.answers[i] = uint64(rank)
	}
	return p
}

func (r *runner[K]) spanProbes(rng *rand.Rand, count int) probes[K] {
	p := r.presentProbes(rng, count)
	ends := drawRanks(count, func(i int) int { return int(p.ranks[i]) + rng.IntN(r.N-int(p.ranks[i])) })
	p.highs = r.keysAt(ends)
	for i, rank := range p.ranks {
		p.answers[i] = uint64(ends[i]-rank) + 1
	}
	return p
}

// keyAfter returns a key between the key of a rank and the next, if there is room for one.
func (r *runner[K]) keyAfter(rank int, rng *rand.Rand) (K, bool) {
	low, high := r.keys[rank], r.keys[min(rank+1, r.N-1)]
	key := r.keyType.Between(low, high, rng)
	return key, r.keyType.Compare(key, low) > 0 && (rank == r.N-1 || r.keyType.Compare(key, high) < 0)
}

// anyAbsentKey returns the absent key that stands in where the keys leave no room between them.
func (r *runner[K]) anyAbsentKey(rng *rand.Rand) K {
	for rank := r.N - 1; rank >= 0; rank-- {
		if key, ok := r.keyAfter(rank, rng); ok {
			return key
		}
	}
	// The keys are one unbroken run up to the type's maximum, so zero is far below them.
	var zero K
	return zero
}

func (r *recorder) sumFrom(first, count int) (sum uint64) {
	for rank := first; rank < min(first+count, r.N); rank++ {
		sum += valueAt(rank)
	}
	return sum
}
