package delta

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
	setStep    = 'S'
	deleteStep = 'D'
	rangeStep  = 'R'
	tallyStep  = 'T'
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

// A Step is one piece of a log: a range if Span is not nil, a tally if Tally is not,
// and otherwise a write.
type Step struct {
	Write
	Span  *spans.Span
	Tally *Tally
}

// Append appends w as the log holds it.
func (w *Write) Append(log []byte, shape format.Shape) []byte {
	if w.Deletes {
		return w.Key.Append(append(log, deleteStep), shape.TextKeys)
	}
	return append(w.Key.Append(append(log, setStep), shape.TextKeys), w.Value...)
}

// AppendRange appends the deletion of a span.
func AppendRange(log []byte, span spans.Span, shape format.Shape) []byte {
	return span.Hi.Append(span.Lo.Append(append(log, rangeStep), shape.TextKeys), shape.TextKeys)
}

// Append appends t as the log holds it.
func (t Tally) Append(log []byte) []byte {
	return binary.AppendVarint(binary.AppendVarint(append(log, tallyStep), t.Growth), t.Dropped)
}

// Decode yields the steps of a log of some version of the folder, without their
// hashes. Their values lie in log.
func Decode(log []byte, shape format.Shape, version int) iter.Seq2[Step, error] {
	cut := cutStep
	if version == 1 {
		cut = cutWriteOfVersion1
	}
	return func(yield func(Step, error) bool) {
		for len(log) > 0 {
			step, rest, ok := cut(log, shape)
			if !ok {
				yield(Step{}, errMalformed)
				return
			}
			log = rest
			if !yield(step, nil) {
				return
			}
		}
	}
}

func cutStep(log []byte, shape format.Shape) (s Step, rest []byte, ok bool) {
	if log[0] == tallyStep {
		growth, n := binary.Varint(log[1:])
		dropped, m := binary.Varint(log[1+max(n, 0):])
		return Step{Tally: &Tally{growth, dropped}}, log[1+max(n, 0)+max(m, 0):], n > 0 && m > 0
	}
	s.Key, rest, ok = format.CutPoint(log[1:], shape.TextKeys)
	if !ok {
		return s, nil, false
	}
	switch log[0] {
	case deleteStep:
		s.Deletes = true
		return s, rest, true
	case rangeStep:
		s.Span = &spans.Span{Lo: s.Key}
		s.Span.Hi, rest, ok = format.CutPoint(rest, shape.TextKeys)
		return s, rest, ok
	case setStep:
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

func cutWriteOfVersion1(log []byte, shape format.Shape) (Step, []byte, bool) {
	key, rest, keyOK := format.CutPoint(log, shape.TextKeys)
	value, rest, valueOK := format.CutCell(rest)
	return Step{Write: Write{Key: key, Value: value, Deletes: value == nil}}, rest, keyOK && valueOK && (value == nil || shape.IsValue(value))
}
