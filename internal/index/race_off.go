//go:build !race

package index

func noteRead(*uint64) {}
