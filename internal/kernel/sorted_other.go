//go:build !(amd64 || arm64) || purego

package kernel

func aim(s *Sorted, code int64) int                 { return aimPortable(s, code) }
func guess(s *Sorted, code, bound int64) (int, int) { return guessPortable(s, code, bound) }
