package cache

import (
	"encoding/binary"
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/shadow"
)

// history is the latest version of a table, with an undo log that leads back to some earlier ones.
// Unless it is dirty, rows is the version that head names. The database's lock guards it.
type history struct {
	rows   *rows.Table
	head   shadow.Head
	dirty  bool    // rows has writes that are not yet part of head
	writer *Writer // the transaction that is changing rows, if any

	steps []step // oldest first
	undo  []byte // for each write, the record that it replaced and then a trailer
}

// step is the writes between one version and the next. Undoing those in the log from start on, last
// to first, leads back to the version before.
type step struct {
	before shadow.Head
	start  int
}

const (
	trailerSize = 8 + 4 // the row's id, and then one more than the record's length, or 0 if there was no row
	stepSize    = 80    // the bytes of a step in memory

	// The undo log may take a quarter of the table's size: beyond that, to load an old version
	// costs less than to keep the way back. A small table still gets minUndoBytes.
	undoShare    = 4
	minUndoBytes = 256 << 10
)

// beginStep marks the rows as about to differ from head, and starts a step that leads back to it.
func (hist *history) beginStep() {
	if !hist.dirty {
		hist.steps = append(hist.steps, step{hist.head, len(hist.undo)})
		hist.dirty = true
	}
}

// endStep records that the rows are now the version that head names.
func (hist *history) endStep(head shadow.Head) {
	hist.beginStep()
	hist.head, hist.dirty = head, false
}

// recordUndo adds a write to the undo log. old is the row that it replaced, or a record.Tombstone.
func (hist *history) recordUndo(id int64, old *record.Row) {
	hist.beginStep()
	if need := old.Size() + trailerSize; cap(hist.undo)-len(hist.undo) < need {
		hist.undo = slices.Grow(hist.undo, len(hist.undo)+need) // doubling, where append grows a long slice by a quarter
	}
	length := 0
	if *old != record.Tombstone() {
		hist.undo = old.AppendTo(hist.undo)
		length = old.Size() + 1
	}
	hist.undo = binary.LittleEndian.AppendUint64(hist.undo, uint64(id))
	hist.undo = binary.LittleEndian.AppendUint32(hist.undo, uint32(length))
}

// find returns the step that leads back to a version, len(hist.steps) if the rows are at it, or -1.
func (hist *history) find(head *shadow.Head) int {
	if !hist.dirty && hist.head == *head {
		return len(hist.steps)
	}
	i := len(hist.steps) - 1
	for i >= 0 && hist.steps[i].before != *head {
		i--
	}
	return i
}

// ancestorOf returns the latest version in the history from which more blocks of the log may lead
// to head.
func (hist *history) ancestorOf(head *shadow.Head) (shadow.Head, bool) {
	if head.Follows(&hist.head) {
		return hist.head, true
	}
	for _, s := range slices.Backward(hist.steps) {
		if head.Follows(&s.before) {
			return s.before, true
		}
	}
	return shadow.Head{}, false
}

// revert takes t, which is hist.rows or a clone of it, back through the steps from i on.
func (hist *history) revert(t *rows.Table, i int) *rows.Table {
	if i == len(hist.steps) {
		return t
	}
	for undo := hist.undo[hist.steps[i].start:]; len(undo) > 0; {
		trailer := undo[len(undo)-trailerSize:]
		row := record.Tombstone()
		undo = undo[:len(undo)-trailerSize]
		if length := int(binary.LittleEndian.Uint32(trailer[8:])) - 1; length >= 0 {
			row = record.Pack(undo[len(undo)-length:])
			undo = undo[:len(undo)-length]
		}
		t.Put(int64(binary.LittleEndian.Uint64(trailer)), row)
	}
	return t
}

// rewind undoes the steps from i on in the latest version itself, and forgets them.
func (hist *history) rewind(i int) {
	hist.revert(hist.rows, i)
	hist.dropSteps(i)
}

// dropSteps forgets the steps from i on. The rows must already be the version before them.
func (hist *history) dropSteps(i int) {
	if i < len(hist.steps) {
		hist.head = hist.steps[i].before
		hist.dirty = false
		hist.undo = hist.undo[:hist.steps[i].start]
		hist.steps = hist.steps[:i]
	}
}

// sizeFrom returns the bytes that the steps from i on take.
func (hist *history) sizeFrom(i int) int64 {
	if i == len(hist.steps) {
		return 0
	}
	return int64(len(hist.undo)-hist.steps[i].start) + int64(len(hist.steps)-i)*stepSize
}

// trim forgets the oldest steps once the undo log passes its limit. It keeps half of that, so it
// seldom copies.
func (hist *history) trim() {
	limit := max(minUndoBytes, hist.rows.Bytes()/undoShare)
	oversized := int64(cap(hist.undo)) > 4*limit // as after a large rollback
	if hist.sizeFrom(0) <= limit && !oversized {
		return
	}
	first := 0
	for hist.sizeFrom(first) > limit/2 {
		first++
	}
	start := len(hist.undo)
	if first < len(hist.steps) {
		start = hist.steps[first].start
	}
	hist.steps = append([]step(nil), hist.steps[first:]...)
	hist.undo = append([]byte(nil), hist.undo[start:]...)
	for i := range hist.steps {
		hist.steps[i].start -= start
	}
}
