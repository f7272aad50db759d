package format

// A Query goes through a File an entry at a time, for typed code. It takes keys from
// the Key of its Coder, and leaves there the entry that it lands on.
type Query struct {
	*Coder
	cursor cursor
}

// A Move is a way for a Query to find an entry.
type Move uint8

// The moves. Floor and Ceil read Key. Next and Previous follow a move that landed.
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

// Close gives back the query's buffers.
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
func (q *Query) Move(move Move) (landed bool, err error) {
	c := &q.cursor
	switch move {
	case Next:
		landed, err = c.next()
	case Previous:
		landed, err = c.previous()
	case First:
		landed, err = c.first()
	case Last:
		landed, err = c.last()
	case Floor:
		landed, err = c.floor(q.Point().view())
	case Ceil:
		landed, err = c.ceil(q.Point().view())
	}
	if !landed || err != nil {
		return false, err
	}
	err = q.clearOnError(q.schema.decode(q.key, q.value, &c.block, c.entry))
	return err == nil, err
}
