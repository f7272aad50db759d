package vtable

import (
	"bytes"
	"container/heap"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
)

// strand scans the rows with one value of an IN, which its cursor merges with
// the others'. So min, max and a LIMIT read only the first few of each.
type strand struct {
	cursor
	key []byte // of its row, in the plan's order
}

// maxStrands bounds their memory. The rows of a longer list are sorted instead.
const maxStrands = 1024

// strands is a heap, by key.
type strands []*strand

func (s strands) Len() int           { return len(s) }
func (s strands) Less(i, j int) bool { return bytes.Compare(s[i].key, s[j].key) < 0 }
func (s strands) Swap(i, j int)      { s[i], s[j] = s[j], s[i] }
func (s *strands) Push(x any)        { *s = append(*s, x.(*strand)) }

func (s *strands) Pop() any {
	last := (*s)[len(*s)-1]
	*s = (*s)[:len(*s)-1]
	return last
}

func (s *strand) readKey() {
	s.key = s.table.appendOrderKey(s.key[:0], s.plan.Merge, s.ID(), s.at.Row(s.rows))
}

func (c *cursor) newStrand() *strand {
	return &strand{cursor: cursor{table: c.table, place: place{rows: c.rows, id: c.id, epoch: c.epoch, plan: c.plan}}}
}

func (c *cursor) merge(args, list []record.Value) (bool, error) {
	if len(list) > maxStrands {
		return c.sortList(args, list)
	}
	for _, args[c.plan.List] = range list {
		s := c.newStrand()
		if onRow, err := s.start(args); err != nil {
			return false, err
		} else if onRow {
			s.readKey()
			c.merging = append(c.merging, s)
		}
	}
	heap.Init(&c.merging)
	return c.takeLeast(), nil
}

func (c *cursor) nextMerged() (bool, error) {
	least := c.merging[0]
	onRow, err := least.Next()
	if onRow {
		least.readKey()
		heap.Fix(&c.merging, 0)
	} else {
		heap.Pop(&c.merging)
	}
	return c.takeLeast(), err
}

func (c *cursor) takeLeast() bool {
	if len(c.merging) > 0 {
		c.at, c.reader = c.merging[0].at, record.Reader{}
	}
	return len(c.merging) > 0
}

// sortList makes all the rows one run.
func (c *cursor) sortList(args, list []record.Value) (bool, error) {
	s := c.newStrand()
	c.ties = new(ties)
	for _, args[c.plan.List] = range list {
		onRow, err := s.start(args)
		for ; onRow && err == nil; onRow, err = s.Next() {
			c.ties.ids = append(c.ties.ids, s.ID())
		}
		if err != nil {
			return false, err
		}
	}
	c.sortRun(c.plan.Merge)
	c.at, c.reader = &c.ties.run, record.Reader{}
	return c.ties.run.List(c.rows, c.ties.ids), nil
}
