package measure

import (
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/alexmap/alexmap/bench/internal/result"
)

// savedFiles is the temporary folder of the file workloads.
type savedFiles string

func (dir savedFiles) path(contender string) string { return filepath.Join(string(dir), contender) }

func (r *runner[K]) runFiles(contenders []string) (err error) {
	if !slices.ContainsFunc(contenders, func(contender string) bool { return r.enters(contender, Files) }) {
		return nil
	}
	temporary, err := os.MkdirTemp("", "alexmap-bench-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(temporary)) }()
	dir := savedFiles(temporary)

	steps := []struct {
		workload string
		rounds   int
		take     func(turn, savedFiles) error
	}{
		{"save", r.WriteRounds, r.timeSave},
		{"load", r.WriteRounds, r.timeLoad},
		{"open", r.Rounds, r.timeOpen},
	}
	for _, step := range steps {
		err := r.alternate(step.workload, contenders, step.rounds, func(t turn) error { return step.take(t, dir) })
		if err != nil {
			return err
		}
	}
	if err := r.releaseBuilt(); err != nil {
		return err
	}
	return r.runReadOnOwnStores("fileget", contenders, func(contender string) (store[K], error) {
		onFile := func(string) (store[K], error) { return newFileStore[K](contender, dir.path(contender)) }
		return r.loaded(onFile, contender, nil)
	})
}

func (r *runner[K]) timeSave(t turn, dir savedFiles) error {
	s, err := r.full(t.contender)
	if err != nil {
		return err
	}
	spent := r.heap.measure(func() { err = s.(saver).Save(dir.path(t.contender)) })
	if err != nil {
		return err
	}
	file, err := os.Stat(dir.path(t.contender))
	if err != nil {
		return err
	}
	r.record(t, result.Time, nanosPer(spent.elapsed, r.N))
	r.recordBytes(t, file.Size())
	r.record(t, result.ExtraHeap, float64(spent.allocated))
	return nil
}

func (r *runner[K]) timeLoad(t turn, dir savedFiles) error {
	if err := errors.Join(r.ensureSaved(t.contender, dir), r.built.release(t.contender)); err != nil {
		return err
	}
	s, err := r.newStore(t.contender)
	if err != nil {
		return err
	}
	spent := r.heap.measure(func() { err = s.(saver).LoadFile(dir.path(t.contender)) })
	if err != nil {
		return err
	}
	r.record(t, result.Time, nanosPer(spent.elapsed, r.N))
	r.record(t, result.ExtraHeap, float64(max(spent.allocated-spent.kept, 0)))
	return errors.Join(r.verify(s, nil, nil), s.Close())
}

func (r *runner[K]) timeOpen(t turn, dir savedFiles) error {
	if err := r.ensureSaved(t.contender, dir); err != nil {
		return err
	}
	s, err := newFileStore[K](t.contender, dir.path(t.contender))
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
func (r *runner[K]) ensureSaved(contender string, dir savedFiles) error {
	if _, err := os.Stat(dir.path(contender)); err == nil {
		return nil
	}
	s, err := r.full(contender)
	if err != nil {
		return err
	}
	return s.(saver).Save(dir.path(contender))
}
