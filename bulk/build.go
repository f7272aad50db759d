package bulk

import (
	"fmt"
	"reflect"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/bulk/internal/sorting"
	"github.com/alexmap/alexmap/internal/order"
)

// Build returns a map of the entries, which may come in any order. It sorts and
// builds on every core, and leaves the slices alone.
//
// The map is the one that a loop of [alex.Map.Set] would fill: of equal keys the last
// value wins. It is an error if the lengths differ, or if K has no natural order.
// Until it returns, Build holds one more copy of both slices.
func Build[K, V any](keys []K, values []V) (*alex.Map[K, V], error) {
	if len(keys) != len(values) {
		return nil, fmt.Errorf("bulk: Build: %d keys but %d values", len(keys), len(values))
	}
	natural, err := order.Of(reflect.TypeFor[K]())
	if err != nil {
		return nil, fmt.Errorf("bulk: Build: %w", err)
	}
	return alex.FromSorted(sorting.Distinct(natural, keys, values))
}
