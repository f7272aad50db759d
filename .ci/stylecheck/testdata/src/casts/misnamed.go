package casts

import "unsafe" // want "not named"

func misnamed(n *int) { _ = unsafe.Pointer(n) }
