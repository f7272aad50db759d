package measure

import (
	"errors"
	"os"
	"sync"
)

// Scratch tracks the temporary folders of the running workloads, so that an interrupt can remove
// them.
var Scratch scratch

type scratch struct {
	mu      sync.Mutex
	folders map[string]bool
}

func (s *scratch) make() (string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	path, err := os.MkdirTemp("", "alexmap-bench-")
	if err != nil {
		return "", err
	}
	if s.folders == nil {
		s.folders = map[string]bool{}
	}
	s.folders[path] = true
	return path, nil
}

func (s *scratch) remove(path string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.folders, path)
	return os.RemoveAll(path)
}

// Abandon removes the folders while their workloads run, for a process that is about to exit. It
// never unlocks, so a workload that then fails or asks for a folder blocks until the exit.
func (s *scratch) Abandon() (err error) {
	s.mu.Lock()
	for path := range s.folders {
		// A workload may add a file while the folder is being emptied.
		const attempts = 20
		failure := os.RemoveAll(path)
		for tried := 1; failure != nil && tried < attempts; tried++ {
			failure = os.RemoveAll(path)
		}
		err = errors.Join(err, failure)
	}
	return err
}
