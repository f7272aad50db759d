package kernel

// BatchSize is how many lookups a batch overlaps: enough to cover the latency
// of memory, few enough that their lines stay in the first-level cache.
const BatchSize = 64

// Batch holds an address for each code of a batch. Assembly writes it without
// write barriers, so it must be on the stack, as must a Spot.
type Batch [BatchSize]Payload

// Find returns the address of the value of code, or nil.
func Find(root *Root, norm int64) Payload { return find(root, norm) }

// Floor returns the last entry up to code in the leaf that covers code. The
// value is nil if that leaf has none.
func Floor(root *Root, norm int64) (value Payload, found int64) { return floor(root, norm) }

// Ceil returns the first entry from code on in the leaf that covers code. The
// value is nil if that leaf has none.
func Ceil(root *Root, norm int64) (value Payload, found int64) { return ceil(root, norm) }

// Seek fills spot with the place of code in the tree.
func Seek(root *Root, norm int64, pos *Position) { seek(root, norm, pos) }

// SearchLeaf fills spot.Below and spot.At with the place of code in spot.Leaf.
func SearchLeaf(root *Root, norm int64, pos *Position) { searchLeaf(root, norm, pos) }

// FindChild returns the index of the child that covers code.
func FindChild(node *Node, norm int64) int { return findChild(node, norm) }

// LocateWindows finds the window of each code and starts to load it.
func LocateWindows(root *Root, norms []int64, windows *Batch) {
	_ = windows[:len(norms)]
	if root.outgrowsCache() {
		prefetchParents(root, norms)
	}
	locateWindows(root, norms, windows)
}

// MatchWindows replaces each window from Locate by the address of its code's value,
// or by nil where Find has to decide.
func MatchWindows(root *Root, norms []int64, windows *Batch) {
	_ = windows[:len(norms)]
	matchWindows(root, norms, windows)
}

// PrefetchWrites starts to load what a write of each code will touch, for up to BatchSize
// codes.
func PrefetchWrites(root *Root, norms []int64) {
	if root.outgrowsCache() {
		prefetchParents(root, norms)
	}
	prefetchWrites(root, norms)
}

// outgrowsCache reports whether the lowest inner nodes, at about 40 kB each, are too
// many for the second-level cache. A batch then loads them in a pass of its own.
func (r *Root) outgrowsCache() bool {
	const cachedNodes = 32
	return r.Height > 2 || r.Height == 2 && len(asNode(r.Top).Children) > cachedNodes
}

// Predict stores line.Slot of each code in slots.
func Predict(linear *LinearModel, norms []int64, slots []int32) {
	slots = slots[:len(norms)]
	whole := len(norms) &^ 7
	predict(linear, norms[:whole], slots)
	predictPortable(linear, norms[whole:], slots[whole:])
}
