package shadow

import (
	"bytes"
	"context"
	"errors"
	"math"

	"github.com/alexmap/alexmap/alex/vtable/internal/folder"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// Log is a copy of the stored writes that lead to a version of a table.
// Copying them takes a small part of a load's time. The rest, Scan or Build, needs
// no connection and no lock, and may run on any goroutine, but only once.
type Log struct {
	name     string // of the table
	schema   *schema.Schema
	from, to Head
	blocks   [][]byte      // each with its tag, numbered from from.Last+1
	folder   folder.Folder // in place of blocks, if to.InFolder()
}

// ReadAll copies the whole log of a version.
func (t *Table) ReadAll(ctx context.Context, head Head) (*Log, error) {
	if !head.InFolder() {
		return t.ReadSince(ctx, Head{Last: head.First - 1, Tag: head.Seed}, head)
	}
	f, err := t.ownFolder()
	return &Log{name: t.Name, schema: t.Schema, to: head, folder: f}, err
}

// bytesPerQuery is how much of a log one query copies. Between queries a
// connection that has no transaction holds no lock, so writers can commit.
const bytesPerQuery = 1 << 20

var errPause = errors.New("the query has read its share")

// ReadSince copies the blocks that lead from one version to another that Follows it.
func (t *Table) ReadSince(ctx context.Context, from, to Head) (*Log, error) {
	log := &Log{name: t.Name, schema: t.Schema, from: from, to: to}
	last := from.Last
	for last < to.Last {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		size := 0
		err := t.selectBlocks.Run(func(row []record.Value) error {
			number := row[0].Word
			block := record.View(row[1].Bytes)
			if number != last+1 || len(block) < tagSize {
				return damaged("block %d is missing", last+1)
			}
			log.blocks = append(log.blocks, bytes.Clone(block))
			last++
			size += len(block)
			if size >= bytesPerQuery {
				return errPause
			}
			return nil
		}, record.OfInteger(last), record.OfInteger(to.Last))
		if err == nil && last < to.Last {
			err = damaged("block %d is missing", last+1)
		}
		if err != nil && !errors.Is(err, errPause) {
			return nil, explain(t.Name, err)
		}
	}
	return log, nil
}

// CheckEnd fails if a block follows the last of a version, as when an old head has
// been put back. The version must be the one that the connection sees.
func (t *Table) CheckEnd(head Head) error {
	if head.InFolder() {
		return nil
	}
	return explain(t.Name, t.selectBlocks.Run(func(row []record.Value) error {
		return damaged("its head does not match its last block, %d", row[0].Word)
	}, record.OfInteger(head.Last), record.OfInteger(math.MaxInt64)))
}

// Check reads and checks all of the version that the connection sees.
func (t *Table) Check() error {
	head, err := t.Head()
	if err != nil {
		return err
	}
	if err := t.CheckEnd(head); err != nil {
		return err
	}
	log, err := t.ReadAll(context.Background(), head)
	if err != nil {
		return err
	}
	_, err = log.Build(context.Background())
	return err
}

// Scan checks the writes and passes each on in order, with a record.Tombstone for
// a deletion. It may fail after some of them.
func (l *Log) Scan(ctx context.Context, each func(id int64, row record.Row)) error {
	if l.to.InFolder() {
		return scanFolder(l.folder, l.schema, each)
	}
	check := checker(l.schema, each)
	number, tag := l.from.Last, l.from.Tag
	for i, block := range l.blocks {
		if err := ctx.Err(); err != nil {
			return err
		}
		l.blocks[i] = nil // so that the log and the rows are not both whole in memory
		writes := block[:len(block)-tagSize]
		number++
		tag = chain(tag, number, writes)
		if tag != byteOrder.Uint64(block[len(writes):]) {
			return explain(l.name, damaged("block %d fails its checksum", number))
		}
		if err := eachWrite(writes, check); err != nil {
			return explain(l.name, err)
		}
	}
	if tag != l.to.Tag {
		return explain(l.name, damaged("its head does not match its last block, %d", number))
	}
	return nil
}

// Build returns the rows that a log from ReadAll leaves, with their indexes.
func (l *Log) Build(ctx context.Context) (*rows.Table, error) {
	const mostReserved = 1 << 22 // the head's count is not yet known to be true
	room := min(l.to.Rows, mostReserved)
	ids := make([]int64, 0, room)
	writes := make([]record.Row, 0, room)
	err := l.Scan(ctx, func(id int64, row record.Row) {
		ids = append(ids, id)
		writes = append(writes, row)
	})
	if err != nil {
		return nil, err
	}
	table := rows.Load(l.schema.Indexes, ids, writes)
	if !l.to.InFolder() && int64(table.Len()) != l.to.Rows {
		return nil, explain(l.name, damaged("it has %d rows, and its head counts %d", table.Len(), l.to.Rows))
	}
	return table, nil
}

// checker returns a function that checks a stored record, against columns unless
// that is nil, and passes it on as a row. A nil record is a deletion.
func checker(columns *schema.Schema, each func(id int64, row record.Row)) func(id int64, encoded []byte) error {
	var fields []record.Value
	return func(id int64, encoded []byte) (err error) {
		if encoded == nil {
			each(id, record.Tombstone())
			return nil
		}
		fields, err = record.Decode(fields[:0], encoded)
		if err == nil && columns != nil {
			err = columns.Check(fields)
		}
		if err != nil {
			return damaged("row %d: %v", id, err)
		}
		each(id, record.Pack(encoded))
		return nil
	}
}
