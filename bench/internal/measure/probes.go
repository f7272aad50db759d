package measure

import (
	"math/rand/v2"
	"time"

	"github.com/alexmap/alexmap/bench/internal/loop"
)

const (
	// batchSize is the number of probes in one call of a timed loop.
	batchSize = 1024
	// scanLength is the number of entries that the scan workload reads after each seek.
	scanLength = 100
	// A stream has one probe for each probeInterval of the budget. Fast
	// implementations finish it early, and slow ones stop when the budget is spent.
	probeInterval = 150 * time.Nanosecond
	// probeBytes bounds the bytes in the strings of one stream.
	probeBytes = 64 << 20
)

// A probeGenerator draws about count probes, for one round of a read workload.
type probeGenerator func(r *runner, rng *rand.Rand, count int) probes

// probes is the arguments of a round's read operations, and the right answer to each. The lists
// have equal lengths, except that highs is empty unless the operation takes a range.
type probes struct {
	ranks       []uint32
	keys, highs loop.List
	answers     []uint64
}

// A batch is the arguments of one call of a timed loop, and the right answer.
type batch struct {
	// number is the batch's index in its round.
	number      int
	ranks       []uint32
	keys, highs loop.List
	want        uint64
}

// probeCount returns the number of probes in a round.
func (r *recorder) probeCount() int {
	return wholeBatches(min(int(r.Budget/probeInterval), r.maxKeyCopies()))
}

// maxKeyCopies returns how many copied keys fit in probeBytes.
func (r *recorder) maxKeyCopies() int { return probeBytes / (r.meanKeyLength + 1) }

// wholeBatches rounds a number of probes down to whole batches. It returns at least two, one to
// warm up with and one to time.
func wholeBatches(count int) int { return max(count/batchSize, 2) * batchSize }

// batches splits the probes into batches, after copying their keys so that they share no memory
// with stored keys.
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

// probesAt returns lookups of the keys of some ranks.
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

// betweenProbes draws probes for Floor. Each is a key between a random key and the next, or that
// key itself if there is no room.
func (r *runner) betweenProbes(rng *rand.Rand, count int) probes {
	p := r.presentProbes(rng, count)
	p.keys, _ = r.set.After(p.ranks, rng)
	return p
}

// ceilProbes draws probes for Ceil. The answer is the next key's value, or 0 after the last,
// unless the probe had to be a present key.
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

// scanProbes returns a generator of the starts of scans of some length. It draws fewer of a long
// scan, so that a round takes about as long as one of lookups.
func scanProbes(length int) probeGenerator {
	const entriesPerLookup = 12 // about as many as can be read in the time of a seek
	return func(r *runner, rng *rand.Rand, count int) probes {
		p := r.presentProbes(rng, wholeBatches(count/max(length/entriesPerLookup, 1)))
		for i, rank := range p.ranks {
			p.answers[i] = r.values.sumFrom(int(rank), length)
		}
		return p
	}
}

// indexProbes draws present keys, whose answers are their ranks.
func (r *runner) indexProbes(rng *rand.Rand, count int) probes {
	p := r.presentProbes(rng, count)
	for i, rank := range p.ranks {
		p.answers[i] = uint64(rank)
	}
	return p
}

// spanProbes draws ranges between two present keys, whose answers are their lengths.
func (r *runner) spanProbes(rng *rand.Rand, count int) probes {
	p := r.presentProbes(rng, count)
	ends := drawRanks(count, func(i int) int { return int(p.ranks[i]) + rng.IntN(r.N-int(p.ranks[i])) })
	p.highs = r.keys.At(ends)
	for i, rank := range p.ranks {
		p.answers[i] = uint64(ends[i]-rank) + 1
	}
	return p
}
