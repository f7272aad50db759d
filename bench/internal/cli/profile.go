package cli

import (
	"errors"
	"os"
	"runtime"
	"runtime/pprof"
)

// startProfile begins the profile that -profile names, if any.
func (c *command) startProfile() (stop func(), err error) {
	if c.profile == "" {
		return func() {}, nil
	}
	file, err := os.Create(c.profile + ".pprof")
	if err != nil {
		return nil, err
	}
	finish := func() error {
		pprof.StopCPUProfile()
		return nil
	}
	if c.profile == "mem" {
		runtime.MemProfileRate = 4096 // The default of 512 kB would miss small maps.
		finish = func() error { return pprof.Lookup("allocs").WriteTo(file, 0) }
	} else if err := pprof.StartCPUProfile(file); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return func() {
		if err := errors.Join(finish(), file.Close()); err != nil {
			c.outputErr = errors.Join(c.outputErr, err)
			return
		}
		c.printf("\nWrote %[1]s; read it with: go tool pprof %[1]s\n", file.Name())
	}, nil
}
