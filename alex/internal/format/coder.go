package format

import (
	"io"
	"reflect"
)

// A Coder converts keys to points and values to items, and back. It holds the
// buffers for that, so it serves one goroutine at a time.
type Coder[K, V any] struct {
	schema[K, V]
	shape Shape

	keyBuffer, entryBuffer []byte
	entry                  table
	// Codecs work on slices. Each use clears these, unless they hold no pointers.
	key   [1]K
	value [1]V

	batch     int
	runKeys   []K
	runValues []V
}

// NewCoder returns a Coder, or [ErrType] if a file cannot hold K or V.
func NewCoder[K, V any]() (*Coder[K, V], error) {
	s, err := newSchema[K, V]()
	if err != nil {
		return nil, err
	}
	c := &Coder[K, V]{schema: s, shape: Shape{s.order.isString(), s.values.width()}, batch: 1}
	// Decoding ahead pays only for types that do not allocate.
	if !s.order.isString() && s.values.width() != variableWidth {
		c.batch = max(blockBytes/2/int(reflect.TypeFor[K]().Size()+reflect.TypeFor[V]().Size()), 1)
	}
	return c, nil
}

// Clone returns a Coder with buffers of its own.
func (c *Coder[K, V]) Clone() *Coder[K, V] {
	return &Coder[K, V]{schema: c.schema, shape: c.shape, batch: c.batch}
}

// Shape returns the shape of K and V.
func (c *Coder[K, V]) Shape() Shape { return c.shape }

// Point returns the point of key. Its text is valid until the next call of Point.
func (c *Coder[K, V]) Point(key K) Point {
	c.key[0] = key
	if c.order.isString() {
		c.keyBuffer = c.natural.Append(emptied(c.keyBuffer), &c.key[0])
		clear(c.key[:])
		return Point{Text: textOf(c.keyBuffer)}
	}
	return Point{Ordinal: c.order.ordinalInMemory(memoryOf(c.key[:]))}
}

// emptied returns buffer for reuse, unless one huge entry has swollen it.
func emptied(buffer []byte) []byte {
	if cap(buffer) > maxPooledBuffer {
		return nil
	}
	return buffer[:0]
}

// AppendValue appends the item of a value.
func (c *Coder[K, V]) AppendValue(dst []byte, value V) ([]byte, error) {
	c.value[0] = value
	dst, err := c.values.encode(dst, c.value[:])
	clear(c.value[:])
	return dst, err
}

// Value decodes an item.
func (c *Coder[K, V]) Value(item []byte) (value V, err error) {
	c.entryBuffer = append(emptied(c.entryBuffer), item...) // so that item does not escape
	if _, err = c.entry.values.parse(c.entryBuffer, 1, c.shape.ValueWidth); err != nil {
		return value, err
	}
	if err = c.values.decode(c.value[:], &c.entry.values, 0); err == nil {
		value = c.value[0]
	}
	clear(c.value[:])
	return value, err
}

// Entry decodes a point and an item.
func (c *Coder[K, V]) Entry(p Point, item []byte) (key K, value V, err error) {
	c.entryBuffer = c.order.appendKey(emptied(c.entryBuffer), p)
	if _, err = c.entry.keys.parse(c.entryBuffer, 1, c.order.width); err != nil {
		return key, value, err
	}
	if err = c.keys.decode(c.key[:], &c.entry.keys, 0); err == nil {
		key = c.key[0]
		value, err = c.Value(item)
	}
	clear(c.key[:])
	return key, value, err
}

// Batch returns the most entries that [Coder.Decode] takes.
func (c *Coder[K, V]) Batch() int { return c.batch }

// Decode returns the entries of a run, in slices that its next call overwrites.
func (c *Coder[K, V]) Decode(run Run) ([]K, []V, error) {
	if c.runKeys == nil {
		c.runKeys, c.runValues = make([]K, c.batch), make([]V, c.batch)
	}
	keys, values := c.runKeys[:run.Len()], c.runValues[:run.Len()]
	return keys, values, c.decode(keys, values, run.block, run.from)
}

// NewWriter returns a Writer of a file of K and V.
func (c *Coder[K, V]) NewWriter(sink io.Writer) *Writer[K, V] { return c.writer(sink) }
