package cli

import (
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/alexmap/alexmap/bench/internal/measure"
)

// exitInterrupted is what a shell reports for a program that Ctrl-C has ended.
const exitInterrupted = 130

// exitOnInterrupt makes Ctrl-C, SIGTERM and SIGHUP call finish, remove the temporary files and
// exit. A timed loop cannot poll for them, and may run for minutes, so the process does not wait
// for it. Calling stop removes the handler and calls finish.
func (c *command) exitOnInterrupt(finish func()) (stop func()) {
	signals := make(chan os.Signal, 1)
	for _, fatal := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(fatal) { // as under nohup
			signal.Notify(signals, fatal)
		}
	}
	go func() {
		if _, interrupted := <-signals; !interrupted {
			return
		}
		c.saving.Lock()
		// There is nowhere left to report a failure to write.
		_, _ = fmt.Fprintln(c.stderr, "\nbench: interrupted")
		finish()
		if err := measure.Scratch.Abandon(); err != nil {
			_, _ = fmt.Fprintln(c.stderr, "bench:", err)
		}
		os.Exit(exitInterrupted)
	}()
	return func() {
		signal.Stop(signals)
		close(signals)
		c.saving.Lock() // An interrupt that has begun ends the process.
		defer c.saving.Unlock()
		finish()
	}
}
