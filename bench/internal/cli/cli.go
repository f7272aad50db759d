// Package cli is the benchmark's command line. [Main] parses the flags (flags.go), turns them into
// cases (cases.go), measures each with package measure, and prints it with package report.
package cli

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"
	"time"

	"github.com/alexmap/alexmap/bench/internal/machine"
	"github.com/alexmap/alexmap/bench/internal/measure"
	"github.com/alexmap/alexmap/bench/internal/plan"
	"github.com/alexmap/alexmap/bench/internal/report"
	"github.com/alexmap/alexmap/bench/internal/result"
	"github.com/alexmap/alexmap/internal/kernel"
)

// The exit statuses.
const (
	exitOK = iota
	exitFailed
	exitUsage
)

// A command is one run of the benchmark.
type command struct {
	options
	stdout, stderr io.Writer
	// outputErr is the first failure to write the output.
	outputErr error
	// memory is the number of bytes that the cases may use.
	memory uint64
	// addToEarlier, if set, merges this run with the runs that the results folder holds.
	addToEarlier func(result.Run) result.Run
	// saving is held while a file is written, which an interrupt must not cut short.
	saving sync.Mutex
}

// Main runs the benchmark with the given arguments, and returns its exit status.
func Main(args []string, stdout, stderr io.Writer) int {
	o, err := parseOptions(args)
	c := command{options: o, stdout: stdout, stderr: stderr, memory: machine.AvailableMemory()}
	status := exitUsage
	switch {
	case errors.Is(err, flag.ErrHelp):
		c.printf("%s", usage())
		return exitOK
	case err != nil:
		err = fmt.Errorf("%w\nRun with -help for the flags", err)
	default:
		if err = c.run(); err == nil {
			err = c.outputErr
		}
		status = exitFailed
	}
	if err == nil {
		return exitOK
	}
	_, _ = fmt.Fprintln(stderr, "bench:", err) // There is nowhere left to report a failure.
	return status
}

func (c *command) printf(format string, args ...any) {
	_, err := fmt.Fprintf(c.stdout, format, args...)
	c.outputErr = cmp.Or(c.outputErr, err)
}

// say prints a sentence, over several lines if need be.
func (c *command) say(sentence string) { c.printf("%s\n", report.Wrap(sentence, 2)) }

func (c *command) run() error {
	switch {
	case c.renderDir != "":
		return c.render(c.renderDir)
	case c.repeat:
		return c.publish(plan.Repeated())
	case c.resultsDir != "":
		return c.publish(plan.Entries())
	}
	entries, err := c.chosenEntries()
	if err != nil {
		return err
	}
	if c.plotFile != "" {
		if err := c.plot(entries); err != nil || !c.measures {
			return err
		}
	}
	run, err := c.measureAll(entries, c.jsonFile)
	if err == nil {
		c.printf("\n%s\nEvery implementation's answers were checked.\n", report.Legend(run))
	}
	return err
}

// render rewrites the pages and charts of a results folder from its JSON.
func (c *command) render(dir string) error {
	run, err := result.Read(filepath.Join(dir, report.JSONFile))
	if err != nil {
		return err
	}
	if err := report.Write(dir, run); err != nil {
		return err
	}
	c.printf("Wrote the report and charts to %s.\n", dir)
	return nil
}

// measureAll runs the cases in turn. It saves the output files after each, so that an interrupted
// run keeps what it has measured.
func (c *command) measureAll(entries []plan.Entry, jsonFile string) (result.Run, error) {
	run := result.Run{Machine: machine.Describe()}
	for i := range entries {
		entries[i].Memory = c.memory
		if err := entries[i].CheckMemory(); err != nil {
			return run, err
		}
	}
	for _, path := range []string{jsonFile, c.benchstatFile} {
		if path == "" {
			continue
		}
		if err := checkWritable(path); err != nil {
			return run, err
		}
	}
	// Without a limit, the collector lets the heap grow to twice what is live.
	const heapPercent = 80
	oldLimit := debug.SetMemoryLimit(-1) // A negative argument only reads the limit.
	debug.SetMemoryLimit(min(int64(c.memory/100*heapPercent), oldLimit))
	defer debug.SetMemoryLimit(oldLimit)
	stopProfile, err := c.startProfile()
	if err != nil {
		return run, err
	}
	defer c.exitOnInterrupt(stopProfile)()

	c.say(report.Machine(run.Machine))
	if ignored := kernel.IgnoredRequest(); ignored != "" {
		c.say(ignored)
	}
	c.printf("%s", report.HowToRead)
	began := time.Now()
	for i, entry := range entries {
		spinner := newProgress(c.stderr, fmt.Sprintf("[%d/%d] %s", i+1, len(entries), entry.Data))
		entry.Progress = spinner.step
		measured, err := measure.Run(entry.Case)
		spinner.clear()
		if err != nil {
			return run, err
		}
		entries[i].Keys = nil // Its keys would slow every later collection.
		measured.Section = entry.Section
		run.Cases = append(run.Cases, measured)
		c.printf("\n%s", report.Text(measured))
		if c.resultsDir != "" {
			c.printf("Case %d of %d took %.1fs; %s so far.\n", i+1, len(entries), measured.Seconds, time.Since(began).Round(time.Second))
		}
		if err := c.save(run, jsonFile); err != nil {
			return run, err
		}
	}
	return run, nil
}

// save writes the run so far to the files that were asked for.
func (c *command) save(run result.Run, jsonFile string) error {
	c.saving.Lock()
	defer c.saving.Unlock()
	if c.benchstatFile != "" {
		if err := os.WriteFile(c.benchstatFile, []byte(report.Benchstat(run)), 0o666); err != nil {
			return err
		}
	}
	if jsonFile == "" {
		return nil
	}
	if c.addToEarlier != nil {
		run = c.addToEarlier(run)
	}
	return run.Write(jsonFile)
}
