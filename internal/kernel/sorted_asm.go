//go:build (amd64 || arm64) && !purego

package kernel

//go:noescape
func prefetchSorted(s *Sorted, norm int64) (start int)

//go:noescape
func guessRank(s *Sorted, norm, bound int64) (start, below int)

var _, _ = prefetchSortedPortable, guessRankPortable // only assembly calls them
