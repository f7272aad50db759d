package engine

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/bloom"
	"github.com/alexmap/alexmap/alex/store/internal/memtable"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
	"github.com/alexmap/alexmap/alex/store/internal/stack"
)

// An Importer writes the entries of an import, which reach it through its Coder.
type Importer struct {
	*format.Coder
	store      *Store
	writer     *stack.Writer
	overwrites overwriteCounter

	count    int64
	lastKey  uint64
	lastText []byte
	item     []byte
	err      error
}

// Add adds the Coder's entry, and reports whether more may follow.
func (in *Importer) Add() bool {
	if in.err == nil {
		in.err = in.add()
	}
	return in.err == nil
}

func (in *Importer) add() (err error) {
	key := in.Point()
	if in.count > 0 && key.Ordinal <= in.lastKey && key.Text <= string(in.lastText) {
		_ = in.DecodeKey(key) // it has just been encoded
		return fmt.Errorf("keys must strictly ascend, but the one at index %d, %.100s, does not", in.count, fmt.Sprint(reflect.ValueOf(in.Key).Elem()))
	}
	in.count++
	in.lastKey, in.lastText = key.Ordinal, append(in.lastText[:0], key.Text...)
	in.item, err = in.AppendValue(in.item[:0])
	if err != nil {
		return err
	}
	in.overwrites.growth += key.Weight(len(in.item))
	if err := in.overwrites.add(key); err != nil {
		return err
	}
	// One huge table could only be compacted with room for a copy of it all.
	if finished, open := in.writer.Weights(); open >= in.store.runWeight(finished) {
		if err := in.writer.EndRun(); err != nil {
			return err
		}
	}
	return in.writer.Add(key, in.item)
}

// Import makes the entries that fill adds the newest runs, all or nothing.
func (s *Store) Import(fill func(*Importer)) error {
	if err := s.upgrade(); err != nil {
		return err
	}
	s.flusher.Lock()
	defer s.flusher.Unlock()
	s.writer.Lock()
	defer s.writer.Unlock()
	if err := s.checkWritable(); err != nil {
		return err
	}
	err := s.drain()
	if err == nil {
		err = s.importRuns(fill)
	}
	if err != nil {
		s.wakeFlusher() // for a memtable that the failure leaves frozen
		return fmt.Errorf("alex: Import: %w", err)
	}
	return nil
}

func (s *Store) importRuns(fill func(*Importer)) error {
	in := &Importer{Coder: s.schema.NewCoder(), store: s}
	output, err := s.tables.Write(func(w *stack.Writer) error {
		v, err := s.pin()
		if err != nil {
			return err
		}
		defer v.stack.Release()
		in.writer, in.overwrites = w, overwriteCounter{view: v, text: s.shape.TextKeys}
		fill(in)
		if in.err != nil {
			return in.err
		}
		return in.overwrites.resolve()
	})
	if err != nil || in.count == 0 {
		return err
	}
	defer output.Release()
	// The output must be newer than every commit.
	if err := s.flushAll(); err != nil {
		return err
	}
	keys := int64(s.Len()) + in.count - in.overwrites.replaced
	push := func(old *stack.Stack) *stack.Stack { return old.Push(spans.Set{}, output, keys, in.overwrites.growth) }
	return s.install(noLog, push, func(v *view) {
		v.len, s.queue.len = int(keys), int(keys)
		s.flushes.err = nil
	})
}

// An overwriteCounter counts the entries of a view that some keys replace, and takes their
// weight off growth. It looks the keys up in batches.
type overwriteCounter struct {
	view             *view
	text             bool
	replaced, growth int64
	waiting          []memtable.Write
}

func (c *overwriteCounter) add(key format.Point) error {
	if c.view.len == 0 {
		return nil
	}
	key.Text = strings.Clone(key.Text)
	c.waiting = append(c.waiting, memtable.Write{Key: key, Hash: bloom.Hash(key, c.text)})
	if len(c.waiting) < memtable.BatchSize {
		return nil
	}
	return c.resolve()
}

// resolve looks up the keys that are waiting.
func (c *overwriteCounter) resolve() error {
	var weights [memtable.BatchSize]int64
	err := c.view.weigh(c.waiting, weights[:])
	for _, weight := range weights[:len(c.waiting)] {
		if weight > 0 {
			c.replaced++
			c.growth -= weight
		}
	}
	c.waiting = c.waiting[:0]
	return err
}
