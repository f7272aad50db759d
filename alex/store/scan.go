package store

import (
	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/engine"
)

// Min returns the entry with the least key, and whether there is one.
func (tx *Tx[K, V]) Min() (K, V, bool, error) { return tx.first(nil, false) }

// Max returns the entry with the greatest key, and whether there is one.
func (tx *Tx[K, V]) Max() (K, V, bool, error) { return tx.first(nil, true) }

// Floor returns the entry with the greatest key ≤ key, and whether there is one.
func (tx *Tx[K, V]) Floor(key K) (K, V, bool, error) { return tx.first(&key, true) }

// Ceil returns the entry with the least key ≥ key, and whether there is one.
func (tx *Tx[K, V]) Ceil(key K) (K, V, bool, error) { return tx.first(&key, false) }

// first returns the first entry of a scan from a key, or from an end if from is nil.
func (tx *Tx[K, V]) first(from *K, backward bool) (key K, value V, found bool, err error) {
	err = tx.scan(from, engine.Start{Backward: backward}, func(k K, v V) bool {
		key, value, found = k, v, true
		return false
	})
	return key, value, found, err
}

// Scan calls yield on each entry whose key is ≥ lo, in ascending order, until
// yield returns false. Entries yielded before an error are sound.
//
// The callback may use tx. After a write there, the scan goes on from the last key
// that it yielded, among the entries as they are then.
func (tx *Tx[K, V]) Scan(lo K, yield func(K, V) bool) error {
	return tx.scan(&lo, engine.Start{Long: true}, yield)
}

// ScanAll is [Tx.Scan] from the least key.
func (tx *Tx[K, V]) ScanAll(yield func(K, V) bool) error {
	return tx.scan(nil, engine.Start{Long: true}, yield)
}

// ScanBackward is [Tx.Scan] for the keys ≤ hi, in descending order.
func (tx *Tx[K, V]) ScanBackward(hi K, yield func(K, V) bool) error {
	return tx.scan(&hi, engine.Start{Backward: true, Long: true}, yield)
}

// scan yields entries from a key, or from an end if from is nil. It seeks again whenever
// yield has written.
func (tx *Tx[K, V]) scan(from *K, start engine.Start, yield func(K, V) bool) error {
	it := tx.engine.Iterator()
	defer it.Close()
	start.FromKey = from != nil
	if start.FromKey {
		format.Put(it.Key, *from)
	}
	for it.Seek(start); it.Next(); {
		if it.Count == 0 {
			if !yield(format.Take[K](it.Key), format.Take[V](it.Value)) {
				return nil
			}
			if it.Outdated() {
				it.Resume(0)
			}
			continue
		}
		keys, values := it.Keys.([]K)[:it.Count], it.Values.([]V)
		for i := range keys {
			if start.Backward {
				i = len(keys) - 1 - i
			}
			if !yield(keys[i], values[i]) {
				return nil
			}
			if it.Outdated() {
				it.Resume(i)
				break
			}
		}
	}
	return it.Err()
}
