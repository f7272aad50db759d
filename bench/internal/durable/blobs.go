package durable

import "github.com/alexmap/alexmap/alex/store"

// blobBuffer is the size of the memtable, in the stores that have one. It is small, so that a run
// sees many flushes.
const blobBuffer = 8 << 20

// Blobs is a store of uint64 keys and large values, which does not sync its commits.
type Blobs interface {
	// Write sets the keys in one transaction, or deletes them if values is nil.
	Write(keys []uint64, values [][]byte) error
	// Seek visits the first entry at or above each start, if there is one, in one transaction.
	Seek(starts []uint64, visit func(key uint64, value []byte)) error
	Len() (int, error)
	Close() error
}

// A BlobOpener opens the Blobs in a folder, which exists and may be empty.
type BlobOpener func(dir string) (Blobs, error)

type alexBlobs struct{ store *store.Store[uint64, []byte] }

// OpenAlexBlobs opens a store of package store.
func OpenAlexBlobs(dir string) (Blobs, error) {
	s, err := store.Open[uint64, []byte](dir, &store.Options{NoSync: true, MaxDeltaBytes: blobBuffer})
	return alexBlobs{s}, err
}

func (b alexBlobs) Len() (int, error) { return b.store.Len(), nil }
func (b alexBlobs) Close() error      { return b.store.Close() }

func (b alexBlobs) Write(keys []uint64, values [][]byte) error {
	return b.store.Update(func(tx *store.Tx[uint64, []byte]) (err error) {
		for i := 0; i < len(keys) && err == nil; i++ {
			if values == nil {
				err = tx.Delete(keys[i])
			} else {
				err = tx.Set(keys[i], values[i])
			}
		}
		return err
	})
}

func (b alexBlobs) Seek(starts []uint64, visit func(key uint64, value []byte)) error {
	return b.store.View(func(tx *store.Tx[uint64, []byte]) error {
		for _, start := range starts {
			key, value, found, err := tx.Ceil(start)
			if err != nil {
				return err
			}
			if found {
				visit(key, value)
			}
		}
		return nil
	})
}
