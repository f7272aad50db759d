//go:build !(amd64 || arm64) || purego

package kernel

func sieve(ref *Ref, stride uintptr, code int64) (uint64, int) {
	return sievePortable(ref, stride, code)
}

func divide(ref *Ref, stride uintptr, low, high int64) (uint64, uint64) {
	return dividePortable(ref, stride, low, high)
}
