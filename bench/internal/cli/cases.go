package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/keyfile"
	"github.com/alexmap/alexmap/bench/internal/machine"
	"github.com/alexmap/alexmap/bench/internal/measure"
	"github.com/alexmap/alexmap/bench/internal/plan"
	"github.com/alexmap/alexmap/bench/internal/report"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// chosenEntries returns the cases that the flags ask for.
func (c *command) chosenEntries() ([]plan.Entry, error) {
	var entries []plan.Entry
	add := func(data string, n int, keys dataset.Set, workloads []string) {
		if impls := supporting(c.impls, workloads); len(impls) > 0 {
			entries = append(entries, plan.Entry{Case: measure.Case{
				Data: data, N: n, Keys: keys, Pointers: c.values == pointerValues, Workloads: workloads, Implementations: impls,
				Seed: c.seed, Rounds: c.rounds, WriteRounds: c.rounds,
				Goroutines: cmp.Or(c.goroutines, runtime.GOMAXPROCS(0)),
			}})
		}
	}
	onDataSets := slices.DeleteFunc(slices.Clone(c.workloads), measure.IsStreamed)
	if c.keyFile != "" {
		keys, err := c.readKeys(c.keyFile, c.keyOptions)
		add(keyfile.Label(c.keyFile), 0, keys, onDataSets)
		return entries, err
	}
	for _, n := range c.sizes {
		for _, data := range c.data {
			add(data, n, nil, onDataSets)
		}
		for _, workloads := range streamedCases(c.workloads) {
			add(measure.Streamed, n, nil, workloads)
		}
	}
	return entries, nil
}

// streamedCases divides the streamed workloads among cases. Each that is in no group gets its own
// case, since it also records rows named after other workloads, such as get, and those must not
// collide.
func streamedCases(workloads []string) (cases [][]string) {
	var grouped []string
	for _, name := range workloads {
		switch w, _ := measure.FindWorkload(name); {
		case !measure.IsStreamed(name):
		case w.Group == "":
			cases = append(cases, []string{name})
		default:
			grouped = append(grouped, name)
		}
	}
	return append(cases, grouped)
}

// readKeys reads a key file, and prints the notes on how it was read.
func (c *command) readKeys(path string, opts keyfile.Options) (dataset.Set, error) {
	keys, notes, err := keyfile.Read(path, opts)
	if err != nil {
		return nil, err
	}
	if n := keys.Len(); n > measure.MaxKeys {
		return nil, fmt.Errorf("%s holds %d keys, and the benchmark takes 1 to %d", path, n, measure.MaxKeys)
	}
	for _, note := range notes {
		c.say(keyfile.Label(path) + ": " + note)
	}
	return keys, nil
}

// publish runs a plan and writes its results folder.
func (c *command) publish(entries []plan.Entry) error {
	jsonFile := filepath.Join(c.resultsDir, report.JSONFile)
	if c.keyDir == "" {
		c.printf("Leaving out the real key sets, which need -keydir.\n")
		entries = slices.DeleteFunc(entries, func(entry plan.Entry) bool { return entry.FromFile })
	}
	if c.sections != nil {
		entries = slices.DeleteFunc(entries, func(entry plan.Entry) bool {
			return !slices.ContainsFunc(plan.Sections, func(s plan.Section) bool {
				return s.Title == entry.Section && slices.Contains(c.sections, s.Name)
			})
		})
	}
	if len(entries) == 0 {
		return errors.New("that leaves no case to measure; -repeat takes only the first page's, and real keys need -keydir")
	}
	if err := c.readEarlier(jsonFile, entries); err != nil {
		return err
	}
	for i, entry := range entries {
		if !entry.FromFile {
			continue
		}
		keys, err := c.readKeys(filepath.Join(c.keyDir, entry.Data), keyfile.Options{Type: entry.KeyType})
		if err != nil {
			return err
		}
		entries[i].Keys = keys
	}
	if err := os.MkdirAll(c.resultsDir, 0o777); err != nil {
		return err
	}
	if _, err := c.measureAll(entries, jsonFile); err != nil {
		return err
	}
	return c.render(c.resultsDir)
}

// readEarlier reads the results that -repeat or -sections adds to, checks that this run may join
// them, and sets c.addToEarlier.
func (c *command) readEarlier(jsonFile string, entries []plan.Entry) error {
	if !c.repeat && c.sections == nil {
		return nil
	}
	here := machine.Describe()
	earlier, err := result.Read(jsonFile)
	if err == nil {
		err = earlier.Machine.CheckSame(here)
	}
	switch {
	case c.repeat:
		for _, entry := range entries {
			err = cmp.Or(err, earlier.CheckRepeat(entry.Section, here.Commit))
		}
		if err != nil {
			return fmt.Errorf("-repeat needs a run of -results to add to: %w", err)
		}
		c.addToEarlier = earlier.WithRepeat
	case err == nil:
		c.addToEarlier = earlier.WithSections
	case !errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("-sections keeps the other sections of %s; remove that file to start afresh: %w", jsonFile, err)
	}
	return nil
}

// checkWritable reports a bad output path, so that it is found before the run. It leaves an
// existing file as it is.
func checkWritable(path string) error {
	_, statErr := os.Lstat(path)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	err = file.Close()
	if errors.Is(statErr, fs.ErrNotExist) {
		err = errors.Join(err, os.Remove(path))
	}
	return err
}
