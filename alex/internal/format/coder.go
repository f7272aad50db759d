package format

// A Coder converts keys to Points and values to items, and back. It holds the buffers for
// that, so it serves one goroutine at a time.
//
// Generic code passes in a key or a value with [Put], and gets one out with [Take]. That
// way the caller's variables do not escape to the heap, and the Coder needs no type
// parameters.
type Coder struct {
	// Key is a *K and Value a *V. A method that reads one, or fails, leaves it zero.
	Key, Value any
	// Keys is a []K and Values a []V, once Decode has been called.
	Keys, Values any

	schema                   *Schema
	key, value, keys, values array // the memory of the four fields above
	batch                    int   // the length of Keys and Values

	keyBuffer, entryBuffer []byte
	entry                  columns
}

// Put stores value in slot, which is the Key or Value of a [Coder].
func Put[T any](slot any, value T) { *slot.(*T) = value }

// Take returns what is in slot, the Key or Value of a [Coder], and leaves it zero.
func Take[T any](slot any) (value T) {
	p := slot.(*T)
	value, *p = *p, value
	return value
}

// batchBytes is the most memory that a batch of decoded entries takes: about half a block.
const batchBytes = blockBytes / 2

// NewCoder returns a Coder with buffers of its own.
func (s *Schema) NewCoder() *Coder {
	c := &Coder{schema: s, key: newArray(s.keyType, 1), value: newArray(s.valueType, 1), batch: 1}
	c.Key, c.Value = c.key.at(0).Addr().Interface(), c.value.at(0).Addr().Interface()
	// Decoding ahead of a loop that may stop early pays only for types that do not allocate.
	if !s.order.isString() && s.values.width() != variableWidth {
		c.batch = max(batchBytes/s.entrySize(), 1)
	}
	return c
}

// Shape returns the shape of the encoded entries.
func (c *Coder) Shape() Shape { return c.schema.Shape() }

// Point encodes Key. The result's text is valid until the next call of Point.
func (c *Coder) Point() Point {
	s := c.schema
	if s.order.isString() {
		c.keyBuffer = s.keyEncoding.Append(resetBuffer(c.keyBuffer), c.key.key(0))
		c.key.at(0).SetZero()
		return Point{Text: textOf(c.keyBuffer)}
	}
	number := c.key.bytes()
	ordinal := s.order.ordinalInMemory(number)
	storeNative(number, 0)
	return Point{Ordinal: ordinal}
}

// resetBuffer empties a buffer for reuse. It drops one that a huge entry has made large.
func resetBuffer(buffer []byte) []byte {
	if cap(buffer) > maxPooledBuffer {
		return nil
	}
	return buffer[:0]
}

// AppendValue encodes Value, and appends the item to dst.
func (c *Coder) AppendValue(dst []byte) ([]byte, error) {
	defer c.value.at(0).SetZero()
	if err := c.schema.unwritable; err != nil {
		return nil, err
	}
	return c.schema.values.encode(dst, c.value)
}

// DecodeValue sets Value from an item.
func (c *Coder) DecodeValue(item []byte) error {
	err := c.parseItem(item, c.schema)
	if err == nil {
		err = c.schema.values.decode(c.value, &c.entry.values, 0)
	}
	return c.clearOnError(err)
}

// parseItem makes c.entry.values a column of one item, which was written under stored.
func (c *Coder) parseItem(item []byte, stored *Schema) error {
	c.entryBuffer = append(resetBuffer(c.entryBuffer), item...) // so that item does not escape
	_, err := c.entry.values.parse(c.entryBuffer, 1, stored.values.width())
	return err
}

// DecodeKey sets Key from a point.
func (c *Coder) DecodeKey(p Point) error {
	s := c.schema
	c.entryBuffer = s.order.appendKey(resetBuffer(c.entryBuffer), p)
	_, err := c.entry.keys.parse(c.entryBuffer, 1, s.order.width)
	if err == nil {
		err = s.keys.decode(c.key, &c.entry.keys, 0)
	}
	return c.clearOnError(err)
}

// DecodeEntry sets Key and Value.
func (c *Coder) DecodeEntry(p Point, item []byte) error {
	if err := c.DecodeKey(p); err != nil {
		return err
	}
	return c.DecodeValue(item)
}

// clearOnError returns err. If that is not nil, it first zeroes Key and Value, which may
// be partly decoded.
func (c *Coder) clearOnError(err error) error {
	if err != nil {
		c.clear()
	}
	return err
}

func (c *Coder) clear() {
	c.key.at(0).SetZero()
	c.value.at(0).SetZero()
}

// Upgrade converts an item that was written under stored, a result of [Schema.Stored], to
// the encoding of c's schema, and appends it to dst.
func (c *Coder) Upgrade(dst, item []byte, stored *Schema) ([]byte, error) {
	if c.schema.sameItems(stored) {
		return append(dst, item...), nil
	}
	if err := c.parseItem(item, stored); err != nil {
		return nil, err
	}
	return c.upgrade(dst, &c.entry.values, 0, stored)
}

// upgrade decodes item i under stored, and appends it encoded under c's schema.
func (c *Coder) upgrade(dst []byte, items *column, i int, stored *Schema) ([]byte, error) {
	defer c.value.at(0).SetZero()
	if err := stored.values.decode(c.value, items, i); err != nil {
		return nil, err
	}
	values := c.schema.values
	if byParts, ok := values.(planCodec); ok {
		byParts.upgrading = true
		return byParts.encode(dst, c.value)
	}
	return values.encode(dst, c.value)
}

// Batch returns the length of the longest run that [Coder.Decode] accepts.
func (c *Coder) Batch() int { return c.batch }

// Decode puts the entries of a run at the start of Keys and Values.
func (c *Coder) Decode(run Run) error {
	if c.Keys == nil {
		c.keys, c.values = newArray(c.schema.keyType, c.batch), newArray(c.schema.valueType, c.batch)
		c.Keys, c.Values = c.keys.backing.slice.Interface(), c.values.backing.slice.Interface()
	}
	if run.Len() == 0 {
		return nil
	}
	return run.schema.decode(c.keys.slice(0, run.Len()), c.values.slice(0, run.Len()), run.block, run.from)
}
