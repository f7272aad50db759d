package delta

import (
	"fmt"
	"iter"

	"github.com/alexmap/alexmap/alex/internal/format"
)

// BatchSize is how many writes to apply at once: enough to overlap their cache
// misses, and few enough that readers wait only microseconds.
const BatchSize = 64

var errMalformed = fmt.Errorf("%w: a record of the log holds a malformed write", format.ErrCorrupt)

// A Write sets or deletes a key.
type Write struct {
	Key     format.Point
	Hash    uint64 // of Key
	Value   []byte // encoded
	Deletes bool
}

// Append appends w as the log holds it.
func (w *Write) Append(log []byte, shape format.Shape) []byte {
	log = w.Key.Append(log, shape.TextKeys)
	if w.Deletes {
		return format.AppendCell(log, nil)
	}
	if w.Value == nil { // a value of no bytes
		return format.AppendCell(log, []byte{})
	}
	return format.AppendCell(log, w.Value)
}

// Decode yields the writes in log, without their hashes. Their values lie in log.
func Decode(log []byte, shape format.Shape) iter.Seq2[Write, error] {
	return func(yield func(Write, error) bool) {
		for len(log) > 0 {
			key, rest, keyOK := format.CutPoint(log, shape.TextKeys)
			value, rest, valueOK := format.CutCell(rest)
			if !keyOK || !valueOK || value != nil && !shape.IsValue(value) {
				yield(Write{}, errMalformed)
				return
			}
			if log = rest; !yield(Write{Key: key, Value: value, Deletes: value == nil}, nil) {
				return
			}
		}
	}
}
