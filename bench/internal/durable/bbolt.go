package durable

import (
	"errors"
	"iter"
	"path/filepath"
	"slices"
	"time"

	"go.etcd.io/bbolt"
)

var bucket = []byte("kv")

type boltDB struct{ db *bbolt.DB }

// OpenBolt opens a bbolt file, set up as etcd does for speed: its list of free
// pages is a map, and is not written at each commit.
func OpenBolt(dir string) (DB, error) { return openBolt(dir, false) }

// OpenBoltBlobs opens a bbolt file that does not sync its commits.
func OpenBoltBlobs(dir string) (Blobs, error) { return openBolt(dir, true) }

func openBolt(dir string, noSync bool) (boltDB, error) {
	db, err := bbolt.Open(filepath.Join(dir, "bolt"), 0o666, &bbolt.Options{
		NoSync: noSync, NoFreelistSync: true, FreelistType: bbolt.FreelistMapType, InitialMmapSize: 1 << 30,
	})
	if err != nil {
		return boltDB{}, err
	}
	// A batch starts as soon as every writer is in it.
	db.MaxBatchSize = Writers
	db.MaxBatchDelay = time.Millisecond
	err = db.Update(func(tx *bbolt.Tx) error {
		_, err := tx.CreateBucketIfNotExists(bucket)
		return err
	})
	if err != nil {
		return boltDB{}, errors.Join(err, db.Close())
	}
	return boltDB{db}, nil
}

func (b boltDB) Load(entries iter.Seq2[uint64, uint64]) error {
	// Full pages would be a little quicker to read, and split at the first insert.
	const fill = 0.9
	return inChunks(entries, func(keys, values []uint64) error { return b.db.Update(putting(keys, values, fill)) })
}

// putting returns a transaction that writes the entries, and fills pages to the given share.
func putting(keys, values []uint64, fill float64) func(*bbolt.Tx) error {
	return func(tx *bbolt.Tx) error {
		kv := tx.Bucket(bucket)
		kv.FillPercent = fill
		var key word
		held := make([]word, len(values)) // bbolt keeps values until the commit
		for i := range keys {
			if err := kv.Put(key.of(keys[i]), held[i].of(values[i])); err != nil {
				return err
			}
		}
		return nil
	}
}

func (b boltDB) Commit(keys, values []uint64) error {
	return b.db.Update(putting(keys, values, bbolt.DefaultFillPercent))
}

func (b boltDB) CommitShared(keys, values []uint64) error {
	return b.db.Batch(putting(keys, values, bbolt.DefaultFillPercent))
}

func (b boltDB) Len() (keys int, err error) {
	err = b.db.View(func(tx *bbolt.Tx) error {
		keys = tx.Bucket(bucket).Stats().KeyN
		return nil
	})
	return keys, err
}

func (b boltDB) Get(keys []uint64) (sum uint64, err error) {
	err = b.db.View(func(tx *bbolt.Tx) error {
		var w word
		kv := tx.Bucket(bucket)
		for _, key := range keys {
			sum += number(kv.Get(w.of(key)))
		}
		return nil
	})
	return sum, err
}

func (b boltDB) Scan(starts []uint64, length int) (sum uint64, err error) {
	err = b.db.View(func(tx *bbolt.Tx) error {
		var w word
		cursor := tx.Bucket(bucket).Cursor()
		for _, start := range starts {
			key, value := cursor.Seek(w.of(start))
			for left := length; key != nil; key, value = cursor.Next() {
				sum = sum + number(value)
				left = left - 1
				if left == 0 {
					break
				}
			}
		}
		return nil
	})
	return sum, err
}

func (b boltDB) Write(keys []uint64, values [][]byte) error {
	return b.db.Update(func(tx *bbolt.Tx) (err error) {
		var w word
		kv := tx.Bucket(bucket)
		if last, _ := kv.Cursor().Last(); slices.IsSorted(keys) && keys[0] > number(last) {
			kv.FillPercent = 1 // as bbolt advises for rising keys
		}
		for i := 0; i < len(keys) && err == nil; i++ {
			if values == nil {
				err = kv.Delete(w.of(keys[i]))
			} else {
				err = kv.Put(w.of(keys[i]), values[i])
			}
		}
		return err
	})
}

func (b boltDB) Seek(starts []uint64, visit func(key uint64, value []byte)) error {
	return b.db.View(func(tx *bbolt.Tx) error {
		var w word
		cursor := tx.Bucket(bucket).Cursor()
		for _, start := range starts {
			if key, value := cursor.Seek(w.of(start)); key != nil {
				visit(number(key), value)
			}
		}
		return nil
	})
}

func (b boltDB) Close() error { return b.db.Close() }
