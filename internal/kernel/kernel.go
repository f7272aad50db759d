package kernel

// BatchSize is how many lookups a batch overlaps: enough to cover the latency of memory,
// few enough that what they load stays in the first-level cache.
const BatchSize = 64

// Batch holds an address for each key of a batch. Assembly writes it without write
// barriers, so it must be on the stack, as must a [Position].
type Batch [BatchSize]Payload

// Find returns the payload of the entry whose normalized key is norm, or nil.
func Find(root *Root, norm int64) Payload { return find(root, norm) }

// Floor returns the payload and the normalized key of the last entry at or below norm. It
// looks only in the leaf that covers norm, and the payload is nil if that has none.
func Floor(root *Root, norm int64) (value Payload, found int64) { return floor(root, norm) }

// Ceil returns the payload and the normalized key of the first entry at or above norm. It
// looks only in the leaf that covers norm, and the payload is nil if that has none.
func Ceil(root *Root, norm int64) (value Payload, found int64) { return ceil(root, norm) }

// Seek descends to the leaf that covers norm, and sets pos.Leaf, pos.Path, pos.Below and
// pos.At.
func Seek(root *Root, norm int64, pos *Position) { seek(root, norm, pos) }

// SearchLeaf sets pos.Below and pos.At to the entries on each side of norm in pos.Leaf.
func SearchLeaf(root *Root, norm int64, pos *Position) { searchLeaf(root, norm, pos) }

// FindChild returns the index of the child that covers norm.
func FindChild(node *Node, norm int64) int { return findChild(node, norm) }

// LocateWindows is the first pass of a batch of lookups. It stores the address of each
// key's window in windows and prefetches it, so that the cache misses overlap.
func LocateWindows(root *Root, norms []int64, windows *Batch) {
	_ = windows[:len(norms)]
	if root.outgrowsCache() {
		prefetchParents(root, norms)
	}
	locateWindows(root, norms, windows)
}

// MatchWindows is the second pass of a batch of lookups. It replaces each address that
// [LocateWindows] stored by the key's payload. Where the window lacks the key it stores
// nil, and the caller must use [Find].
func MatchWindows(root *Root, norms []int64, windows *Batch) {
	_ = windows[:len(norms)]
	matchWindows(root, norms, windows)
}

// PrefetchWrites starts to load what a write of each key will touch, for up to BatchSize
// keys.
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
	return r.Height > 2 || r.Height == 2 && asNode(r.Top).Fanout > cachedNodes
}

// Predict sets slots[i] to linear.Slot(norms[i]) for every key.
func Predict(linear *LinearModel, norms []int64, slots []int32) {
	slots = slots[:len(norms)]
	whole := len(norms) &^ 7 // the assembly takes eight keys at a time
	predict(linear, norms[:whole], slots)
	predictPortable(linear, norms[whole:], slots[whole:])
}
