package ranges

import (
	"sync/atomic"
	"unsafe"
)

// Shared points to a State from its first use on. Copies made after that share it.
//
// Unlike an [atomic.Pointer] it may be copied at any time, as a call of a method
// with a value receiver does. It is one word that changes once, so a copy is
// either unused or whole; and the State is all zeros when published, so the copier
// has no earlier write to miss.
type Shared struct{ state unsafe.Pointer }

// State returns the State. Any number of goroutines may call it at once.
func (s *Shared) State() *State {
	state := atomic.LoadPointer(&s.state)
	if state == nil {
		state = publish(&s.state, unsafe.Pointer(new(State)))
	}
	observe(state)
	return (*State)(state)
}

// peek returns the State, or nil before its first use. It is small enough to inline.
func (s *Shared) peek() *State {
	state := atomic.LoadPointer(&s.state)
	observe(state)
	return (*State)(state)
}

// directoryPointer is an atomic pointer to a directory. An [atomic.Pointer] would have
// its methods compiled again in every package that uses a SyncMap.
type directoryPointer struct{ address unsafe.Pointer }

func (p *directoryPointer) Load() *directory { return (*directory)(atomic.LoadPointer(&p.address)) }

func (p *directoryPointer) Store(d *directory) { atomic.StorePointer(&p.address, unsafe.Pointer(d)) }

// storeFirst stores d, unless a directory has been stored already.
func (p *directoryPointer) storeFirst(d *directory) {
	atomic.CompareAndSwapPointer(&p.address, nil, unsafe.Pointer(d))
}
