// Package durable adapts stores that survive a crash to two interfaces, with a file for each
// store. A [DB] maps uint64 to uint64, and syncs before a commit returns. [Blobs] has large
// values, and does not sync.
package durable

import (
	"encoding/binary"
	"iter"
)

// Writers is how many goroutines call CommitShared at once.
const Writers = 16

// A DB is a store in a folder. A read returns the sum of its answers, where an
// absent key counts as 0, and does all its work in one transaction.
type DB interface {
	// Load fills an empty DB from ascending keys, and leaves no background work.
	Load(entries iter.Seq2[uint64, uint64]) error
	Len() (int, error)
	Get(keys []uint64) (uint64, error)
	// Scan reads up to length entries from each start.
	Scan(starts []uint64, length int) (uint64, error)
	// Commit writes the entries in one transaction.
	Commit(keys, values []uint64) error
	// CommitShared writes the entries in one transaction, by the call that is fastest when many
	// goroutines commit at once.
	CommitShared(keys, values []uint64) error
	Close() error
}

// An Opener opens the DB in a folder, which exists and may be empty.
type Opener func(dir string) (DB, error)

// word is a key or a value as bytes that sort as the number does.
type word [8]byte

func (w *word) of(x uint64) []byte {
	binary.BigEndian.PutUint64(w[:], x)
	return w[:]
}

// number is the inverse of word.of. Nil is 0.
func number(b []byte) uint64 {
	if b == nil {
		return 0
	}
	return binary.BigEndian.Uint64(b)
}

// inChunks passes the entries to commit, many at a time.
func inChunks(entries iter.Seq2[uint64, uint64], commit func(keys, values []uint64) error) error {
	const chunk = 100_000
	var keys, values []uint64
	for key, value := range entries {
		keys = append(keys, key)
		values = append(values, value)
		if len(keys) == chunk {
			if err := commit(keys, values); err != nil {
				return err
			}
			keys, values = keys[:0], values[:0]
		}
	}
	return commit(keys, values)
}
