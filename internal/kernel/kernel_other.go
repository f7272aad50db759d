//go:build !(amd64 || arm64) || purego

package kernel

// This build has no assembly, so every entry point calls its Go twin.

func detectTier() uint8 { return tierPortable }

func find(root *Root, norm int64) Payload               { return findPortable(root, norm) }
func floor(root *Root, norm int64) (Payload, int64)     { return floorPortable(root, norm) }
func ceil(root *Root, norm int64) (Payload, int64)      { return ceilPortable(root, norm) }
func seek(root *Root, norm int64, pos *Position)        { seekPortable(root, norm, pos) }
func tryInsert(root *Root, norm int64, p *Insertion)    { tryInsertPortable(root, norm, p) }
func tryInsertKey(root *Root, norm int64, p *Insertion) { tryInsertPortable(root, norm, p) }

func searchLeaf(root *Root, norm int64, pos *Position) { searchLeafPortable(root, norm, pos) }
func findChild(node *Node, norm int64) int             { return findChildPortable(node, norm) }
func locateWindows(root *Root, norms []int64, windows *Batch) {
	locateWindowsPortable(root, norms, windows)
}
func prefetchParents(root *Root, norms []int64) { prefetchParentsPortable(root, norms) }
func prefetchWrites(root *Root, norms []int64)  { prefetchWritesPortable(root, norms) }
func matchWindows(root *Root, norms []int64, windows *Batch) {
	matchWindowsPortable(root, norms, windows)
}
func predict(linear *LinearModel, norms []int64, slots []int32) {
	predictPortable(linear, norms, slots)
}

func tryInsertPointer(root *Root, norm int64, p *PointerInsertion) {
	tryInsertPointerPortable(root, norm, p)
}

func matchSlots(ref *LeafRef, stride uintptr, norm int64) (uint64, int) {
	return matchSlotsPortable(ref, stride, norm)
}

func slotsBelow(ref *LeafRef, stride uintptr, low, high int64) (uint64, uint64) {
	return slotsBelowPortable(ref, stride, low, high)
}

func descend(root *Root, encoding string, descent *Descent) { descendPortable(root, encoding, descent) }

func findEncoded(root *Root, encoding string) (Payload, bool) {
	return findEncodedPortable(root, encoding)
}

func tryDelete(root *Root, norm int64, owner uint64) Payload {
	return tryDeletePortable(root, norm, owner)
}
