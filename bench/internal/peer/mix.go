package peer

import (
	"github.com/alexmap/alexmap/bench/internal/loop"
)

// mixInBlocks alternates between a block of writes and the reads that go with
// it. It serves the peers whose writes are so slow that two indirect calls a
// block do not show.
func mixInBlocks(reads loop.List, writes loop.Entries, block int, get func(loop.List) uint64, set func(loop.Entries)) (sum uint64) {
	readsPerWrite := reads.Len() / writes.Len()
	for from := 0; from < writes.Len(); from += block {
		to := min(from+block, writes.Len())
		sum += get(reads.Part(from*readsPerWrite, to*readsPerWrite))
		set(writes.Part(from, to))
	}
	return sum
}
