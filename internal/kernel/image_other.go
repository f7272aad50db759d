//go:build !amd64 || purego

package kernel

import "unsafe"

func land(root *Root, image string, landing *Landing) { landPortable(root, image, landing) }

func findImage(root *Root, image string) (unsafe.Pointer, bool) {
	return findImagePortable(root, image)
}
