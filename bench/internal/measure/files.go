package measure

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

const filesGroup = "files"

func fileGroup() group {
	return group{name: filesGroup, takes: func(r *runner) bool { return r.alexFile != nil }, workloads: []workload{
		{"save", "save the map to a file; per key, and the file's bytes", onlyAlex, func(r *runner, j job) error {
			return r.alternateOnFiles(j, r.WriteRounds, r.timeSave)
		}},
		{"load", "load the saved file; per key, like build", onlyAlex, func(r *runner, j job) error {
			return r.alternateOnFiles(j, r.WriteRounds, r.timeLoad)
		}},
		{"open", "open the saved file for queries in place", onlyAlex, func(r *runner, j job) error {
			return r.alternateOnFiles(j, r.Rounds, r.timeOpen)
		}},
		{
			"fileget", "look up a random key in a file, with a warm cache", onlyAlex.and(SQLite),
			reading{probes: (*runner).presentProbes, call: getLoop, create: (*runner).filed, touches: true}.run,
		},
	}}
}

// alternateOnFiles gives each turn the path of its contender's file.
func (r *runner) alternateOnFiles(j job, rounds int, take func(t turn, path string) error) error {
	dir, err := r.folder()
	if err != nil {
		return err
	}
	return r.alternate(j, rounds, func(t turn) error { return take(t, filepath.Join(dir, t.contender)) })
}

// filed returns a full store that answers from a file.
func (r *runner) filed(contender string) (loop.Store, error) {
	dir, err := r.folder()
	if err != nil {
		return nil, err
	}
	onFile := func(string) (loop.Store, error) { return r.newFileStore(contender, filepath.Join(dir, contender)) }
	return r.loaded(onFile, contender, nil)
}

func (r *runner) timeSave(t turn, path string) error {
	s, err := r.full(t.contender)
	if err != nil {
		return err
	}
	spent := r.heap.measure(func() { err = s.(loop.Saver).Save(path) })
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

func (r *runner) timeLoad(t turn, path string) error {
	if err := errors.Join(r.ensureSaved(t.contender, path), r.built.release(t.contender)); err != nil {
		return err
	}
	s, err := r.newStore(t.contender)
	if err != nil {
		return err
	}
	spent := r.heap.measure(func() { err = s.(loop.Saver).LoadFile(path) })
	if err != nil {
		return err
	}
	r.record(t, result.Time, nanosPer(spent.elapsed, r.N))
	r.record(t, result.ExtraHeap, float64(max(spent.allocated-spent.kept, 0)))
	return errors.Join(r.verify(s, nil, nil), s.Close())
}

func (r *runner) timeOpen(t turn, path string) error {
	if err := r.ensureSaved(t.contender, path); err != nil {
		return err
	}
	s, err := r.newFileStore(t.contender, path)
	if err != nil {
		return err
	}
	spent := r.heap.measure(func() { err = s.(loop.Opener).Open() })
	if err != nil {
		return err
	}
	r.record(t, result.Time, float64(spent.elapsed))
	r.record(t, result.ExtraHeap, float64(spent.allocated))
	return errors.Join(r.verify(s, nil, nil), s.Close())
}

// ensureSaved writes the contender's file if the save workload has not.
func (r *runner) ensureSaved(contender, path string) error {
	if _, err := os.Stat(path); err == nil {
		return nil
	}
	s, err := r.full(contender)
	if err != nil {
		return err
	}
	return s.(loop.Saver).Save(path)
}
