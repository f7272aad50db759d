package vtable

import (
	"bytes"
	"container/heap"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
)

// mergeInput scans the rows that have one of the values of an IN. Its cursor merges those scans in
// the order that the query asks for, so min, max and a LIMIT read only the first few rows of each.
type mergeInput struct {
	cursor
	key []byte // of its row, in the plan's order
}

// maxMergeInputs bounds the memory of a merge. The rows of a longer list are sorted instead.
const maxMergeInputs = 1024

// mergeHeap holds the inputs that are on a row, with the least key first.
type mergeHeap []*mergeInput

func (s mergeHeap) Len() int           { return len(s) }
func (s mergeHeap) Less(i, j int) bool { return bytes.Compare(s[i].key, s[j].key) < 0 }
func (s mergeHeap) Swap(i, j int)      { s[i], s[j] = s[j], s[i] }
func (s *mergeHeap) Push(x any)        { *s = append(*s, x.(*mergeInput)) }

func (s *mergeHeap) Pop() any {
	last := (*s)[len(*s)-1]
	*s = (*s)[:len(*s)-1]
	return last
}

// readKey computes the key of the row that the input has moved to.
func (s *mergeInput) readKey() {
	s.key = s.table.appendOrderKey(s.key[:0], s.plan.Merge, s.ID(), s.current.Row(s.rows))
}

func (c *cursor) newMergeInput() *mergeInput {
	return &mergeInput{cursor: cursor{table: c.table, cursorState: cursorState{rows: c.rows, id: c.id, epoch: c.epoch, plan: c.plan}}}
}

// merge starts a scan for each value in list, and moves to the first row of them all.
func (c *cursor) merge(args, list []record.Value) (bool, error) {
	if len(list) > maxMergeInputs {
		return c.sortList(args, list)
	}
	for _, args[c.plan.List] = range list {
		s := c.newMergeInput()
		if onRow, err := s.start(args); err != nil {
			return false, err
		} else if onRow {
			s.readKey()
			c.inputs = append(c.inputs, s)
		}
	}
	heap.Init(&c.inputs)
	return c.takeLeast(), nil
}

// nextMerged advances the input that gave the current row.
func (c *cursor) nextMerged() (bool, error) {
	least := c.inputs[0]
	onRow, err := least.Next()
	if onRow {
		least.readKey()
		heap.Fix(&c.inputs, 0)
	} else {
		heap.Pop(&c.inputs)
	}
	return c.takeLeast(), err
}

// takeLeast makes the least input's row the current one, and reports whether there is any.
func (c *cursor) takeLeast() bool {
	if len(c.inputs) > 0 {
		c.current, c.reader = c.inputs[0].current, record.Reader{}
	}
	return len(c.inputs) > 0
}

// sortList finds the rows for every value in list, sorts them as one run, and moves to the first.
func (c *cursor) sortList(args, list []record.Value) (bool, error) {
	s := c.newMergeInput()
	c.sorter = new(runSorter)
	for _, args[c.plan.List] = range list {
		onRow, err := s.start(args)
		for ; onRow && err == nil; onRow, err = s.Next() {
			c.sorter.ids = append(c.sorter.ids, s.ID())
		}
		if err != nil {
			return false, err
		}
	}
	c.sortRun(c.plan.Merge)
	c.current, c.reader = &c.sorter.run, record.Reader{}
	return c.sorter.run.List(c.rows, c.sorter.ids), nil
}
