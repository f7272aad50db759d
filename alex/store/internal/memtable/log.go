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

// Each step of a log starts with one of these.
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

// A Tally is what writes did to the layers below, which only their lookups showed.
type Tally struct {
	Growth  int64 // of the weight of the store's entries
	Dropped int64 // keys that ranges deleted
}

// A Op is one piece of a log: a range if Span is not nil, a tally if Tally is not,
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

// Decode yields the steps of a log of some version of the folder, without their
// hashes. Their values lie in log.
func Decode(log []byte, shape format.Shape, version int) iter.Seq2[Op, error] {
	cut := cutOp
	if version == 1 {
		cut = cutWriteOfVersion1
	}
	return func(yield func(Op, error) bool) {
		for len(log) > 0 {
			step, rest, ok := cut(log, shape)
			if !ok {
				yield(Op{}, errMalformed)
				return
			}
			log = rest
			if !yield(step, nil) {
				return
			}
		}
	}
}

func cutOp(log []byte, shape format.Shape) (s Op, rest []byte, ok bool) {
	if log[0] == tallyOp {
		growth, n := binary.Varint(log[1:])
		dropped, m := binary.Varint(log[1+max(n, 0):])
		return Op{Tally: &Tally{growth, dropped}}, log[1+max(n, 0)+max(m, 0):], n > 0 && m > 0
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

func cutWriteOfVersion1(log []byte, shape format.Shape) (Op, []byte, bool) {
	key, rest, keyOK := format.CutPoint(log, shape.TextKeys)
	value, rest, valueOK := format.CutCell(rest)
	return Op{Write: Write{Key: key, Value: value, Deletes: value == nil}}, rest, keyOK && valueOK && (value == nil || shape.IsValue(value))
}
