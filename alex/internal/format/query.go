package format

// A Query looks up entries of a File one at a time, for generic code. It reads the key to
// look for from its Coder's Key, and leaves the entry that it finds in Key and Value. It
// serves one goroutine.
type Query struct {
	*Coder
	cursor cursor
}

// A Move is a way for a Query to find an entry.
type Move uint8

// The moves. Floor and Ceil read Key. Next and Previous follow a move that found an entry.
const (
	First Move = iota
	Last
	Floor
	Ceil
	Next
	Previous
)

// Query returns a query, which must be closed.
func (f *File) Query() *Query {
	if q, ok := f.queries.Get().(*Query); ok {
		return q
	}
	return &Query{f.schema.NewCoder(), cursor{file: f}}
}

// Close returns q to its file's pool. It must not be used afterwards.
func (q *Query) Close() {
	if c := &q.cursor; !c.hasHugeBuffer() && cap(q.keyBuffer) <= maxPooledBuffer {
		c.file.queries.Put(q)
	}
}

// Get sets Value to the value of Key, and reports whether there is one.
func (q *Query) Get() (bool, error) {
	found, err := q.cursor.seek(q.Point().view())
	return q.cursor.decodeFound(found, err, q.Coder)
}

// Move sets Key and Value to the entry that it finds, and reports whether there is one.
func (q *Query) Move(move Move) (found bool, err error) {
	c := &q.cursor
	switch move {
	case Next:
		found, err = c.next()
	case Previous:
		found, err = c.previous()
	case First:
		found, err = c.first()
	case Last:
		found, err = c.last()
	case Floor:
		found, err = c.floor(q.Point().view())
	case Ceil:
		found, err = c.ceil(q.Point().view())
	}
	if !found || err != nil {
		return false, err
	}
	err = q.clearOnError(q.schema.decode(q.key, q.value, &c.block, c.entry))
	return err == nil, err
}
