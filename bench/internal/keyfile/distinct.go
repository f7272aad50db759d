package keyfile

import (
	"fmt"
	"slices"

	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// A keyList is a *[listOf] with its type of key hidden.
type keyList interface {
	distinct(*notes) dataset.Set
}

// listOf is at least one key, in the order of the file.
type listOf[K any] struct {
	keyType *keytype.Type[K]
	keys    []K
	show    func(K) string // nil if fmt does it well
	// cells yields the text of each key, and is nil for a binary file. asText is the flags that
	// read those texts as strings.
	cells  func(yield func(cell))
	asText string
}

// distinct sorts the keys and drops duplicates. It takes over the slice, and
// copies it only if two orders must be kept.
func (l *listOf[K]) distinct(n *notes) dataset.Set {
	compare := l.keyType.Compare
	set := &dataset.Keys[K]{Type: l.keyType, Sorted: l.keys}
	if l.show == nil {
		l.show = func(key K) string { return fmt.Sprint(key) }
	}
	if !slices.IsSortedFunc(l.keys, compare) {
		set.Sorted = l.keyType.Sorted(l.keys)
		set.Arrival = l.keys
	}
	// Tracking only the repeated keys avoids a hash set the size of the file.
	var repeated []K
	for i, key := range set.Sorted[1:] {
		if compare(key, set.Sorted[i]) == 0 && (i == 0 || compare(key, set.Sorted[i-1]) != 0) {
			repeated = append(repeated, key)
		}
	}
	if len(repeated) > 0 {
		l.noteMergedSpellings(repeated, n)
		example := quote(l.show(repeated[0]))
		seen := make([]bool, len(repeated))
		set.Arrival = slices.DeleteFunc(set.Arrival, func(key K) (again bool) {
			if at, found := slices.BinarySearchFunc(repeated, key, compare); found {
				again, seen[at] = seen[at], true
			}
			return again
		})
		set.Sorted = slices.CompactFunc(set.Sorted, func(a, b K) bool { return compare(a, b) == 0 })
		n.notef("%s, such as %s; %d of %d remain.",
			tally{count: len(l.keys) - set.Len()}.fill("Dropped {count} duplicate key{s}"), example, set.Len(), len(l.keys))
	}
	if slices.IsSortedFunc(set.Arrival, compare) {
		set.Arrival = nil
	} else {
		n.notef("The keys are not in ascending order in the file, and were sorted.")
	}
	n.notef("The least key is %s, and the greatest %s.", quote(l.show(set.Sorted[0])), quote(l.show(set.Sorted[set.Len()-1])))
	return set
}

// noteMergedSpellings adds a note if different texts, such as 1.1 and 1.10, became one key. They
// may have been meant as two.
func (l *listOf[K]) noteMergedSpellings(repeated []K, n *notes) {
	if l.cells == nil {
		return
	}
	firsts := make([]cell, len(repeated))
	left := l.keys
	var merged tally
	var original cell
	l.cells(func(value cell) {
		if len(left) == 0 {
			return // The file has grown.
		}
		at, found := slices.BinarySearchFunc(repeated, left[0], l.keyType.Compare)
		left = left[1:]
		if found && firsts[at].line == 0 {
			firsts[at] = value
		} else if found && stripQuotes(value.text) != stripQuotes(firsts[at].text) {
			merged.addIf(true, value)
			if merged.count == 1 {
				original = firsts[at]
			}
		}
	})
	if merged.seen() {
		n.notef("%s and %s; pass %s to keep them apart.",
			merged.fill("Merged {count} value{s} with another spelling of the same key, such as {first}"), original, l.asText)
	}
}
