package format

import (
	"io"
	"iter"
	"reflect"
)

// These put types on the package, as package alex does for its users.

func schemaFor[K, V any]() (*Schema, error) {
	return SchemaOf(reflect.TypeFor[K](), reflect.TypeFor[V]())
}

func writeChunks[K, V any](sink io.Writer, chunks iter.Seq2[[]K, []V]) (int64, error) {
	s, err := schemaFor[K, V]()
	if err != nil {
		return 0, err
	}
	w := s.NewWriter(sink)
	for keys, values := range chunks {
		if err := w.AddEntries(keys, values, len(keys)); err != nil {
			return w.Written(), err
		}
	}
	err = w.Finish()
	return w.Written(), err
}

func readerOf[K, V any](source io.Reader) (*Reader, error) {
	s, err := schemaFor[K, V]()
	if err != nil {
		return nil, err
	}
	return s.NewReader(source), nil
}

type typedFile[K, V any] struct{ *File }

func openAs[K, V any](source Source, size int64) (*typedFile[K, V], error) {
	s, err := schemaFor[K, V]()
	if err != nil {
		return nil, err
	}
	f, err := s.Open(source, size)
	return &typedFile[K, V]{f}, err
}

func (f *typedFile[K, V]) Get(key K) (V, bool, error) {
	q := f.Query()
	defer q.Close()
	Put(q.Key, key)
	found, err := q.Get()
	return Take[V](q.Value), found, err
}

func (f *typedFile[K, V]) find(move Move, key K) (K, V, bool, error) {
	q := f.Query()
	defer q.Close()
	Put(q.Key, key)
	found, err := q.Move(move)
	return Take[K](q.Key), Take[V](q.Value), found, err
}

func (f *typedFile[K, V]) scan(start Move, key K, step Move, yield func(K, V) bool) error {
	q := f.Query()
	defer q.Close()
	Put(q.Key, key)
	found, err := q.Move(start)
	for found && yield(Take[K](q.Key), Take[V](q.Value)) {
		found, err = q.Move(step)
	}
	return err
}

func (f *typedFile[K, V]) Floor(key K) (K, V, bool, error) { return f.find(Floor, key) }
func (f *typedFile[K, V]) Ceil(key K) (K, V, bool, error)  { return f.find(Ceil, key) }

func (f *typedFile[K, V]) Scan(lo K, yield func(K, V) bool) error {
	return f.scan(Ceil, lo, Next, yield)
}

func (f *typedFile[K, V]) ScanAll(yield func(K, V) bool) error {
	return f.scan(First, *new(K), Next, yield)
}

func (f *typedFile[K, V]) ScanBackward(hi K, yield func(K, V) bool) error {
	return f.scan(Floor, hi, Previous, yield)
}
