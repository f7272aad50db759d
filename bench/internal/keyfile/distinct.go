package keyfile

import (
	"cmp"
	"fmt"
	"slices"
)

// distinct sorts keys and drops duplicates, noting both in set. It takes over
// the slice, and copies it only if two orders must be kept.
func distinct[K cmp.Ordered](keys []K, set *Set) *Keys[K] {
	total := len(keys)
	result := &Keys[K]{Sorted: keys}
	if !slices.IsSorted(keys) {
		result.Sorted = slices.Clone(keys)
		slices.Sort(result.Sorted)
		result.Arrival = firstAppearances(keys, repeatedKeys(result.Sorted))
		if slices.IsSorted(result.Arrival) {
			result.Arrival = nil
		} else {
			set.notef("The keys are not in ascending order in the file, and were sorted.")
		}
	}
	for i := 1; i < total; i++ {
		if key := result.Sorted[i]; key == result.Sorted[i-1] {
			result.Sorted = slices.Compact(result.Sorted)
			set.notef("Dropped %s, such as %s; %d of %d remain.",
				plural(total-len(result.Sorted), "duplicate key"), quote(fmt.Sprint(key)), len(result.Sorted), total)
			break
		}
	}
	return result
}

// repeatedKeys lists, once each, the keys that sorted holds more than once.
func repeatedKeys[K cmp.Ordered](sorted []K) []K {
	var repeated []K
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == sorted[i-1] && (i == 1 || sorted[i] != sorted[i-2]) {
			repeated = append(repeated, sorted[i])
		}
	}
	return repeated
}

// firstAppearances drops, in place, all but the first of each repeated key.
// Tracking only those keys avoids a hash set the size of the file.
func firstAppearances[K cmp.Ordered](keys, repeated []K) []K {
	seen := make([]bool, len(repeated))
	kept := keys[:0]
	for _, key := range keys {
		if i, found := slices.BinarySearch(repeated, key); found {
			if seen[i] {
				continue
			}
			seen[i] = true
		}
		kept = append(kept, key)
	}
	return kept
}
