package kernel

import "unsafe"

// This file holds the Go twin of each kernel. The comparisons are counted, not
// branched on: a mispredicted branch stops the CPU from overlapping the cache
// misses of consecutive lookups.

func findPortable(root *Root, code int64) unsafe.Pointer {
	ref := root.ref(code)
	if value := root.match(unsafe.Pointer(ref.group(root.Stride, ref.Cell(code))), code); value != nil {
		return value
	}
	return findFar(root, code)
}

// findFar finishes a Find whose code is not in its window.
func findFar(root *Root, code int64) unsafe.Pointer {
	if value, found := ceilPortable(root, code); found == code {
		return value
	}
	return nil
}

func floorPortable(root *Root, code int64) (value unsafe.Pointer, found int64) {
	var spot Spot
	seekPortable(root, code, &spot)
	leaf, slot := spot.Leaf, spot.At
	if slot == int(leaf.Slots) || leaf.code(root.Stride, slot) != code {
		slot = spot.Below
	}
	if slot < 0 {
		return nil, 0
	}
	return root.value(leaf.Codes, slot), leaf.code(root.Stride, slot)
}

func ceilPortable(root *Root, code int64) (value unsafe.Pointer, found int64) {
	var spot Spot
	seekPortable(root, code, &spot)
	leaf := spot.Leaf
	if spot.At == int(leaf.Slots) {
		return nil, 0
	}
	return root.value(leaf.Codes, spot.At), leaf.code(root.Stride, spot.At)
}

func seekPortable(root *Root, code int64, spot *Spot) {
	spot.Leaf, spot.Route = root.leaf(code)
	probePortable(root, code, spot)
}

func probePortable(root *Root, code int64, spot *Spot) {
	leaf := spot.Leaf
	if below, at := int(leaf.RunBelow), int(leaf.RunAt); at != 0 &&
		(below < 0 || leaf.code(root.Stride, below) < code) &&
		(at == int(leaf.Slots) || code <= leaf.code(root.Stride, at)) {
		spot.Below, spot.At = below, at
		return
	}
	spot.Below, spot.At = -1, int(leaf.Slots)
	from := max(leaf.Cell(code)-1, 0) * GroupSlots
	for slot := from; slot < from+MinGroups*GroupSlots; slot++ {
		if c := leaf.code(root.Stride, slot); c < code {
			spot.Below = slot
		} else if c != Gap {
			spot.At = slot
			break
		}
	}
	if spot.Below < 0 || spot.At == int(leaf.Slots) {
		bisect(root, code, spot)
	}
}

// bisect tightens spot.Below and spot.At until no entry lies between them. It
// is what a useless model costs.
func bisect(root *Root, code int64, spot *Spot) {
	leaf, below, at := spot.Leaf, spot.Below, spot.At
	// Runs of inserts land beside a hole or at an end, so try both ends first.
	lo := leaf.Next(below + 1)
	if lo >= at || leaf.code(root.Stride, lo) >= code {
		spot.At = lo
		return
	}
	hi := leaf.Prev(at - 1)
	if leaf.code(root.Stride, hi) < code {
		spot.Below = hi
		return
	}
	below, at = lo, hi
	for lo++; lo < hi; {
		mid := int(uint(lo+hi) >> 1)
		if slot := leaf.Next(mid); leaf.code(root.Stride, slot) < code {
			below, lo = slot, slot+1
		} else {
			at, hi = slot, mid
		}
	}
	spot.Below, spot.At = below, at
}

func routePortable(node *Node, code int64) int {
	if node.Table != nil {
		// Most cells hold fewer separators than this.
		first := int(node.Table[node.Cell(code)])
		if seps := (*[4]int64)(node.Seps[first:]); seps[3] >= code {
			return first + count(seps[0] < code) + count(seps[1] < code) + count(seps[2] < code)
		}
	}
	at := 8 * rankIn8(node.Coarse[:], code)
	at = FenceStep * (at + rankIn8(node.Fine[at:], code))
	seps := (*[FenceStep]int64)(node.Seps[at:])
	half := 8 * count(seps[7] < code)
	return at + half + rankIn8(seps[half:], code)
}

func locatePortable(root *Root, codes []int64, windows *Batch) {
	for i, code := range codes {
		windows[i] = root.window(code)
	}
	prefetchWindows(windows, len(codes), root.Stride)
}

// approachPortable does nothing: approach only prefetches, and in Go a second
// descent would cost more than that saves.
func approachPortable(*Root, []int64) {}

func warmPortable(root *Root, codes []int64) {
	var windows Batch
	locatePortable(root, codes, &windows)
}

func matchPortable(root *Root, codes []int64, windows *Batch) {
	for i, code := range codes {
		windows[i] = root.match(windows[i], code)
	}
}

func predictPortable(line *Line, codes []int64, slots []int32) {
	l := *line
	for i, code := range codes {
		slots[i] = int32(l.Slot(code))
	}
}

// rankIn8 returns how many of eight ascending codes are below code, given that
// the last is not.
func rankIn8(codes []int64, code int64) int {
	c := (*[8]int64)(codes)
	n := 4 * count(c[3] < code)
	n += 2 * count(c[(n+1)&7] < code)
	return n + count(c[n&7] < code)
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}
