//go:build !unix

package kernel

import "testing"

// guardedBytes has no guard page here; the results are still checked.
func guardedBytes(_ *testing.T, size int, _ bool) []byte { return make([]byte, max(size, 16))[:size] }
