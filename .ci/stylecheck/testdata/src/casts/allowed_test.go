package casts

import "unsafe"

var inTest = unsafe.Pointer(new(int))
