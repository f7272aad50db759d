package kernel

import "unsafe"

// BatchSize is how many lookups a batch overlaps: enough to cover the latency
// of memory, few enough that their lines stay in the first-level cache.
const BatchSize = 64

// Batch holds an address for each code of a batch. Assembly writes it without
// write barriers, so it must be on the stack, as must a Spot.
type Batch [BatchSize]unsafe.Pointer

// Find returns the address of the value of code, or nil.
func Find(root *Root, code int64) unsafe.Pointer { return find(root, code) }

// Floor returns the last entry up to code in the leaf that covers code. The
// value is nil if that leaf has none.
func Floor(root *Root, code int64) (value unsafe.Pointer, found int64) { return floor(root, code) }

// Ceil returns the first entry from code on in the leaf that covers code. The
// value is nil if that leaf has none.
func Ceil(root *Root, code int64) (value unsafe.Pointer, found int64) { return ceil(root, code) }

// Seek fills spot with the place of code in the tree.
func Seek(root *Root, code int64, spot *Spot) { seek(root, code, spot) }

// Probe fills spot.Below and spot.At with the place of code in spot.Leaf.
func Probe(root *Root, code int64, spot *Spot) { probe(root, code, spot) }

// Route returns the index of the child that covers code.
func Route(node *Node, code int64) int { return route(node, code) }

// Locate finds the window of each code and starts to load it.
func Locate(root *Root, codes []int64, windows *Batch) {
	_ = windows[:len(codes)]
	if root.sprawling() {
		approach(root, codes)
	}
	locate(root, codes, windows)
}

// Match replaces each window from Locate by the address of its code's value,
// or by nil where Find has to decide.
func Match(root *Root, codes []int64, windows *Batch) {
	_ = windows[:len(codes)]
	match(root, codes, windows)
}

// Warm starts to load what a write of each code will touch, for up to BatchSize
// codes.
func Warm(root *Root, codes []int64) {
	if root.sprawling() {
		approach(root, codes)
	}
	warm(root, codes)
}

// sprawling reports whether the lowest inner nodes, at about 40 kB each, are too
// many for the second-level cache. A batch then loads them in a pass of its own.
func (r *Root) sprawling() bool {
	const cachedNodes = 32
	return r.Height > 2 || r.Height == 2 && len((*Node)(r.Top).Children) > cachedNodes
}

// Predict stores line.Slot of each code in slots.
func Predict(line *Line, codes []int64, slots []int32) {
	slots = slots[:len(codes)]
	whole := len(codes) &^ 7
	predict(line, codes[:whole], slots)
	predictPortable(line, codes[whole:], slots[whole:])
}

// Prefetch starts to load size bytes from start, where the CPU allows. It
// never faults.
func Prefetch(start unsafe.Pointer, size uintptr) { prefetch(start, size, codeBytes) }

// PrefetchCodes starts to load the codes of some of a leaf's groups.
func PrefetchCodes(ref *Ref, stride uintptr, first, groups int) {
	prefetch(unsafe.Pointer(ref.group(stride, first)), uintptr(groups)*stride, stride)
}
