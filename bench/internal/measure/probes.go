package measure

import (
	"math/rand/v2"
	"time"

	"github.com/alexmap/alexmap/bench/internal/loop"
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
type probeGenerator func(r *runner, rng *rand.Rand, count int) probes

// probes is questions and their right answers. Only a question about a span has a high key.
type probes struct {
	ranks       []uint32
	keys, highs loop.List
	answers     []uint64
}

// A batch is the arguments of one call of a timed loop, and the right answer.
type batch struct {
	// number is the batch's place in its stream.
	number      int
	ranks       []uint32
	keys, highs loop.List
	want        uint64
}

func (r *recorder) probeCount() int {
	return wholeBatches(min(int(r.Budget/probeInterval), r.maxKeyCopies()))
}

// maxKeyCopies is how many copies of the keys a stream may hold.
func (r *recorder) maxKeyCopies() int { return probeBytes / (r.meanKeyLength + 1) }

// wholeBatches rounds a number of probes, and leaves a batch to warm up with and one to time.
func wholeBatches(count int) int { return max(count/batchSize, 2) * batchSize }

// batches cuts up the probes, and gives their keys memory of their own.
func (r *runner) batches(p probes) []batch {
	r.set.Unshare(p.keys)
	r.set.Unshare(p.highs)
	return p.inBatches()
}

func (p probes) inBatches() []batch {
	var batches []batch
	for from := 0; from < len(p.ranks); from += batchSize {
		to := min(from+batchSize, len(p.ranks))
		b := batch{number: len(batches), ranks: p.ranks[from:to], keys: p.keys.Part(from, to), want: total(p.answers[from:to])}
		if p.highs.Len() > 0 {
			b.highs = p.highs.Part(from, to)
		}
		batches = append(batches, b)
	}
	return batches
}

func (r *runner) probesAt(ranks []uint32) probes {
	return probes{ranks: ranks, keys: r.keys.At(ranks), answers: r.values.numbersAt(ranks)}
}

func (r *runner) presentProbes(rng *rand.Rand, count int) probes {
	return r.probesAt(randomRanks(rng, count, r.N))
}

func (r *runner) zipfProbes(rng *rand.Rand, count int) probes {
	return r.probesAt(zipfRanks(rng, count, r.N, mix64))
}

func (r *runner) absentProbes(rng *rand.Rand, count int) probes {
	return probes{ranks: make([]uint32, count), keys: r.set.Absent(count, rng), answers: make([]uint64, count)}
}

// betweenProbes asks for the floor of a point after each rank's key, or of the key if there is no room.
func (r *runner) betweenProbes(rng *rand.Rand, count int) probes {
	p := r.presentProbes(rng, count)
	p.keys, _ = r.set.After(p.ranks, rng)
	return p
}

func (r *runner) ceilProbes(rng *rand.Rand, count int) probes {
	p := r.presentProbes(rng, count)
	var absent []bool
	p.keys, absent = r.set.After(p.ranks, rng)
	for i, rank := range p.ranks {
		if absent[i] {
			p.answers[i] = r.values.sumFrom(int(rank)+1, 1)
		}
	}
	return p
}

func (r *runner) scanProbes(rng *rand.Rand, count int) probes {
	const lookupsPerScan = 8
	p := r.presentProbes(rng, wholeBatches(count/lookupsPerScan))
	for i, rank := range p.ranks {
		p.answers[i] = r.values.sumFrom(int(rank), scanLength)
	}
	return p
}

func (r *runner) indexProbes(rng *rand.Rand, count int) probes {
	p := r.presentProbes(rng, count)
	for i, rank := range p.ranks {
		p.answers[i] = uint64(rank)
	}
	return p
}

func (r *runner) spanProbes(rng *rand.Rand, count int) probes {
	p := r.presentProbes(rng, count)
	ends := drawRanks(count, func(i int) int { return int(p.ranks[i]) + rng.IntN(r.N-int(p.ranks[i])) })
	p.highs = r.keys.At(ends)
	for i, rank := range p.ranks {
		p.answers[i] = uint64(ends[i]-rank) + 1
	}
	return p
}
