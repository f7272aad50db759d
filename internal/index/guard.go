package index

import (
	"errors"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/order"
)

// Racing writes are caught as the built-in map catches them, at best effort and
// with no atomic. Each write leaves a mark of its own in Core.writer while it
// runs, so of two that overlap, one finds a mark at its start or another's at
// its end.

const (
	idle       = 0
	inCallback = 1 // a callback that must not write is running
	refusing   = 2
)

var errBroken = errors.New("the map is unusable after concurrent map writes")

// beginWrite starts a write, given a goroutineMark.
func (x *Core) beginWrite(token uintptr) {
	if x.writer != idle {
		x.refuse()
	}
	x.writer = token
	x.version++
}

func (x *Core) endWrite(token uintptr) {
	if x.writer != token {
		x.poison()
	}
	x.writer = idle
}

// endDeferredWrite ends a write, and must be deferred by the function that began it. A comparison
// function may panic, and leaves the index valid. Any other panic comes from reading what a
// racing write has half changed, so it is reported as that.
func (x *Core) endDeferredWrite(token uintptr) {
	if !x.compares() && recover() != nil {
		x.poison()
	}
	x.endWrite(token)
}

// compares reports whether a search calls the user's code.
func (x *Core) compares() bool { return x.layout != nil && x.layout.Kind() == order.Compared }

// MayPanic reports whether a key can cause a panic: in a comparison function, or
// because its type proves to have no order.
func (x *Core) MayPanic() bool { return x.layout == nil || x.compares() }

//go:noinline
func (x *Core) refuse() {
	x.refuseInCallback()
	x.poison()
}

func (x *Core) refuseInCallback() {
	if x.writer == inCallback {
		panic("alex: map written or cloned inside a callback that may only read it, or concurrent map writes, which need a lock or a SyncMap")
	}
}

// poison makes the index refuse all use. With no tree, every call comes to
// fewLen, so the paths through a tree need no test.
//
//go:noinline
func (x *Core) poison() {
	x.writer = refusing // so that a write under way, which may yet plant a tree, comes here too
	x.broken, x.tree = true, nil
	x.version++
	panic(gapped.ConcurrentWrites)
}

// freeze makes a write or a clone panic until thaw, while a callback of the user's runs.
func (x *Core) freeze() {
	if x.writer != idle {
		x.refuse()
	}
	x.writer = inCallback
}

// thaw ends a freeze.
func (x *Core) thaw() {
	if x.writer != inCallback {
		x.poison()
	}
	x.writer = idle
}

// ReadOnly calls f, during which a write or a clone panics.
func (x *Core) ReadOnly(f func()) {
	x.freeze()
	defer x.thaw()
	f()
}

func (x *Core) thawUnless(thawed *bool) {
	if !*thawed {
		x.thaw()
	}
}
