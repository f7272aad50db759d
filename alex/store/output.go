package store

import (
	"io"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/bloom"
)

// An output writes a new base and its filter: the entries of an old view, and any
// that are put among them.
type output[K, V any] struct {
	old    merge[K, V]
	base   *format.Writer
	filter *bloom.Writer // or nil
}

func (s *Store[K, V]) newOutput(base, filter io.Writer, salt uint32) *output[K, V] {
	out := &output[K, V]{base: s.schema.NewWriter(base)}
	if s.options.FilterBits > 0 {
		out.filter = bloom.NewWriter(filter, s.shape.TextKeys, s.options.FilterBits, salt)
	}
	return out
}

// write writes the whole of both files. If there is a fill, it may call put.
func (out *output[K, V]) write(old *view[K, V], fill func(*output[K, V]) error) error {
	defer out.old.base.Close()
	err := out.old.seek(old, nil, false)
	if err == nil && fill != nil {
		err = fill(out)
	}
	if err == nil {
		err = out.copyBefore(nil)
	}
	if err != nil {
		return err
	}
	return out.finish()
}

// put adds an entry in its place, instead of any old one with that key.
func (out *output[K, V]) put(key *format.Point, value []byte) error {
	if err := out.copyBefore(key); err != nil {
		return err
	}
	return out.add(*key, value)
}

// copyBefore copies old entries up to end, or all that are left if end is nil.
func (out *output[K, V]) copyBefore(end *format.Point) error {
	for {
		run, write, err := out.old.next(end)
		switch {
		case write != nil:
			err = out.add(write.Key, write.Value.Bytes())
		case run.Len() > 0:
			if err = out.base.AddRun(run); err == nil && out.filter != nil {
				err = out.filter.AddRun(run)
			}
		default:
			return err
		}
		if err != nil {
			return err
		}
	}
}

func (out *output[K, V]) add(key format.Point, value []byte) error {
	if err := out.base.Add(key, value); err != nil || out.filter == nil {
		return err
	}
	return out.filter.Add(key)
}

func (out *output[K, V]) finish() error {
	if err := out.base.Finish(); err != nil || out.filter == nil {
		return err
	}
	return out.filter.Finish()
}
