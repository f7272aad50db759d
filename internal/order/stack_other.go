//go:build !(amd64 || arm64) || purego

package order

// KeysStayOnStack is false: only assembly can tell the stack from the heap, so
// here the compiler moves what a key points to, in case a comparison keeps it.
const KeysStayOnStack = false

// Retainable returns key in a form that a comparison function may keep.
func Retainable[K any](key K) K { return key }
