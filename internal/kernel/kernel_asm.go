//go:build (amd64 || arm64) && !purego

package kernel

import "github.com/alexmap/alexmap/internal/radix"

// These are in assembly. Each runs the current tier's code, or jumps to its Go twin. The
// exported function of the same name says what it does.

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

// prefetchParents starts to load what the search for each key will read in the lowest
// inner node.
//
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

// In this build only assembly calls these, which a linter that reads Go cannot see.
var (
	_, _, _ = findPortable, floorPortable, ceilPortable
	_, _, _ = tryInsertPortable, searchLeafPortable, findChildPortable
	_, _    = locateWindowsPortable, matchWindowsPortable
	_, _    = tryInsertPointerPortable, tryDeletePortable
	_, _    = prefetchParentsPortable, prefetchWritesPortable
	_, _, _ = matchSlotsPortable, slotsBelowPortable, findEncodedPortable
)

// The assembly knows only the layouts and constants that this package declares.
type (
	tieLevel  radix.Level
	tieBranch radix.Branch
)

const (
	digitGoesOn = radix.GoesOn
	manyDigits  = radix.ManyDigits
)

var _, _, _, _ = tieLevel{}, tieBranch{}, digitGoesOn, manyDigits
