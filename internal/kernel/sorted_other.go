//go:build !(amd64 || arm64) || purego

package kernel

func prefetchSorted(s *Sorted, norm int64) int          { return prefetchSortedPortable(s, norm) }
func guessRank(s *Sorted, norm, bound int64) (int, int) { return guessRankPortable(s, norm, bound) }
