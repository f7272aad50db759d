package peer

// mixInBlocks alternates between a block of writes and the reads that go with
// it. It serves the peers whose writes are so slow that two indirect calls a
// block do not show.
func mixInBlocks[K comparable](reads, writes []K, values []uint64, block int,
	get func([]K) uint64, set func([]K, []uint64),
) (sum uint64) {
	readsPerWrite := len(reads) / len(writes)
	for from := 0; from < len(writes); from += block {
		to := min(from+block, len(writes))
		sum += get(reads[from*readsPerWrite : to*readsPerWrite])
		set(writes[from:to], values[from:to])
	}
	return sum
}
