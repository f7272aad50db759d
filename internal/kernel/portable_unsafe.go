package kernel

import "unsafe"

// This file holds the Go twin of each kernel. The comparisons are counted, not
// branched on: a mispredicted branch stops the CPU from overlapping the cache
// misses of consecutive lookups.

func findPortable(root *Root, norm int64) Payload {
	ref := root.ref(norm)
	if value := root.matchWindow(unsafe.Pointer(ref.group(root.Stride, ref.Cell(norm))), norm); value != nil {
		return value
	}
	return findOutsideWindow(root, norm)
}

// findOutsideWindow finishes a Find whose code is not in its window.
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

func searchLeafPortable(root *Root, norm int64, pos *Position) {
	leaf := pos.Leaf
	if below, at := int(leaf.RunBelow), int(leaf.RunAt); at != 0 &&
		(below < 0 || leaf.norm(root.Stride, below) < norm) &&
		(at == int(leaf.Slots) || norm <= leaf.norm(root.Stride, at)) {
		pos.Below, pos.At = below, at
		return
	}
	pos.Below, pos.At = -1, int(leaf.Slots)
	from := max(leaf.Cell(norm)-1, 0) * GroupSlots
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

// bisect tightens spot.Below and spot.At until no entry lies between them. It
// is what a useless model costs.
func bisect(root *Root, norm int64, pos *Position) {
	leaf, below, at := pos.Leaf, pos.Below, pos.At
	// Runs of inserts land beside a hole or at an end, so try both ends first.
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

func findChildPortable(node *Node, norm int64) int {
	if node.Table != nil {
		// Most cells hold fewer separators than this.
		first := int(node.Table[node.Cell(norm)])
		if seps := (*[4]int64)(node.Seps[first:]); seps[3] >= norm {
			return first + boolToInt(seps[0] < norm) + boolToInt(seps[1] < norm) + boolToInt(seps[2] < norm)
		}
	}
	at := 8 * rankIn8(node.Coarse[:], norm)
	at = FenceStep * (at + rankIn8(node.Fine[at:], norm))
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

// prefetchParentsPortable does nothing: approach only prefetches, and in Go a second
// descent would cost more than that saves.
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
	l := *linear
	for i, norm := range norms {
		slots[i] = int32(l.Slot(norm))
	}
}

// rankIn8 returns how many of eight ascending codes are below code, given that
// the last is not.
func rankIn8(norms []int64, norm int64) int {
	c := (*[8]int64)(norms)
	n := 4 * boolToInt(c[3] < norm)
	n += 2 * boolToInt(c[(n+1)&7] < norm)
	return n + boolToInt(c[n&7] < norm)
}

func boolToInt(b bool) int {
	if b {
		return 1
	}
	return 0
}
