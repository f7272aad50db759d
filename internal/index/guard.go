package index

import (
	"errors"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/order"
)

// Racing writes are caught as the built-in map catches them, at best effort and
// with no atomic. Each write leaves a token of its own in Core.writer while it
// runs, so of two that overlap, one finds a token at its start or another's at
// its end.

const (
	idle       = 0 // no write is under way
	inCallback = 1 // a callback that must not write is running
	refusing   = 2 // the index is broken
)

var errBroken = errors.New("the map is unusable after concurrent map writes")

// beginWrite starts a write, given a goroutineToken.
func (x *Core) beginWrite(token uintptr) {
	if x.writer != idle {
		x.refuse()
	}
	x.writer = token
	x.version++
}

// endWrite ends a write, and panics if another has overlapped it.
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

// refuse panics, because a write has begun in a read-only callback or during another write.
//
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

// poison makes the index refuse all use, and panics. With no tree, every later call comes to
// smallLen, so the paths through a tree need no test.
//
//go:noinline
func (x *Core) poison() {
	x.writer = refusing // so that a write under way, which may yet install a tree, comes here too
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

// thawUnless ends a freeze if a panic has kept its caller from doing so.
func (x *Core) thawUnless(thawed *bool) {
	if !*thawed {
		x.thaw()
	}
}
