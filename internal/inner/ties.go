package inner

import (
	"fmt"
	"slices"

	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/radix"
)

// Separators tie if their normalized forms are equal. Each group of two or more that tie
// has a radix.Level, and Ties points to that from every separator of the group. This file
// keeps Ties in step with the separators. A level counts from the first separator of its group,
// so a change outside the group leaves it valid.

// updateTies follows up a change in which the separators [from, from+added) took the
// place of some others. Only groups that touch that range can have changed.
func (n *node) updateTies(from, added int) {
	seps := n.Seps[:len(n.Encodings)]
	for i := max(from-1, 0); i <= from+added && i < len(seps); {
		lo, hi := i, i+1
		if lo > 0 && seps[lo-1] == seps[i] {
			lo, _ = slices.BinarySearch(seps[:i], seps[i])
		}
		if hi < len(seps) && seps[hi] == seps[i] {
			hi, _ = slices.BinarySearch(seps, seps[i]+1)
		}
		n.updateGroup(lo, hi, min(max(from, lo), hi), min(from+added, hi))
		i = hi
	}
}

// updateGroup updates the level of the tied separators [lo, hi), of which [newLo, newHi) are
// new. If the group has lost any, they stood at newLo.
func (n *node) updateGroup(lo, hi, newLo, newHi int) {
	if hi-lo == 1 {
		if n.Ties != nil {
			n.Ties[lo] = nil
		}
		return
	}
	if n.Ties == nil {
		n.Ties = make([]*radix.Level, len(n.Encodings), cap(n.Encodings))
	}
	// Only a separator that was in the group before can name its level.
	var level *radix.Level
	if lo < newLo {
		level = n.Ties[lo]
	} else if newHi < hi {
		level = n.Ties[hi-1]
	}
	group := n.Encodings[lo:hi]
	gained := newHi - newLo
	kept := len(group) - gained
	// A level is patched for at most one separator lost and one gained, and otherwise built anew.
	if level == nil || gained > 1 || level.Len() > kept+1 {
		level = radix.Build(group, len(n.Prefix)+radix.DigitBytes)
		for i := lo; i < hi; i++ {
			n.Ties[i] = level
		}
		return
	}
	if level.Len() > kept {
		level.Remove(newLo - lo)
	}
	if gained == 1 {
		level.Insert(group, newLo-lo)
		n.Ties[newLo] = level
	}
}

// cloneTies returns a copy of a node's Ties that shares no level with it.
func cloneTies(ties []*radix.Level) []*radix.Level {
	clone := cloneToGrow(ties)
	for i, level := range ties {
		switch {
		case level == nil:
		case i > 0 && level == ties[i-1]:
			clone[i] = clone[i-1]
		default:
			clone[i] = level.Clone()
		}
	}
	return clone
}

// tieBytes returns the memory of Ties and its levels.
func (n *node) tieBytes() int {
	total := cap(n.Ties) * sizeOf[*radix.Level]()
	for _, level := range slices.Compact(slices.Clone(n.Ties)) {
		if level != nil {
			total += level.Bytes()
		}
	}
	return total
}

// checkTies verifies that each separator leads to the child after it.
func (n *node) checkTies() error {
	if n.Ties != nil && len(n.Ties) != len(n.Encodings) {
		return fmt.Errorf("node has %d tie levels for %d separators", len(n.Ties), len(n.Encodings))
	}
	for i, sep := range n.Encodings {
		enc := normkey.EncodingOf(sep)
		if child := n.FindChildEncoded(&enc); child != i+1 {
			return fmt.Errorf("separator %d leads to child %d", i, child)
		}
	}
	return nil
}
