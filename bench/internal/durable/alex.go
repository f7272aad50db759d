package durable

import (
	"iter"

	"github.com/alexmap/alexmap/alex/store"
)

type alexTx = store.Tx[uint64, uint64]

type alexDB struct{ store *store.Store[uint64, uint64] }

// OpenAlex opens a store with the default options.
func OpenAlex(dir string) (DB, error) {
	s, err := store.Open[uint64, uint64](dir, nil)
	return alexDB{s}, err
}

func (db alexDB) Load(entries iter.Seq2[uint64, uint64]) error { return db.store.Import(entries) }
func (db alexDB) Len() (int, error)                            { return db.store.Len(), nil }
func (db alexDB) CommitShared(keys, values []uint64) error     { return db.Commit(keys, values) }
func (db alexDB) Close() error                                 { return db.store.Close() }

func (db alexDB) Get(keys []uint64) (sum uint64, err error) {
	err = db.store.View(func(tx *alexTx) error {
		for _, key := range keys {
			value, _, err := tx.Get(key)
			if err != nil {
				return err
			}
			sum += value
		}
		return nil
	})
	return sum, err
}

func (db alexDB) Scan(starts []uint64, length int) (sum uint64, err error) {
	err = db.store.View(func(tx *alexTx) error {
		for _, start := range starts {
			left := length
			err := tx.Scan(start, func(_, value uint64) bool {
				sum, left = sum+value, left-1
				return left > 0
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
	return sum, err
}

func (db alexDB) Commit(keys, values []uint64) error {
	return db.store.Update(func(tx *alexTx) error {
		for i, key := range keys {
			if err := tx.Set(key, values[i]); err != nil {
				return err
			}
		}
		return nil
	})
}
