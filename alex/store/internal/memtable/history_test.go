package memtable

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// With a step for each write, this would take five billion.
func TestEveryVersionOfAHotKey(t *testing.T) {
	const writes = 100_000
	var h history
	newest := slot{version: 2}
	for newest.version < 2*writes {
		newest = slot{version: newest.version + 2, link: 2 * h.add(newest)}
	}
	for version := range Version(2*writes + 2) {
		if s, found := h.asOf(newest, version); found != (version >= 2) || s.version != version&^1 {
			t.Fatalf("version %d sees write %d, %v", version, s.version, found)
		}
	}
	jumps := 0
	for p := h.at(newest.replaced()); p != &endOfChain; p = h.at(p.jump) {
		jumps++
	}
	require.Less(t, jumps, 20)
}
