package measure

import (
	"cmp"
	"errors"
	"math"
	"time"

	"github.com/alexmap/alexmap/bench/internal/result"
	"github.com/alexmap/alexmap/bench/internal/sqltable"
)

// The contenders of the group sql.
const (
	Learned  = "learned"
	Ordinary = "ordinary"
)

const (
	// sqlProbes bounds a round of joins, whose probes are first put in a table.
	sqlProbes = 400_000
	// sqlStatements bounds a round of inserts that are a statement each.
	sqlStatements = 100_000
)

func sqlGroup[K any]() group[K] {
	who := field{Learned, Ordinary}
	reads, writes := func(r *runner[K]) int { return r.Rounds }, func(r *runner[K]) int { return r.WriteRounds }
	onNumbers := func(rounds func(*runner[K]) int, take func(r *runner[K], t turn) error) method[K] {
		if _, isNumber := rowID(*new(K)); !isNumber {
			return nil
		}
		return func(r *runner[K], j job) error {
			return r.alternate(j, rounds(r), func(t turn) error { return take(r, t) })
		}
	}
	return group[K]{
		name: "sql",
		contenders: []Contender{
			{Learned, Peers, "a learned table of alex/vtable, through database/sql", true, 200},
			{Ordinary, Peers, "an ordinary SQLite table with the same index, through the same SQL", false, 130},
		},
		workloads: []workload[K]{
			{"sql-insert", "INSERT … SELECT of every row, shuffled, with one index; per row", who, onNumbers(writes, (*runner[K]).timeSQLInsert)},
			{"sql-join", "join on the key; per row", who, onNumbers(reads, sqlJoin[K]((*sqltable.Table).JoinOnKey))},
			{"sql-indexjoin", "join on the indexed column; per row", who, onNumbers(reads, sqlJoin[K]((*sqltable.Table).JoinOnIndex))},
			{"sql-scan", "sum a column of the whole table; per row", who, onNumbers(reads, (*runner[K]).timeSQLScan)},
			{"sql-get", "a prepared query for one row", who, onNumbers(reads, (*runner[K]).timeSQLGet)},
			{"sql-exec", "a prepared INSERT of one row, within a transaction", who, onNumbers(writes, (*runner[K]).timeSQLExec)},
		},
	}
}

// rowID maps a numeric key to an integer of the same order.
func rowID[K any](key K) (id int64, isNumber bool) {
	switch key := any(key).(type) {
	case int64:
		return key, true
	case uint64:
		return int64(key) ^ math.MinInt64, true
	case float64:
		if id = int64(math.Float64bits(math.Abs(key))); key < 0 {
			return -id, true
		}
		return id, true
	}
	return 0, false
}

// sqlStore lets a table wait among the runner's built stores.
type sqlStore[K any] struct {
	store[K]
	table *sqltable.Table
}

func (s sqlStore[K]) Close() error { return s.table.Close() }

// sqlRows gives each row a ts of its own, unrelated to its key.
func (r *runner[K]) sqlRows(ranks []uint32) []sqltable.Row {
	rows := make([]sqltable.Row, len(ranks))
	for i, rank := range ranks {
		id, _ := rowID(r.keys[rank])
		rows[i] = sqltable.Row{ID: id, TS: int64(scatter(^uint64(rank))), Value: int64(valueAt(int(rank)))}
	}
	return rows
}

// fillSQL makes a contender's table, and returns the cost of the inserts.
func (r *runner[K]) fillSQL(t turn) (*sqltable.Table, cost, error) {
	if err := r.built.release(t.contender); err != nil {
		return nil, cost{}, err
	}
	create := sqltable.Ordinary
	if t.contender == Learned {
		create = sqltable.Learned
	}
	table := create()
	r.built[t.contender] = sqlStore[K]{table: table}
	table.Stage(r.sqlRows(distinctRanks(r.random("sql-insert", t.round), r.N, r.N)))
	pages := table.PageBytes()
	spent := r.heap.measure(table.InsertStaged)
	spent.kept += table.PageBytes() - pages
	return table, spent, r.checkSQL(table)
}

// checkSQL checks every value, and a sample of the index.
func (r *runner[K]) checkSQL(table *sqltable.Table) error {
	sample := randomRanks(r.random("verify", 0), batchSize, r.N)
	table.Stage(r.sqlRows(sample))
	err := errors.Join(
		checkAnswer("the sum of the values", table.Scan(), total(r.values)),
		checkAnswer("the sum of a sample of the index", table.JoinOnIndex(0, len(sample)), sumOfValues(sample)))
	return cmp.Or(table.Err(), err)
}

// withSQL calls use with the contender's full table.
func (r *runner[K]) withSQL(t turn, use func(*sqltable.Table) error) error {
	if r.built[t.contender] == nil {
		if _, _, err := r.fillSQL(t); err != nil {
			return err
		}
	}
	table := r.built[t.contender].(sqlStore[K]).table
	err := use(table)
	return cmp.Or(table.Err(), err)
}

func (r *runner[K]) timeSQLInsert(t turn) error {
	_, spent, err := r.fillSQL(t)
	r.record(t, result.Time, nanosPer(spent.elapsed, r.N))
	r.recordBytes(t, spent.kept)
	return err
}

func (r *runner[K]) sqlProbes(t turn) probes[K] {
	return r.presentProbes(r.random(t.workload, t.round), min(r.probeCount(), wholeBatches(sqlProbes)))
}

func sqlJoin[K any](join func(table *sqltable.Table, first, count int) uint64) func(*runner[K], turn) error {
	return func(r *runner[K], t turn) error {
		return r.withSQL(t, func(table *sqltable.Table) error {
			p := r.sqlProbes(t)
			table.Stage(r.sqlRows(p.ranks))
			return timeReads(r.recorder, t, p.inBatches(), func(b batch[K]) uint64 { return join(table, b.number*batchSize, batchSize) })
		})
	}
}

func (r *runner[K]) timeSQLGet(t turn) error {
	return r.withSQL(t, func(table *sqltable.Table) error {
		p := r.sqlProbes(t)
		rows := r.sqlRows(p.ranks)
		return timeReads(r.recorder, t, p.inBatches(), func(b batch[K]) (sum uint64) {
			for _, row := range rows[b.number*batchSize:][:batchSize] {
				sum += table.Get(row.ID)
			}
			return sum
		})
	})
}

func (r *runner[K]) timeSQLScan(t turn) error {
	return r.withSQL(t, func(table *sqltable.Table) error {
		want := total(r.values)
		mean, err := r.laps(r.Budget, func() (time.Duration, error) {
			var got uint64
			elapsed := timed(func() { got = table.Scan() })
			return elapsed, checkAnswer("the sum of the values", got, want)
		})
		r.record(t, result.Time, nanosPer(mean, r.N))
		return err
	})
}

// timeSQLExec puts back rows that it has deleted, for which both tables then have room.
func (r *runner[K]) timeSQLExec(t turn) error {
	return r.withSQL(t, func(table *sqltable.Table) error {
		rows := r.sqlRows(distinctRanks(r.random(t.workload, t.round), min((r.N+9)/10, sqlStatements), r.N))
		table.Stage(rows)
		table.DeleteStaged()
		r.heap.settle()
		r.record(t, result.Time, nanosPer(timed(func() { table.InsertEach(rows) }), len(rows)))
		return r.checkSQL(table)
	})
}
