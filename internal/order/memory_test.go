//go:build !race

package order

import (
	"net/netip"
	"strings"
	"testing"
	"time"
)

// Under the race detector a sync.Pool drops items, so this file is left out.

func TestLookupsDoNotAllocate(t *testing.T) {
	type key struct {
		Name []byte
		At   time.Time
		Host netip.Addr
		Tags []string
	}
	composite, blobs := natural[key](t), natural[[]byte](t)
	for _, name := range []string{"short", "\x00\x01", strings.Repeat("long\x00", 5000)} {
		allocations := testing.AllocsPerRun(100, func() {
			var onStack [8]byte
			var buffer Buffer
			blob := onStack[:]
			a := key{Name: blob, At: now, Host: netip.IPv6Loopback(), Tags: []string{name, string(blob)}}
			b := a
			if composite.Encode(&a, &buffer) == "" || !composite.Equal(&a, &b) || composite.CompareAt(&a, &b) != 0 ||
				len(blobs.Encode(&blob, &buffer)) != len(blob) {
				t.Error("a key differs from its copy")
			}
			buffer.Release()
		})
		if allocations != 0 {
			t.Errorf("%v allocations with a field of %d bytes", allocations, len(name))
		}
	}
}

func TestCopySlicesAllocatesOnlySlices(t *testing.T) {
	events, blobs, blob := natural[event](t), natural[[]byte](t), make([]byte, 40)
	if n := testing.AllocsPerRun(100, func() { events.CopySlices(event{ID: "id"}) }); n != 0 {
		t.Errorf("%v allocations for a key with no slice", n)
	}
	if n := testing.AllocsPerRun(100, func() { blobs.CopySlices(blob) }); n != 1 {
		t.Errorf("%v allocations for a byte slice", n)
	}
}
