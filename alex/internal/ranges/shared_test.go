package ranges

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestFirstUseBesideCopies(t *testing.T) {
	for range 200 {
		var s Shared
		var users sync.WaitGroup
		for range 4 {
			users.Go(func() { s.State().doublings.Add(1) })
			users.Go(func() {
				copied := s
				copied.State().doublings.Load()
			})
		}
		users.Wait()
		copied := s
		require.Same(t, s.State(), copied.State())
		require.EqualValues(t, 4, s.State().doublings.Load())
	}
}
