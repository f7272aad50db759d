// Package lazy allocates a shared value on first use, for types whose zero value
// must be ready and which must also have methods with value receivers.
package lazy

import (
	"sync/atomic"
	"unsafe"
)

// Pointer points to a T from its first use on. Copies made after that share the T.
//
// Unlike an [atomic.Pointer] it may be copied at any time, as a call of a method
// with a value receiver does. It is one word that changes once, so a copy is
// either unused or whole; and the T is all zeros when published, so the copier
// has no earlier write to miss. T must do its own synchronization.
type Pointer[T any] struct{ target unsafe.Pointer }

// Get returns the T. Any number of goroutines may call it at once.
func (p *Pointer[T]) Get() *T {
	target := atomic.LoadPointer(&p.target)
	if target == nil {
		target = publish(&p.target, unsafe.Pointer(new(T)))
	}
	observe(target)
	return (*T)(target)
}

// Peek returns the T, or nil before its first use. Unlike Get, it inlines.
func (p *Pointer[T]) Peek() *T {
	target := atomic.LoadPointer(&p.target)
	observe(target)
	return (*T)(target)
}
