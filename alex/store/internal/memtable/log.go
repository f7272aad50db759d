package memtable

import (
	"encoding/binary"
	"fmt"
	"iter"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
)

// BatchSize is how many writes to apply at once: enough to overlap their cache
// misses, and few enough that readers wait only microseconds.
const BatchSize = 64

// CurrentEncoding is the version of the folder since which logs are encoded as they are written.
const CurrentEncoding = 2

// Each operation in a log starts with one of these.
const (
	setOp    = 'S'
	deleteOp = 'D'
	rangeOp  = 'R'
	tallyOp  = 'T'
)

var errMalformed = fmt.Errorf("%w: a record of the log holds a malformed write", format.ErrCorrupt)

// A Write sets or deletes a key.
type Write struct {
	Key     format.Point
	Hash    uint64 // of Key
	Value   []byte // encoded
	Deletes bool
}

// A Tally is the effect of some writes on the whole store. Finding it took lookups in the
// tables, so the log records it, and a replay need not repeat those.
type Tally struct {
	Growth  int64 // of the weight of the store's entries
	Dropped int64 // keys that ranges deleted
}

// An Op is one operation of a log: a range if Span is not nil, a tally if Tally is not,
// and otherwise a write.
type Op struct {
	Write
	Span  *spans.Span
	Tally *Tally
}

// Append appends w as the log holds it.
func (w *Write) Append(log []byte, shape format.Shape) []byte {
	if w.Deletes {
		return w.Key.Append(append(log, deleteOp), shape.TextKeys)
	}
	return append(w.Key.Append(append(log, setOp), shape.TextKeys), w.Value...)
}

// AppendRange appends the deletion of a span.
func AppendRange(log []byte, span spans.Span, shape format.Shape) []byte {
	return span.Hi.Append(span.Lo.Append(append(log, rangeOp), shape.TextKeys), shape.TextKeys)
}

// Append appends t as the log holds it.
func (t Tally) Append(log []byte) []byte {
	return binary.AppendVarint(binary.AppendVarint(append(log, tallyOp), t.Growth), t.Dropped)
}

// Decode yields the operations of a log of some version of the folder, without their
// hashes. Their values lie in log.
func Decode(log []byte, shape format.Shape, version int) iter.Seq2[Op, error] {
	cut := cutOp
	if version == 1 {
		cut = cutWriteOfVersion1
	}
	return func(yield func(Op, error) bool) {
		for len(log) > 0 {
			op, rest, ok := cut(log, shape)
			if !ok {
				yield(Op{}, errMalformed)
				return
			}
			log = rest
			if !yield(op, nil) {
				return
			}
		}
	}
}

// cutOp decodes the first operation of a log.
func cutOp(log []byte, shape format.Shape) (s Op, rest []byte, ok bool) {
	if log[0] == tallyOp {
		growth, rest, growthOK := cutVarint(log[1:])
		dropped, rest, droppedOK := cutVarint(rest)
		return Op{Tally: &Tally{growth, dropped}}, rest, growthOK && droppedOK
	}
	s.Key, rest, ok = format.CutPoint(log[1:], shape.TextKeys)
	if !ok {
		return s, nil, false
	}
	switch log[0] {
	case deleteOp:
		s.Deletes = true
		return s, rest, true
	case rangeOp:
		s.Span = &spans.Span{Lo: s.Key}
		s.Span.Hi, rest, ok = format.CutPoint(rest, shape.TextKeys)
		return s, rest, ok
	case setOp:
		size := shape.ValueWidth
		if size < 0 {
			_, after, isCell := format.CutCell(rest)
			size, ok = len(rest)-len(after), isCell
		}
		if ok && size <= len(rest) {
			s.Value = rest[:size]
			return s, rest[size:], true
		}
	}
	return s, nil, false
}

func cutVarint(data []byte) (value int64, rest []byte, ok bool) {
	value, size := binary.Varint(data)
	return value, data[max(size, 0):], size > 0
}

// cutWriteOfVersion1 decodes a key and a cell, which is nil for a delete.
func cutWriteOfVersion1(log []byte, shape format.Shape) (Op, []byte, bool) {
	key, rest, keyOK := format.CutPoint(log, shape.TextKeys)
	value, rest, valueOK := format.CutCell(rest)
	write := Write{Key: key, Value: value, Deletes: value == nil}
	return Op{Write: write}, rest, keyOK && valueOK && (write.Deletes || shape.IsValue(value))
}

// ShrinkDeletes returns a log with the same effect and as few operations as it can: ranges
// are joined, and the deletes within them left out. It reports false if log sets a key.
func ShrinkDeletes(log []byte, shape format.Shape) (shrunk []byte, ok bool) {
	var (
		ranges spans.Set
		tally  Tally
	)
	for op, err := range Decode(log, shape, CurrentEncoding) {
		switch {
		case op.Span != nil:
			ranges = ranges.With(*op.Span)
		case op.Tally != nil:
			tally.Growth += op.Tally.Growth
			tally.Dropped += op.Tally.Dropped
		case err != nil || !op.Deletes:
			return nil, false
		}
	}
	for span := range ranges.From(format.Point{}) {
		shrunk = AppendRange(shrunk, span, shape)
	}
	for op, err := range Decode(log, shape, CurrentEncoding) {
		if err != nil {
			return nil, false
		}
		if op.Deletes && !ranges.Has(op.Key) {
			shrunk = op.Append(shrunk, shape)
		}
	}
	return tally.Append(shrunk), true
}
