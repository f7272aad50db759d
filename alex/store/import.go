package store

import (
	"fmt"
	"iter"

	"github.com/alexmap/alexmap/alex/internal/format"
)

// Import merges entries straight into a new base, all or nothing, in constant
// memory. Their keys must strictly ascend, and they replace any that the store has.
// After an error, or a panic in seq, no read sees any of them.
//
// It rewrites the whole base, so it suits large loads. Writers wait for it and
// readers do not, so seq may read the store but not write to it.
func (s *Store[K, V]) Import(seq iter.Seq2[K, V]) error {
	s.builder.Lock()
	defer s.builder.Unlock()
	if err := s.finishRebuild(); err != nil {
		return err
	}
	s.writer.Lock()
	defer s.writer.Unlock()
	if err := s.drain(); err != nil {
		return err
	}
	defer s.wakeRebuilder() // for a delta that a failure leaves frozen
	if err := s.replaceBase(func(out *output[K, V]) error { return s.putAll(out, seq) }); err != nil {
		return fmt.Errorf("alex: Import: %w", err)
	}
	return nil
}

// putAll puts the entries of seq in out.
func (s *Store[K, V]) putAll(out *output[K, V], seq iter.Seq2[K, V]) (err error) {
	var (
		coders   = [2]*format.Coder{s.coder(), s.coder()} // in turn, so the last point stays valid
		at, last format.Point
		item     []byte
		index    int64
	)
	for key, value := range seq {
		coder := coders[index%2]
		if last, at = at, pointOf(coder, key); index > 0 && !last.Less(at) {
			return fmt.Errorf("keys must strictly ascend, but the one at index %d, %.100s, does not", index, fmt.Sprint(key))
		}
		format.Put(coder.Value, value)
		if item, err = coder.AppendValue(item[:0]); err != nil {
			return err
		}
		if err := out.put(&at, item); err != nil {
			return err
		}
		index++
	}
	return nil
}
