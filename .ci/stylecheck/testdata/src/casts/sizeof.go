package casts

import "unsafe" // want "not named"

type padded struct{ _ [unsafe.Sizeof(0)]byte }
