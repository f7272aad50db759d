package alex

import (
	"unsafe"

	"github.com/alexmap/alexmap/internal/index"
)

// index returns m's only field, or nil if m is nil. With no test in it, the
// methods that call it are small enough to inline.
func (m *Map[K, V]) index() *index.Index[K, V] { return (*index.Index[K, V])(unsafe.Pointer(m)) }
