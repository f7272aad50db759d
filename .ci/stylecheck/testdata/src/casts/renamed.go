package casts

import raw "unsafe" // want "not named"

const word = raw.Sizeof(0)
