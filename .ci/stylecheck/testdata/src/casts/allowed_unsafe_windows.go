package casts

import "unsafe"

const size = unsafe.Sizeof(0)
