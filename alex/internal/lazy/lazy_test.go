package lazy

import (
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestFirstUseBesideCopies(t *testing.T) {
	for range 200 {
		var p Pointer[atomic.Int32]
		var users sync.WaitGroup
		for range 4 {
			users.Go(func() { p.Get().Add(1) })
			users.Go(func() {
				copied := p
				copied.Get().Load()
			})
		}
		users.Wait()
		copied := p
		require.Same(t, p.Get(), copied.Get())
		require.EqualValues(t, 4, p.Get().Load())
	}
}
