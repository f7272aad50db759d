//go:build !(amd64 || arm64) || purego

package kernel

import "unsafe"

func detectTier() uint8 { return tierPortable }

func find(root *Root, code int64) unsafe.Pointer           { return findPortable(root, code) }
func floor(root *Root, code int64) (unsafe.Pointer, int64) { return floorPortable(root, code) }
func ceil(root *Root, code int64) (unsafe.Pointer, int64)  { return ceilPortable(root, code) }
func seek(root *Root, code int64, spot *Spot)              { seekPortable(root, code, spot) }
func place(root *Root, code int64, p *Placement)           { placePortable(root, code, p) }
func placeBare(root *Root, code int64, p *Placement)       { placePortable(root, code, p) }

func probe(root *Root, code int64, spot *Spot)         { probePortable(root, code, spot) }
func route(node *Node, code int64) int                 { return routePortable(node, code) }
func locate(root *Root, codes []int64, windows *Batch) { locatePortable(root, codes, windows) }
func approach(root *Root, codes []int64)               { approachPortable(root, codes) }
func warm(root *Root, codes []int64)                   { warmPortable(root, codes) }
func match(root *Root, codes []int64, windows *Batch)  { matchPortable(root, codes, windows) }
func predict(line *Line, codes []int64, slots []int32) { predictPortable(line, codes, slots) }

func placePointer(root *Root, code int64, p *PointerPlacement) { placePointerPortable(root, code, p) }

func sieve(ref *Ref, stride uintptr, code int64) (uint64, int) {
	return sievePortable(ref, stride, code)
}

func divide(ref *Ref, stride uintptr, low, high int64) (uint64, uint64) {
	return dividePortable(ref, stride, low, high)
}

func land(root *Root, image string, landing *Landing) { landPortable(root, image, landing) }

func findImage(root *Root, image string) (unsafe.Pointer, bool) {
	return findImagePortable(root, image)
}

func remove(root *Root, code int64, owner uint64) unsafe.Pointer {
	return removePortable(root, code, owner)
}

func passTexts(texts *Texts, slots uint64, text string, from int) (uint64, bool) {
	return passTextsPortable(texts, slots, text, from)
}
