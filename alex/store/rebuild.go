package store

import (
	"fmt"
	"io"
	"time"
)

// A rebuild that fails is tried again after a pause, which doubles.
const (
	firstPause   = 50 * time.Millisecond
	longestPause = 30 * time.Second
)

// rebuilds is how they have gone.
type rebuilds struct {
	done, failed int
	rounds       int   // counts every outcome, and every look that found none due
	err          error // of the last, if it failed
}

// Rebuild merges every commit so far into a new base, and returns when that is in
// place. Reads and writes go on meanwhile. A store does this by itself when its
// delta is large enough.
func (s *Store[K, V]) Rebuild() error {
	s.builder.Lock()
	defer s.builder.Unlock()
	if err := s.finishRebuild(); err != nil {
		return err
	}
	return s.rebuildIf(func(*view[K, V]) bool { return true })
}

// finishRebuild completes one that failed, or that a crash cut short. The caller
// holds the builder's lock.
func (s *Store[K, V]) finishRebuild() error {
	s.mu.Lock()
	err := s.writable()
	s.mu.Unlock()
	if err != nil || s.current.Load().frozen.Delta == nil {
		return err
	}
	return s.report(s.replaceBase(nil))
}

// rebuildIf follows finishRebuild.
func (s *Store[K, V]) rebuildIf(wanted func(*view[K, V]) bool) error {
	_ = s.folder.SyncLog() // so that writers wait for little; an error is final, and freeze has it
	s.writer.Lock()
	v := *s.current.Load()
	if v.active.size = v.active.Size(); !wanted(&v) {
		s.writer.Unlock()
		return nil
	}
	err := s.freeze()
	s.writer.Unlock()
	if err == nil {
		err = s.replaceBase(nil)
	}
	return s.report(err)
}

func (s *Store[K, V]) due(v *view[K, V]) bool {
	return v.active.size.Keys > s.options.deltaKeys(v.base.file.Len()) || v.active.size.Bytes > s.options.MaxDeltaBytes/2
}

func (s *Store[K, V]) wakeRebuilder() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// awaitRebuild asks for a rebuild at once, and returns its error. The caller holds mu.
func (s *Store[K, V]) awaitRebuild() error {
	s.wakeRebuilder()
	for round := s.rebuilds.rounds; s.rebuilds.rounds == round && !s.closing; {
		s.changed.Wait()
	}
	return s.rebuilds.err
}

func (s *Store[K, V]) rebuildInBackground() {
	var retry <-chan time.Time
	for pause := firstPause; ; {
		select {
		case <-s.stop:
			return
		case <-s.wake:
		case <-retry:
		}
		if err := s.rebuildIfDue(); err == nil || s.folder.Err() != nil {
			retry, pause = nil, firstPause
		} else {
			retry, pause = time.After(pause), min(2*pause, longestPause)
		}
	}
}

func (s *Store[K, V]) rebuildIfDue() error {
	s.builder.Lock()
	defer s.builder.Unlock()
	err := s.finishRebuild()
	if err == nil {
		err = s.rebuildIf(s.due)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.rebuilds.rounds++
	s.changed.Broadcast()
	return err
}

// report records the outcome of a rebuild.
func (s *Store[K, V]) report(err error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := &s.rebuilds
	if err == nil {
		r.done++
	} else {
		err = fmt.Errorf("alex: rebuilding the store: %w", err)
		r.failed++
	}
	// What is left to do falls to the goroutine: the next rebuild, or this one again.
	if err == nil && s.due(s.current.Load()) || err != nil && r.err == nil {
		s.wakeRebuilder()
	}
	r.err = err
	r.rounds++
	s.changed.Broadcast()
	return err
}

// freeze starts a new delta and a new log, unless a delta is frozen already. The
// caller holds the builder's lock and the writer's.
func (s *Store[K, V]) freeze() error {
	if err := s.drain(); err != nil || s.current.Load().frozen.Delta != nil {
		return err
	}
	if err := s.folder.Switch(); err != nil {
		return err
	}
	active := s.newLayer(s.current.Load().active.size.Keys)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.publish(func(v *view[K, V]) { v.active, v.frozen = active, layer{v.active.Delta, v.active.Size()} })
	return nil
}

// replaceBase merges the base and the frozen delta into a new base. The caller holds
// the builder's lock.
//
// An import adds its entries with put, and holds the writer's lock too. So it can merge
// the active delta, and freeze that only once the entries have proved sound.
func (s *Store[K, V]) replaceBase(put func(*output[K, V]) error) error {
	old, importing := *s.current.Load(), put != nil
	if !importing {
		old.active = layer{}
	}
	g, err := s.folder.Stage(func(base, filter io.Writer, salt uint32) error {
		return s.newOutput(base, filter, salt).write(&old, put)
	})
	if err != nil {
		return err
	}
	b, err := s.openBase(g)
	if err == nil {
		if importing {
			err = s.freeze()
		}
		if err == nil {
			err = s.folder.Install(g)
		}
		if err != nil {
			s.release(b)
		}
	}
	if err != nil {
		s.folder.Discard(g)
		return err
	}
	s.mu.Lock()
	s.publish(func(v *view[K, V]) {
		if v.base, v.frozen = b, (layer{}); importing {
			v.len, s.queue.len = b.file.Len(), b.file.Len()
		}
	})
	s.mu.Unlock()
	old.base.replaced.Store(true)
	s.release(old.base)
	return nil
}
