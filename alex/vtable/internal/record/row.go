package record

// headSize makes a Row 32 bytes, which is half a cache line.
const headSize = 22

// Row is a record as a map holds it. The leading fields lie in the Row, and so
// in the map's leaf: reading them costs no cache miss beyond the search's.
// A Row never changes. Every field of the zero Row is NULL.
type Row struct {
	head       [headSize]byte
	headFields uint8 // the number of fields in head
	headBytes  uint8 // the number of bytes that they take
	tail       tail  // the other fields
}

// Pack returns a Row with a copy of a record, which must be well formed.
func Pack(record []byte) (row Row) {
	size := 0
	for size < len(record) {
		_, _, end := extent(record[size:])
		if size+end > headSize {
			break
		}
		size += end
		row.headFields++
	}
	row.headBytes = uint8(copy(row.head[:], record[:size]))
	for _, b := range record[size:] {
		if b != tagNull {
			row.tail = newTail(record[size:])
			break
		}
	}
	return row
}

// Tombstone returns a Row that stands for no record, and has no fields to read.
func Tombstone() Row { return Row{headFields: headSize + 1} }

// Size returns the length of what AppendTo adds.
func (r *Row) Size() int { return int(r.headBytes) + len(r.tail.bytes()) }

// AppendTo adds the row's record to buffer. NULLs at the end may be left out.
func (r *Row) AppendTo(buffer []byte) []byte {
	return append(append(buffer, r.head[:r.headBytes]...), r.tail.bytes()...)
}

// Field returns field i. A Text or Blob shares the memory of r.
func (r *Row) Field(i int) Value { return new(Reader).Field(r, i) }

// Reader reads the fields of one Row. It remembers its place, so that reading
// a wide row from left to right takes linear time.
type Reader struct {
	field, offset int // in the tail
}

// Field returns field i of r. A Text or Blob shares the memory of r.
func (p *Reader) Field(r *Row, i int) Value {
	if i < int(r.headFields) {
		return decode(r.head[skip(r.head[:], i):])
	}
	i -= int(r.headFields)
	if i < p.field {
		*p = Reader{}
	}
	rest := r.tail.bytes()
	p.field, p.offset = i, p.offset+skip(rest[p.offset:], i-p.field)
	if p.offset == len(rest) {
		return Value{}
	}
	return decode(rest[p.offset:])
}

// skip returns the length of a record's first n fields.
func skip(record []byte, n int) (size int) {
	for ; n > 0 && size < len(record); n-- {
		_, _, end := extent(record[size:])
		size += end
	}
	return size
}
