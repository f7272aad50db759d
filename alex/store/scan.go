package store

import "github.com/alexmap/alexmap/alex/internal/format"

// Floor returns the entry with the greatest key ≤ key, and whether there is one.
func (tx *Tx[K, V]) Floor(key K) (K, V, bool, error) { return tx.first(key, true) }

// Ceil returns the entry with the least key ≥ key, and whether there is one.
func (tx *Tx[K, V]) Ceil(key K) (K, V, bool, error) { return tx.first(key, false) }

func (tx *Tx[K, V]) first(from K, backward bool) (key K, value V, found bool, err error) {
	err = tx.scan(&from, backward, 0, func(k K, v V) bool {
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
func (tx *Tx[K, V]) Scan(lo K, yield func(K, V) bool) error { return tx.scan(&lo, false, 1, yield) }

// ScanAll is [Tx.Scan] from the least key.
func (tx *Tx[K, V]) ScanAll(yield func(K, V) bool) error { return tx.scan(nil, false, 1, yield) }

// ScanBackward is [Tx.Scan] for the keys ≤ hi, in descending order.
func (tx *Tx[K, V]) ScanBackward(hi K, yield func(K, V) bool) error {
	return tx.scan(&hi, true, -1, yield)
}

// A scanner is the memory of one scan.
type scanner[K, V any] struct {
	merge[K, V]
	coder *format.Coder
	from  format.Point
}

func (tx *Tx[K, V]) scan(from *K, backward bool, ahead int, yield func(K, V) bool) error {
	if err := tx.settle(); err != nil {
		return err
	}
	sc := tx.store.scanners.Get().(*scanner[K, V])
	defer func() {
		*sc = scanner[K, V]{coder: sc.coder} // so that an idle one keeps no delta alive
		tx.store.scanners.Put(sc)
	}()
	sc.ahead = ahead
	var start *format.Point
	if from != nil {
		// The callback may change the memory of the key, so this is for the seek alone.
		sc.from = pointOf(sc.coder, *from)
		start = &sc.from
	}
	for resumed := false; ; resumed, start = true, &sc.from {
		if interrupted, err := sc.run(tx, start, backward, resumed, yield); !interrupted {
			return err
		}
		if err := tx.settle(); err != nil {
			return err
		}
	}
}

// run yields the entries from start on, without start itself if it is resumed. If
// the callback writes or ends tx, it stops and leaves the last key in sc.from.
func (sc *scanner[K, V]) run(tx *Tx[K, V], start *format.Point, backward, resumed bool, yield func(K, V) bool) (interrupted bool, err error) {
	changes := tx.changes
	defer sc.base.Close()
	if err = sc.seek(&tx.view, start, backward); err == nil && resumed {
		_, _, err = sc.next(start)
	}
	if err != nil {
		return false, err
	}
	for !tx.store.closed.Load() {
		run, write, err := sc.next(nil)
		if err != nil || write == nil && run.Len() == 0 {
			return false, err
		}
		if write != nil {
			err := sc.coder.DecodeEntry(write.Key, write.Value.Bytes())
			if err != nil || !yield(format.Take[K](sc.coder.Key), format.Take[V](sc.coder.Value)) {
				return false, err
			}
			if tx.changes != changes {
				sc.from = write.Key
				return true, nil
			}
		}
		for run.Len() > 0 {
			var piece format.Run
			piece, run = run.Cut(sc.coder.Batch(), backward)
			if err := sc.coder.Decode(piece); err != nil {
				return false, err
			}
			keys, values := sc.coder.Keys.([]K)[:piece.Len()], sc.coder.Values.([]V)
			for i := range keys {
				if backward {
					i = len(keys) - 1 - i
				}
				if !yield(keys[i], values[i]) {
					return false, nil
				}
				if tx.changes != changes {
					sc.from = piece.Point(i)
					return true, nil
				}
			}
		}
	}
	return false, errClosed
}
