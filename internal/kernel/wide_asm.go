//go:build (amd64 || arm64) && !purego

package kernel

//go:noescape
func sieve(ref *Ref, stride uintptr, code int64) (slots uint64, group int)

//go:noescape
func divide(ref *Ref, stride uintptr, low, high int64) (belowLow, belowHigh uint64)

// Only assembly calls these here, and tools that read only Go cannot see that.
var _, _ = sievePortable, dividePortable
