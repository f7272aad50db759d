//go:build (amd64 || arm64) && !purego

package kernel

//go:noescape
func aim(s *Sorted, code int64) (start int)

//go:noescape
func guess(s *Sorted, code, bound int64) (start, below int)

var _, _ = aimPortable, guessPortable // only assembly calls them
