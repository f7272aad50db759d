package casts

import "unsafe"

type (
	alias   = unsafe.Pointer
	defined unsafe.Pointer
)

func address(n *int) unsafe.Pointer { return unsafe.Pointer(n) }
