package kernel

import "unsafe"

// This file holds the Go twins of the searches. Where it can, the code adds up the results
// of comparisons and does not branch on them: a mispredicted branch stops the CPU from
// overlapping the cache misses of consecutive lookups.

// findPortable descends to a leaf and compares the key's window. Only if the key is not
// there does it search further.
func findPortable(root *Root, norm int64) Payload {
	ref := root.ref(norm)
	window := unsafe.Pointer(ref.group(root.Stride, ref.Bucket(norm)))
	if value := root.matchWindow(window, norm); value != nil {
		return value
	}
	return findOutsideWindow(root, norm)
}

// findOutsideWindow finds a key wherever it lies in its leaf. The assembly jumps here when
// it gives up, so the signature must stay that of find.
func findOutsideWindow(root *Root, norm int64) Payload {
	if value, found := ceilPortable(root, norm); found == norm {
		return value
	}
	return nil
}

func floorPortable(root *Root, norm int64) (value Payload, found int64) {
	var pos Position
	seekPortable(root, norm, &pos)
	leaf, slot := pos.Leaf, pos.At
	if slot == int(leaf.Slots) || leaf.norm(root.Stride, slot) != norm {
		slot = pos.Below
	}
	if slot < 0 {
		return nil, 0
	}
	return root.value(leaf.Norms, slot), leaf.norm(root.Stride, slot)
}

func ceilPortable(root *Root, norm int64) (value Payload, found int64) {
	var pos Position
	seekPortable(root, norm, &pos)
	leaf := pos.Leaf
	if pos.At == int(leaf.Slots) {
		return nil, 0
	}
	return root.value(leaf.Norms, pos.At), leaf.norm(root.Stride, pos.At)
}

func seekPortable(root *Root, norm int64, pos *Position) {
	pos.Leaf, pos.Path = root.leaf(norm)
	searchLeafPortable(root, norm, pos)
}

// searchLeafPortable tries three things in turn: the position where a run of inserts would
// continue, the window with the group before it, and a binary search.
func searchLeafPortable(root *Root, norm int64, pos *Position) {
	leaf := pos.Leaf
	if below, at := int(leaf.RunBelow), int(leaf.RunAt); at != 0 &&
		(below < 0 || leaf.norm(root.Stride, below) < norm) &&
		(at == int(leaf.Slots) || norm <= leaf.norm(root.Stride, at)) {
		pos.Below, pos.At = below, at
		return
	}
	pos.Below, pos.At = -1, int(leaf.Slots)
	from := max(leaf.Bucket(norm)-1, 0) * GroupSlots
	for slot := from; slot < from+MinGroups*GroupSlots; slot++ {
		if c := leaf.norm(root.Stride, slot); c < norm {
			pos.Below = slot
		} else if c != Gap {
			pos.At = slot
			break
		}
	}
	if pos.Below < 0 || pos.At == int(leaf.Slots) {
		bisect(root, norm, pos)
	}
}

// bisect narrows pos.Below and pos.At by binary search, until no entry lies between them.
// It bounds the cost of a search when the model predicts badly. The assembly jumps here,
// so the signature must stay that of seek.
func bisect(root *Root, norm int64, pos *Position) {
	leaf, below, at := pos.Leaf, pos.Below, pos.At
	// A run of inserts continues beside a stretch of gaps or at an end of the leaf, so try
	// the first and the last entry of the range first.
	lo := leaf.Next(below + 1)
	if lo >= at || leaf.norm(root.Stride, lo) >= norm {
		pos.At = lo
		return
	}
	hi := leaf.Prev(at - 1)
	if leaf.norm(root.Stride, hi) < norm {
		pos.Below = hi
		return
	}

	// The entries not yet compared lie in [lo, hi). mid may be a gap, so the next entry
	// stands in for it.
	below, at = lo, hi
	for lo++; lo < hi; {
		mid := int(uint(lo+hi) >> 1)
		if slot := leaf.Next(mid); leaf.norm(root.Stride, slot) < norm {
			below, lo = slot, slot+1
		} else {
			at, hi = slot, mid
		}
	}
	pos.Below, pos.At = below, at
}

// findChildPortable counts the separators below norm, which is the index of its child.
func findChildPortable(node *Node, norm int64) int {
	if node.Table != nil {
		// The table counts the separators in lower buckets. Most buckets hold fewer than four.
		first := int(node.Table[node.Bucket(norm)])
		if seps := (*[4]int64)(node.Seps[first:]); seps[3] >= norm {
			return first + boolToInt(seps[0] < norm) + boolToInt(seps[1] < norm) + boolToInt(seps[2] < norm)
		}
	}

	// Narrow the search by the coarse fences, then by the fine ones, to 16 separators.
	at := 8 * rankIn8(node.Fences.Coarse[:], norm)
	at = FenceStep * (at + rankIn8(node.Fences.Fine[at:], norm))
	seps := (*[FenceStep]int64)(node.Seps[at:])
	half := 8 * boolToInt(seps[7] < norm)
	return at + half + rankIn8(seps[half:], norm)
}

func locateWindowsPortable(root *Root, norms []int64, windows *Batch) {
	for i, norm := range norms {
		windows[i] = Payload(root.window(norm))
	}
	prefetchWindows(windows, len(norms), root.Stride)
}

// prefetchParentsPortable does nothing. A prefetch changes no result, and in Go the extra
// descent would cost more than it saves.
func prefetchParentsPortable(*Root, []int64) {}

func prefetchWritesPortable(root *Root, norms []int64) {
	var windows Batch
	locateWindowsPortable(root, norms, &windows)
}

func matchWindowsPortable(root *Root, norms []int64, windows *Batch) {
	for i, norm := range norms {
		windows[i] = root.matchWindow(unsafe.Pointer(windows[i]), norm)
	}
}

func predictPortable(linear *LinearModel, norms []int64, slots []int32) {
	l := *linear // a copy, which the stores to slots cannot change
	for i, norm := range norms {
		slots[i] = int32(l.Slot(norm))
	}
}

// rankIn8 returns how many of the first eight norms are below norm. They must ascend, and
// the eighth must not be below it. The masks spare the bounds checks.
func rankIn8(norms []int64, norm int64) int {
	c := (*[8]int64)(norms)
	n := 4 * boolToInt(c[3] < norm)
	n += 2 * boolToInt(c[(n+1)&7] < norm)
	return n + boolToInt(c[n&7] < norm)
}

// boolToInt returns 1 for true and 0 for false. It compiles without a branch.
func boolToInt(b bool) int {
	if b {
		return 1
	}
	return 0
}
