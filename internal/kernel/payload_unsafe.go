package kernel

import "unsafe"

// Payload is the address of what a slot holds beside its normalized key: a value, or a
// value followed by its key. It is opaque, so only a file that imports unsafe can
// convert it. The accessors are in package gapped.
type Payload *payload

type payload struct{}

func asNode(child unsafe.Pointer) *Node { return (*Node)(child) }
func asLeaf(child unsafe.Pointer) *Leaf { return (*Leaf)(child) }
