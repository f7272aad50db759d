package alexloop

import (
	"errors"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/bench/internal/loop"
)

// fileLoops runs lookups on a saved map, in place. Close reports a failed read.
type fileLoops[K any] struct {
	path    string
	file    *alex.File[K, uint64]
	readErr error
}

func (l *fileLoops[K]) Len() int { return l.file.Len() }

func (l *fileLoops[K]) Load(e loop.Entries) error {
	keys, values := loop.Unpack[K, uint64](e)
	m, err := alex.FromSorted(keys, values)
	if err != nil {
		return err
	}
	if err := m.Save(l.path); err != nil {
		return err
	}
	return l.Open()
}

func (l *fileLoops[K]) Open() (err error) {
	l.file, err = alex.Open[K, uint64](l.path)
	return err
}

func (l *fileLoops[K]) Get(keys loop.List) (sum uint64) {
	for _, key := range loop.Items[K](keys) {
		value, _, err := l.file.Get(key)
		if err != nil {
			l.readErr = err
			break
		}
		sum += value
	}
	return sum
}

func (l *fileLoops[K]) Close() error {
	if l.file == nil {
		return nil
	}
	return errors.Join(l.readErr, l.file.Close())
}
