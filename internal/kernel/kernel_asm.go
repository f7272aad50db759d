//go:build (amd64 || arm64) && !purego

package kernel

// Each of these jumps to the current tier's version of itself.

//go:noescape
func find(root *Root, norm int64) (value Payload)

//go:noescape
func floor(root *Root, norm int64) (value Payload, found int64)

//go:noescape
func ceil(root *Root, norm int64) (value Payload, found int64)

//go:noescape
func seek(root *Root, norm int64, pos *Position)

//go:noescape
func searchLeaf(root *Root, norm int64, pos *Position)

//go:noescape
func findChild(node *Node, norm int64) (child int)

//go:noescape
func locateWindows(root *Root, norms []int64, windows *Batch)

//go:noescape
func prefetchParents(root *Root, norms []int64)

//go:noescape
func prefetchWrites(root *Root, norms []int64)

//go:noescape
func matchWindows(root *Root, norms []int64, windows *Batch)

//go:noescape
func predict(linear *LinearModel, norms []int64, slots []int32)

//go:noescape
func matchSlots(ref *LeafRef, stride uintptr, norm int64) (slots uint64, group int)

//go:noescape
func slotsBelow(ref *LeafRef, stride uintptr, low, high int64) (belowLow, belowHigh uint64)

//go:noescape
func descend(root *Root, encoding string, descent *Descent)

//go:noescape
func findEncoded(root *Root, encoding string) (payload Payload, absent bool)

// Only assembly calls these here, and tools that read only Go cannot see that.
var (
	_, _, _ = findPortable, floorPortable, ceilPortable
	_, _, _ = tryInsertPortable, searchLeafPortable, findChildPortable
	_, _    = locateWindowsPortable, matchWindowsPortable
	_, _    = tryInsertPointerPortable, tryDeletePortable
	_, _    = prefetchParentsPortable, prefetchWritesPortable
	_, _, _ = matchSlotsPortable, slotsBelowPortable, findEncodedPortable
)
