package measure

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/alexmap/alexmap/bench/internal/result"
)

const filesGroup = "files"

func fileGroup[K any]() group[K] {
	type on = runner[K]
	return group[K]{name: filesGroup, workloads: []workload[K]{
		{"save", "save the map to a file; per key, and the file's bytes", onlyAlex, func(r *on, j job) error {
			return r.alternateOnFiles(j, r.WriteRounds, r.timeSave)
		}},
		{"load", "load the saved file; per key, like build", onlyAlex, func(r *on, j job) error {
			return r.alternateOnFiles(j, r.WriteRounds, r.timeLoad)
		}},
		{"open", "open the saved file for queries in place", onlyAlex, func(r *on, j job) error {
			return r.alternateOnFiles(j, r.Rounds, r.timeOpen)
		}},
		{
			"fileget", "look up a random key in a file, with a warm cache", onlyAlex.and(SQLite),
			reading[K]{probes: (*on).presentProbes, loop: getLoop[K], create: (*on).filed, touches: true}.run,
		},
	}}
}

// alternateOnFiles gives each turn the path of its contender's file.
func (r *runner[K]) alternateOnFiles(j job, rounds int, take func(t turn, path string) error) error {
	dir, err := r.folder()
	if err != nil {
		return err
	}
	return r.alternate(j, rounds, func(t turn) error { return take(t, filepath.Join(dir, t.contender)) })
}

// filed returns a full store that answers from a file.
func (r *runner[K]) filed(contender string) (store[K], error) {
	dir, err := r.folder()
	if err != nil {
		return nil, err
	}
	onFile := func(string) (store[K], error) { return r.newFileStore(contender, filepath.Join(dir, contender)) }
	return r.loaded(onFile, contender, nil)
}

func (r *runner[K]) timeSave(t turn, path string) error {
	s, err := r.full(t.contender)
	if err != nil {
		return err
	}
	spent := r.heap.measure(func() { err = s.(saver).Save(path) })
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

func (r *runner[K]) timeLoad(t turn, path string) error {
	if err := errors.Join(r.ensureSaved(t.contender, path), r.built.release(t.contender)); err != nil {
		return err
	}
	s, err := r.newStore(t.contender)
	if err != nil {
		return err
	}
	spent := r.heap.measure(func() { err = s.(saver).LoadFile(path) })
	if err != nil {
		return err
	}
	r.record(t, result.Time, nanosPer(spent.elapsed, r.N))
	r.record(t, result.ExtraHeap, float64(max(spent.allocated-spent.kept, 0)))
	return errors.Join(r.verify(s, nil, nil), s.Close())
}

func (r *runner[K]) timeOpen(t turn, path string) error {
	if err := r.ensureSaved(t.contender, path); err != nil {
		return err
	}
	s, err := r.newFileStore(t.contender, path)
	if err != nil {
		return err
	}
	spent := r.heap.measure(func() { err = s.(opener).Open() })
	if err != nil {
		return err
	}
	r.record(t, result.Time, float64(spent.elapsed))
	r.record(t, result.ExtraHeap, float64(spent.allocated))
	return errors.Join(r.verify(s, nil, nil), s.Close())
}

// ensureSaved writes the contender's file if the save workload has not.
func (r *runner[K]) ensureSaved(contender, path string) error {
	if _, err := os.Stat(path); err == nil {
		return nil
	}
	s, err := r.full(contender)
	if err != nil {
		return err
	}
	return s.(saver).Save(path)
}
