package measure

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

const filesGroup = "files"

// fileGroup lists the workloads on saved maps.
func fileGroup() group {
	return group{name: filesGroup, accepts: func(r *runner) bool { return r.alexFile != nil }, workloads: []workload{
		{"save", "save the map to a file; per key, and the file's bytes", onlyAlex, func(r *runner, j job) error {
			return r.runRoundsOnFiles(j, r.WriteRounds, r.timeSave)
		}},
		{"load", "load a saved map; per key, like build", onlyAlex, func(r *runner, j job) error {
			return r.runRoundsOnFiles(j, r.WriteRounds, r.timeLoad)
		}},
		{"open", "open a saved map for queries in place", onlyAlex, func(r *runner, j job) error {
			return r.runRoundsOnFiles(j, r.Rounds, r.timeOpen)
		}},
		{
			"fileget", "look up a random key in a file, with a warm cache", onlyAlex.and(SQLite),
			readWorkload{probes: (*runner).presentProbes, call: getLoop, create: (*runner).fullFile, touchesPages: true}.run,
		},
	}}
}

// runRoundsOnFiles runs the rounds of a job, and passes each trial the path of its
// implementation's file.
func (r *runner) runRoundsOnFiles(j job, rounds int, runOne func(t trial, path string) error) error {
	dir, err := r.folder()
	if err != nil {
		return err
	}
	return r.runRounds(j, rounds, func(t trial) error { return runOne(t, filepath.Join(dir, t.impl)) })
}

// fullFile returns a map of every key that answers from a file.
func (r *runner) fullFile(impl string) (loop.Map, error) {
	dir, err := r.folder()
	if err != nil {
		return nil, err
	}
	onFile := func(string) (loop.Map, error) { return r.newFileMap(impl, filepath.Join(dir, impl)) }
	return r.bulkLoaded(onFile, impl, nil)
}

func (r *runner) timeSave(t trial, path string) error {
	m, err := r.fullMap(t.impl)
	if err != nil {
		return err
	}
	spent := r.heap.measure(func() { err = m.(loop.Saver).Save(path) })
	if err != nil {
		return err
	}
	file, err := os.Stat(path)
	if err != nil {
		return err
	}
	r.record(t, result.Time, nanosPer(spent.elapsed, r.N))
	r.recordBytes(t, file.Size())
	r.record(t, result.ExtraHeap, float64(spent.allocated))
	return nil
}

func (r *runner) timeLoad(t trial, path string) error {
	if err := errors.Join(r.ensureSaved(t.impl, path), r.built.release(t.impl)); err != nil {
		return err
	}
	m, err := r.newMap(t.impl)
	if err != nil {
		return err
	}
	spent := r.heap.measure(func() { err = m.(loop.Saver).LoadFile(path) })
	if err != nil {
		return err
	}
	r.record(t, result.Time, nanosPer(spent.elapsed, r.N))
	r.record(t, result.ExtraHeap, float64(max(spent.allocated-spent.kept, 0)))
	return errors.Join(r.verify(m, nil, nil), m.Close())
}

func (r *runner) timeOpen(t trial, path string) error {
	if err := r.ensureSaved(t.impl, path); err != nil {
		return err
	}
	m, err := r.newFileMap(t.impl, path)
	if err != nil {
		return err
	}
	spent := r.heap.measure(func() { err = m.(loop.Opener).Open() })
	if err != nil {
		return err
	}
	r.record(t, result.Time, float64(spent.elapsed))
	r.record(t, result.ExtraHeap, float64(spent.allocated))
	return errors.Join(r.verify(m, nil, nil), m.Close())
}

// ensureSaved writes the implementation's file if the save workload has not.
func (r *runner) ensureSaved(impl, path string) error {
	if _, err := os.Stat(path); err == nil {
		return nil
	}
	m, err := r.fullMap(impl)
	if err != nil {
		return err
	}
	return m.(loop.Saver).Save(path)
}
