package casts

import "unsafe"

type node struct{ children [2]unsafe.Pointer }

func inAssembly(p unsafe.Pointer)

func first(n *node) *int { return (*int)(n.children[0]) } // want "conversion from or to"
