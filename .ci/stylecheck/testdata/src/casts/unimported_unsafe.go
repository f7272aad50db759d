package casts

func unimported(n *int) uintptr { return uintptr(address(n)) } // want "conversion from or to"
