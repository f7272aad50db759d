package alex

import (
	"fmt"
	"iter"

	"github.com/alexmap/alexmap/internal/index"
)

// FromSorted returns a map with a copy of the entries, built on every core. The
// keys must ascend strictly in their natural order, with a value for each; the
// error names the first index at which they do not.
func FromSorted[K, V any](keys []K, values []V) (*Map[K, V], error) {
	m := new(Map[K, V])
	if err := index.FromSorted(indexOf(m), keys, values); err != nil {
		return nil, fmt.Errorf("alex: FromSorted: %w", err)
	}
	return m, nil
}

// Collect returns a map of the pairs of seq, in any order; of equal keys the
// last value wins. As long as the keys ascend it streams them into leaves, with
// no second copy, and after that it inserts them one by one.
func Collect[K, V any](seq iter.Seq2[K, V]) *Map[K, V] {
	m := new(Map[K, V])
	index.Collect(indexOf(m), seq)
	return m
}
