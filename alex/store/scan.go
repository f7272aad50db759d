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

func (tx *Tx[K, V]) scan(from *K, way engine.Start, yield func(K, V) bool) error {
	w := tx.engine.Iterator()
	defer w.Close()
	way.FromKey = from != nil
	if way.FromKey {
		format.Put(w.Key, *from)
	}
	for w.Seek(way); w.Next(); {
		if w.Count == 0 {
			if !yield(format.Take[K](w.Key), format.Take[V](w.Value)) {
				return nil
			}
			if w.Outdated() {
				w.Resume(0)
			}
			continue
		}
		keys, values := w.Keys.([]K)[:w.Count], w.Values.([]V)
		for i := range keys {
			if way.Backward {
				i = len(keys) - 1 - i
			}
			if !yield(keys[i], values[i]) {
				return nil
			}
			if w.Outdated() {
				w.Resume(i)
				break
			}
		}
	}
	return w.Err()
}
