package cache

import (
	"encoding/binary"
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/shadow"
)

// history is the latest version of a table, and the way back to some before it.
type history struct {
	rows   *rows.Table
	head   shadow.Head
	dirty  bool // rows has writes that head has not
	writer *Writer

	steps []step
	undo  []byte // for each write, the record that it replaced and then a trailer
}

// step leads back to a version: by undoing the writes from start on, last to first.
type step struct {
	before shadow.Head
	start  int
}

const (
	trailerSize = 12 // the id, and one more than the record's length or 0 for no row
	stepSize    = 80
)

// beginStep starts a step away from the head, unless one is under way.
func (l *history) beginStep() {
	if !l.dirty {
		l.steps, l.dirty = append(l.steps, step{l.head, len(l.undo)}), true
	}
}

// endStep ends the step.
func (l *history) endStep(head shadow.Head) {
	l.beginStep()
	l.head, l.dirty = head, false
}

// recordUndo keeps what a write has replaced.
func (l *history) recordUndo(id int64, old *record.Row) {
	l.beginStep()
	if need := old.Size() + trailerSize; cap(l.undo)-len(l.undo) < need {
		l.undo = slices.Grow(l.undo, len(l.undo)+need) // append would copy a long one four times as often
	}
	length := 0
	if *old != record.Tombstone() {
		l.undo, length = old.AppendTo(l.undo), old.Size()+1
	}
	l.undo = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint64(l.undo, uint64(id)), uint32(length))
}

// find returns the step that leads back to a version, len(l.steps) if the rows are at it, or -1.
func (l *history) find(head *shadow.Head) int {
	if !l.dirty && l.head == *head {
		return len(l.steps)
	}
	i := len(l.steps) - 1
	for i >= 0 && l.steps[i].before != *head {
		i--
	}
	return i
}

// ancestorOf returns the latest version that head may follow.
func (l *history) ancestorOf(head *shadow.Head) (shadow.Head, bool) {
	if head.Follows(&l.head) {
		return l.head, true
	}
	for _, s := range slices.Backward(l.steps) {
		if head.Follows(&s.before) {
			return s.before, true
		}
	}
	return shadow.Head{}, false
}

// revert takes t, which is l.rows or a clone of it, back through the steps from i on.
func (l *history) revert(t *rows.Table, i int) *rows.Table {
	if i == len(l.steps) {
		return t
	}
	for undo := l.undo[l.steps[i].start:]; len(undo) > 0; {
		trailer, row := undo[len(undo)-trailerSize:], record.Tombstone()
		undo = undo[:len(undo)-trailerSize]
		if length := int(binary.LittleEndian.Uint32(trailer[8:])) - 1; length >= 0 {
			row, undo = record.Pack(undo[len(undo)-length:]), undo[:len(undo)-length]
		}
		t.Put(int64(binary.LittleEndian.Uint64(trailer)), row)
	}
	return t
}

// rewind takes the line itself back through the steps from i on.
func (l *history) rewind(i int) {
	l.revert(l.rows, i)
	l.dropSteps(i)
}

// dropSteps drops the steps from i on, which the rows have left.
func (l *history) dropSteps(i int) {
	if i < len(l.steps) {
		l.head, l.dirty, l.undo, l.steps = l.steps[i].before, false, l.undo[:l.steps[i].start], l.steps[:i]
	}
}

// sizeFrom returns the bytes that the steps from i on take.
func (l *history) sizeFrom(i int) int64 {
	if i == len(l.steps) {
		return 0
	}
	return int64(len(l.undo)-l.steps[i].start) + int64(len(l.steps)-i)*stepSize
}

// trim forgets the oldest steps once they take a good part of the table's size.
// To go back further then costs less by loading.
func (l *history) trim() {
	const least = 256 << 10
	limit := max(least, l.rows.Bytes()/4)
	if l.sizeFrom(0) <= limit && int64(cap(l.undo)) <= 4*limit {
		return
	}
	first := 0
	for l.sizeFrom(first) > limit/2 {
		first++
	}
	start := len(l.undo)
	if first < len(l.steps) {
		start = l.steps[first].start
	}
	l.steps, l.undo = append([]step(nil), l.steps[first:]...), append([]byte(nil), l.undo[start:]...)
	for i := range l.steps {
		l.steps[i].start -= start
	}
}
