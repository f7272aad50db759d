package dataset

import (
	"encoding/binary"
	"math/rand/v2"

	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// hashBytes is the length of a SHA-256 digest. So many random bytes do not collide in practice.
const hashBytes = 32

func randomHash(rng *rand.Rand) []byte {
	hash := make([]byte, 0, hashBytes)
	for len(hash) < hashBytes {
		hash = binary.BigEndian.AppendUint64(hash, rng.Uint64())
	}
	return hash
}

func hashText(_ int, rng *rand.Rand) string { return string(randomHash(rng)) }

func byteHashes(n int, rng *rand.Rand) Set {
	return scattered(keytype.Bytes, tabulate(n, func(int) []byte { return randomHash(rng) }), rng)
}
