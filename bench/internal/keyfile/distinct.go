package keyfile

import (
	"cmp"
	"fmt"
	"slices"
)

// An order says how keys compare, and how one is shown to the user.
type order[K any] struct {
	compare func(a, b K) int
	sort    func([]K)
	show    func(K) string
}

func naturalOrder[K cmp.Ordered]() order[K] {
	return order[K]{cmp.Compare[K], slices.Sort[[]K], func(key K) string { return fmt.Sprint(key) }}
}

func (o order[K]) equal(a, b K) bool { return o.compare(a, b) == 0 }

func distinct[K cmp.Ordered](keys []K, set *Set) *Keys[K] {
	return naturalOrder[K]().distinct(keys, set)
}

// distinct sorts keys and drops duplicates, noting both and the two ends in
// set. It takes over the slice, and copies it only if two orders must be kept.
func (o order[K]) distinct(keys []K, set *Set) *Keys[K] {
	if set.isPart {
		return &Keys[K]{Arrival: keys}
	}
	total := len(keys)
	result := &Keys[K]{Sorted: keys}
	isSorted := slices.IsSortedFunc(keys, o.compare)
	if !isSorted {
		result.Sorted = slices.Clone(keys)
		o.sort(result.Sorted)
	}
	repeated := o.repeatedKeys(result.Sorted)
	if !isSorted {
		if arrival := o.firstAppearances(keys, repeated); !slices.IsSortedFunc(arrival, o.compare) {
			result.Arrival = arrival
			set.notef("The keys are not in ascending order in the file, and were sorted.")
		}
	}
	if len(repeated) > 0 {
		result.Sorted = slices.CompactFunc(result.Sorted, o.equal)
		set.notef("Dropped %s, such as %s; %d of %d remain.",
			plural(total-len(result.Sorted), "duplicate key"), quote(o.show(repeated[0])), len(result.Sorted), total)
	}
	if total > 0 {
		set.notef("The least key is %s, and the greatest %s.", quote(o.show(result.Sorted[0])), quote(o.show(result.Sorted[len(result.Sorted)-1])))
	}
	return result
}

// repeatedKeys lists, once each, the keys that sorted holds more than once.
func (o order[K]) repeatedKeys(sorted []K) []K {
	var repeated []K
	for i := 1; i < len(sorted); i++ {
		if o.equal(sorted[i], sorted[i-1]) && (i == 1 || !o.equal(sorted[i], sorted[i-2])) {
			repeated = append(repeated, sorted[i])
		}
	}
	return repeated
}

// firstAppearances drops, in place, all but the first of each repeated key.
// Tracking only those keys avoids a hash set the size of the file.
func (o order[K]) firstAppearances(keys, repeated []K) []K {
	seen := make([]bool, len(repeated))
	kept := keys[:0]
	for _, key := range keys {
		if i, found := slices.BinarySearchFunc(repeated, key, o.compare); found {
			if seen[i] {
				continue
			}
			seen[i] = true
		}
		kept = append(kept, key)
	}
	return kept
}
