package inner

import (
	"slices"

	"github.com/alexmap/alexmap/internal/kernel"
)

const (
	// bucketsPerChild sizes the routing table. A search compares eight separators after the table,
	// so the table absorbs separators 16 times as dense as the mean.
	bucketsPerChild = 2
	// The table is dropped if it fails more than 1 child in crowdedShare: its
	// mispredicted branches would cost more than the fences' two extra steps.
	crowdedShare = 16
	// A node is refitted once 1 child in refitShare has changed.
	refitShare = 8
)

// retrain builds all that a search of the node uses: its prefix, tie levels, model, table and
// fences. A node with too many children is left with no fences, which marks it as untrained.
func (n *node) retrain() {
	n.Ties = nil
	if n.overfull() {
		n.Fences = nil
		return
	}
	if len(n.Encodings) > 0 {
		n.renormalize()
		n.updateTies(0, len(n.Encodings))
	}
	n.changes = 0
	fitTable(&n.Node)
	setFences(&n.Node, 0)
}

// updateModel brings what a search of the node uses up to date, after some separators from the
// given one on were removed and others added. indexable says that the added ones have the node's
// prefix. The node must not share its separators.
func (n *node) updateModel(from, removed, added int, indexable bool) {
	n.changes += removed + added
	refit := n.changes*refitShare > n.Fanout
	if !indexable || n.Fences == nil || n.overfull() || refit && n.sharedPrefix() != n.Prefix {
		n.retrain()
		return
	}
	if refit {
		n.changes = 0
		fitTable(&n.Node)
	} else if n.Table != nil {
		patchTable(&n.Node, from, added, added-removed)
	}
	setFences(&n.Node, from)
	n.updateTies(from, added)
}

// separators returns the node's Seps without their padding.
func separators(n *kernel.Node) []int64 { return n.Seps[:n.Fanout-1] }

// fitTable gives n a new model, and a table if the model is good enough.
func fitTable(n *kernel.Node) {
	seps, buckets := separators(n), bucketsPerChild*n.Fanout
	positions := buckets * kernel.GroupSlots
	m := kernel.FitModel(seps, 0, positions, positions)
	var predicted [kernel.MaxChildren]int32
	kernel.Predict(&m, seps, predicted[:])
	old := n.Table
	n.LinearModel, n.Table = m, nil

	// A position is a bucket times GroupSlots, so >>3 gives the bucket. A separator is crowded if
	// it ends a whole TableWindow of them in one bucket.
	crowded := 0
	for i := kernel.TableWindow - 1; i < len(seps); i++ {
		if predicted[i]>>3 == predicted[i-kernel.TableWindow+1]>>3 {
			crowded++
		}
	}
	if crowded*crowdedShare > n.Fanout {
		return
	}
	table := resize(old, 0, len(old), buckets)
	clear(table)
	for _, position := range predicted[:len(seps)] {
		table[position>>3]++
	}
	var below uint16
	for bucket, count := range table {
		table[bucket], below = below, below+count
	}
	n.Table = table
}

// patchTable corrects the table for the new separators [from, from+added),
// which have moved the later ones by shift.
func patchTable(n *kernel.Node, from, added, shift int) {
	seps, bucket := separators(n), 0
	if from > 0 {
		bucket = n.Bucket(seps[from-1]) + 1
	}
	for i := from; i <= from+added; i++ {
		end := len(n.Table)
		if i < len(seps) {
			end = n.Bucket(seps[i]) + 1
		}
		for ; bucket < end; bucket++ {
			n.Table[bucket] = uint16(i)
		}
	}
	addToAll(n.Table[bucket:], shift)
}

// addToAll adds delta to each entry. Written four to a word, which the compiler
// turns into one load and one store; no entry overflows into the next.
func addToAll(entries []uint16, delta int) {
	packed := uint64(int64(delta)) * 0x0001000100010001
	for ; len(entries) >= 4; entries = entries[4:] {
		word := (uint64(entries[0]) | uint64(entries[1])<<16 | uint64(entries[2])<<32 | uint64(entries[3])<<48) + packed
		entries[0], entries[1], entries[2], entries[3] = uint16(word), uint16(word>>16), uint16(word>>32), uint16(word>>48)
	}
	for i := range entries {
		entries[i] += uint16(delta)
	}
}

// noFences serves every node with too few separators to reach the first fence. It never changes.
var noFences = func() (fences kernel.Fences) {
	copy(fences.Coarse[:], padding)
	copy(fences.Fine[:], slices.Repeat(padding[:1], len(fences.Fine)))
	return fences
}()

// setFences refreshes the fences over the separators from the given one on.
func setFences(n *kernel.Node, from int) {
	seps := n.Seps[:len(n.Seps)-len(padding)]
	if len(seps) < kernel.FenceStep {
		n.Fences = &noFences
		return
	}
	if n.Fences == nil || n.Fences == &noFences {
		n.Fences, from = new(noFences), 0
	}
	fences := n.Fences
	i := from / kernel.FenceStep
	for at := (i+1)*kernel.FenceStep - 1; at < len(seps); at += kernel.FenceStep {
		fences.Fine[i] = seps[at]
		i++
	}
	for ; i < len(fences.Fine) && fences.Fine[i] != kernel.Gap; i++ {
		fences.Fine[i] = kernel.Gap
	}
	for i := range fences.Coarse {
		fences.Coarse[i] = fences.Fine[8*i+7]
	}
}
