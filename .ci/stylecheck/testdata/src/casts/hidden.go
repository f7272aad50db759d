package casts

func hidden(n *int) {
	_ = (*uint)(address(n)) // want "conversion from or to"
	_ = alias(n)            // want "conversion from or to"
	_ = defined(n)          // want "conversion from or to"
	_ = (*int)(nil)
	_ = address(n)
}
