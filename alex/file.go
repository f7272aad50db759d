package alex

import (
	"fmt"
	"io"
	"os"
	"reflect"

	"github.com/alexmap/alexmap/alex/internal/atomicfile"
	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/internal/mapped"
)

// Errors about saved maps. Test for them with [errors.Is].
var (
	// ErrCorrupt means that a file is damaged, cut short, or not a saved map.
	ErrCorrupt = format.ErrCorrupt
	// ErrType means that a file's entries do not fit the key and value types
	// asked for, that one of those types cannot be saved, or that the map has a
	// comparison function.
	ErrType = format.ErrType
	// ErrVersion means that a file is in a format newer than this package.
	ErrVersion = format.ErrVersion
)

// WriteTo writes m to w in the format of [Map.Save], and returns the number of
// bytes written. It counts as a read of m.
//
// The keys must be in their natural order: a file cannot record a comparison
// function. V may be made of booleans, numbers, strings, times, arrays, slices, maps,
// pointers, structs with no unexported field, and types that implement
// [encoding.BinaryMarshaler] and [encoding.BinaryUnmarshaler]. Any other map gives
// [ErrType] before a byte is written. A value with a cycle gives it too.
func (m *Map[K, V]) WriteTo(w io.Writer) (int64, error) { return m.untyped().writeTo(w) }

// ReadFrom replaces m's entries with those of the saved map in r, which it reads
// to the end, and returns the number of bytes read. On error m is unchanged. A map
// with a comparison function gives [ErrType].
func (m *Map[K, V]) ReadFrom(r io.Reader) (int64, error) { return m.untyped().readFrom(r) }

// Save writes m to the file at path, durably. Even after a crash, path holds the
// old file or the new one, never a mixture. See [Map.WriteTo] for the types that
// can be saved.
//
// Save follows the symbolic links that the system would, and keeps an existing
// file's permissions. It refuses a read-only file with [io/fs.ErrPermission], and
// anything that a rename cannot replace, such as a pipe or an unlinked file: use
// WriteTo for those.
func (m *Map[K, V]) Save(path string) error { return m.untyped().save(path) }

// Load reads the map saved at path, and checks every byte of the file. K and V
// must have the kinds, widths, field order and desc tags that were saved. Fields
// may have been renamed, and the structs in V may have gained fields at their ends,
// which load as zero. A field that has moved gives [ErrType], unless the file is of
// format version 1 or 2, which have no names to check.
func Load[K, V any](path string) (*Map[K, V], error) {
	m := new(Map[K, V])
	if err := m.untyped().load(path); err != nil {
		return nil, err
	}
	return m, nil
}

// schema returns the file schema of m's types, or [ErrType] if no file can hold m.
func (m *untypedMap) schema() (*format.Schema, error) {
	if m.form != nil && m.form.Natural() == nil {
		return nil, fmt.Errorf("%w: a file holds keys in their natural order, but this map has a comparison function", ErrType)
	}
	return format.SchemaOf(m.key, m.value)
}

// writableSchema returns the schema for writing m. It refuses a value type that can only
// be read from older files.
func (m *untypedMap) writableSchema() (*format.Schema, error) {
	schema, err := m.schema()
	if err != nil {
		return nil, err
	}
	return schema, schema.Writable()
}

func (m *untypedMap) writeTo(w io.Writer) (int64, error) {
	schema, err := m.writableSchema()
	if err != nil {
		return 0, err
	}
	writer := schema.NewWriter(w)
	m.batches(m.batchSize(), func(keys, values any, n int) bool {
		err = writer.AddEntries(keys, values, n)
		return err == nil
	})
	if err == nil {
		err = writer.Finish()
	}
	return writer.Written(), err
}

func (m *untypedMap) readFrom(source io.Reader) (int64, error) {
	schema, err := m.schema()
	if err != nil {
		return 0, err
	}
	r := schema.NewReader(source)
	err = m.replace(r)
	return r.BytesRead(), err
}

func (m *untypedMap) save(path string) error {
	if _, err := m.writableSchema(); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := m.writeTo(w)
		return err
	})
}

func (m *untypedMap) load(path string) error {
	source, err := os.Open(path)
	if err != nil {
		return err
	}
	defer closeUnwritten(source)
	_, err = m.readFrom(source)
	return err
}

// closeUnwritten closes a file that was only read, where a failure loses nothing.
func closeUnwritten(f io.Closer) { _ = f.Close() }

// A File answers queries from a saved map without loading it. Get one from
// [Open]. Any number of goroutines may use it at once.
//
// A query checks all that it reads, and gives [ErrCorrupt] rather than a wrong
// answer, even if the file is changed or cut short while open.
type File[K, V any] struct {
	file *format.File
}

// Open opens the map saved at path for queries. K and V are as for [Load]. It
// reads only the two ends of the file; [File.Verify] checks the rest. The file
// must be a regular one: use Load for a pipe.
func Open[K, V any](path string) (*File[K, V], error) {
	file, err := openFile(path, reflect.TypeFor[K](), reflect.TypeFor[V]())
	if err != nil {
		return nil, err
	}
	return &File[K, V]{file}, nil
}

// openFile is the part of [Open] that needs no type parameters, and so is compiled once.
func openFile(path string, key, value reflect.Type) (file *format.File, err error) {
	source, err := mapped.Open(path)
	if err != nil {
		return nil, err
	}
	schema, err := format.SchemaOf(key, value)
	if err == nil {
		file, err = schema.Open(source, source.Size())
	}
	if err != nil {
		closeUnwritten(source)
	}
	return file, err
}

// Len returns the number of entries.
func (f *File[K, V]) Len() int { return f.file.Len() }

// Get returns the value of key, and whether key is present.
func (f *File[K, V]) Get(key K) (V, bool, error) {
	q := f.file.Query()
	format.Put(q.Key, key)
	found, err := q.Get()
	value := format.Take[V](q.Value)
	q.Close()
	return value, found, err
}

// Floor returns the entry with the greatest key ≤ key, and whether there is one.
func (f *File[K, V]) Floor(key K) (K, V, bool, error) { return f.find(format.Floor, &key) }

// Ceil returns the entry with the least key ≥ key, and whether there is one.
func (f *File[K, V]) Ceil(key K) (K, V, bool, error) { return f.find(format.Ceil, &key) }

// Min returns the entry with the least key, and false if the file has none.
func (f *File[K, V]) Min() (K, V, bool, error) { return f.find(format.First, nil) }

// Max returns the entry with the greatest key, and false if the file has none.
func (f *File[K, V]) Max() (K, V, bool, error) { return f.find(format.Last, nil) }

// find returns the entry that move finds. from is nil for a move that needs no key.
func (f *File[K, V]) find(move format.Move, from *K) (K, V, bool, error) {
	q := f.file.Query()
	if from != nil {
		format.Put(q.Key, *from)
	}
	found, err := q.Move(move)
	key, value := format.Take[K](q.Key), format.Take[V](q.Value)
	q.Close()
	return key, value, found, err
}

// Scan calls yield on each entry whose key is ≥ lo, in ascending order, until
// yield returns false. Entries yielded before an error are sound. The callback
// may use f.
func (f *File[K, V]) Scan(lo K, yield func(K, V) bool) error {
	return f.scan(format.Ceil, &lo, format.Next, yield)
}

// ScanAll calls yield on each entry, in ascending order, until yield returns false.
// Entries yielded before an error are sound. The callback may use f.
func (f *File[K, V]) ScanAll(yield func(K, V) bool) error {
	return f.scan(format.First, nil, format.Next, yield)
}

// ScanBackward calls yield on each entry whose key is ≤ hi, in descending order, until
// yield returns false. Entries yielded before an error are sound. The callback may use f.
func (f *File[K, V]) ScanBackward(hi K, yield func(K, V) bool) error {
	return f.scan(format.Floor, &hi, format.Previous, yield)
}

// scan yields the entry that start finds, and then each that step finds. from is nil if
// start needs no key.
func (f *File[K, V]) scan(start format.Move, from *K, step format.Move, yield func(K, V) bool) error {
	q := f.file.Query()
	if from != nil {
		format.Put(q.Key, *from)
	}
	found, err := q.Move(start)
	for found && yield(format.Take[K](q.Key), format.Take[V](q.Value)) {
		found, err = q.Move(step)
	}
	q.Close()
	return err
}

// Verify checks every byte of the file, as [Load] does, without building a map.
func (f *File[K, V]) Verify() error { return f.file.Verify() }

// Close closes the file. After it, every method but Len returns an error that
// matches [io/fs.ErrClosed].
func (f *File[K, V]) Close() error { return f.file.Close() }
