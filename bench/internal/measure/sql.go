package measure

import (
	"cmp"
	"errors"
	"math"
	"time"

	"github.com/alexmap/alexmap/bench/internal/result"
	"github.com/alexmap/alexmap/bench/internal/sqltable"
)

// The implementations of the group sql.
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

// sqlGroup lists the workloads that run the same SQL on a learned table and an ordinary one.
func sqlGroup() group {
	impls := implSet{Learned, Ordinary}
	reads := func(runOne func(*runner, trial) error) runFunc {
		return func(r *runner, j job) error {
			return r.runRounds(j, r.Rounds, func(t trial) error { return runOne(r, t) })
		}
	}
	writes := func(runOne func(*runner, trial) error) runFunc {
		return func(r *runner, j job) error {
			return r.runRounds(j, r.WriteRounds, func(t trial) error { return runOne(r, t) })
		}
	}
	return group{
		name: "sql",
		accepts: func(r *runner) bool {
			_, isNumber := rowID(r.keys.Item(0))
			return isNumber && !r.Pointers
		},
		impls: []Implementation{
			{Learned, Peers, "a learned table of alex/vtable, through database/sql", true, 200},
			{Ordinary, Peers, "an ordinary SQLite table with the same index, through the same SQL", false, 130},
		},
		workloads: []workload{
			{"sql-insert", "INSERT … SELECT of every row, shuffled, with one index; per row", impls, writes((*runner).timeSQLInsert)},
			{"sql-join", "join on the key; per row", impls, reads(sqlJoin((*sqltable.Table).JoinOnKey))},
			{"sql-indexjoin", "join on the indexed column; per row", impls, reads(sqlJoin((*sqltable.Table).JoinOnIndex))},
			{"sql-scan", "sum a column of the whole table; per row", impls, reads((*runner).timeSQLScan)},
			{"sql-get", "a prepared query for one row", impls, reads((*runner).timeSQLGet)},
			{"sql-exec", "a prepared INSERT of one row, within a transaction", impls, writes((*runner).timeSQLExec)},
			{"sql-minmax", "min or max of the key or of the indexed column", impls, reads((*runner).timeSQLEnds)},
			{"sql-plainjoin", "left join on a column with no index, of up to 10,000 rows each; per row", impls, reads((*runner).timeSQLPlainJoin)},
			{"sql-commit", "an INSERT of one row, committed to a synced file", impls, writes(sqlCommits(1))},
			{"sql-commit1000", "INSERTs of one row, 1,000 to a synced commit; per row", impls, writes(sqlCommits(commitSize))},
			{"sql-open", "open a database file, and query one row", impls, reads((*runner).timeSQLOpen)},
		},
	}
}

// rowID maps a numeric key to an integer of the same order.
func rowID(key any) (id int64, isNumber bool) {
	switch key := key.(type) {
	case int64:
		return key, true
	case uint64:
		return int64(key) ^ math.MinInt64, true
	case float64:
		id = int64(math.Float64bits(math.Abs(key)))
		if key < 0 {
			return -id, true
		}
		return id, true
	}
	return 0, false
}

func schemaOf(impl string) sqltable.Schema {
	if impl == Learned {
		return sqltable.Learned
	}
	return sqltable.Ordinary
}

func (r *runner) closeTables() (err error) {
	for _, table := range r.tables {
		err = errors.Join(err, table.Close())
	}
	clear(r.tables)
	return err
}

// tsOf returns the ts column of a row: distinct, and unrelated to its key.
func tsOf(rank int) int64 { return int64(mix64(^uint64(rank))) }

func (r *runner) sqlRows(ranks []uint32) []sqltable.Row {
	rows := make([]sqltable.Row, len(ranks))
	for i, rank := range ranks {
		id, _ := rowID(r.keys.Item(int(rank)))
		rows[i] = sqltable.Row{ID: id, TS: tsOf(int(rank)), Value: int64(r.values.numbers[rank])}
	}
	return rows
}

// fillSQL makes an implementation's table, and returns the cost of the inserts.
func (r *runner) fillSQL(t trial) (*sqltable.Table, cost, error) {
	if old := r.tables[t.impl]; old != nil {
		if err := old.Close(); err != nil {
			return nil, cost{}, err
		}
	}
	table := schemaOf(t.impl).Create(sqltable.Memory)
	r.tables[t.impl] = table
	table.Stage(r.sqlRows(distinctRanks(r.random("sql-insert", t.round), r.N, r.N)))
	pages := table.PageBytes()
	spent := r.heap.measure(table.InsertStaged)
	spent.kept += table.PageBytes() - pages
	return table, spent, r.checkSQL(table)
}

// checkSQL checks every value, and a sample of the index.
func (r *runner) checkSQL(table *sqltable.Table) error {
	sample := randomRanks(r.random("verify", 0), batchSize, r.N)
	table.Stage(r.sqlRows(sample))
	err := errors.Join(
		checkAnswer("the sum of the values", table.Scan(), total(r.values.numbers)),
		checkAnswer("the sum of a sample of the index", table.JoinOnIndex(0, len(sample)), r.values.sumAt(sample)))
	return cmp.Or(table.Err(), err)
}

// withSQL calls use with the implementation's full table, which it fills if need be.
func (r *runner) withSQL(t trial, use func(*sqltable.Table) error) error {
	if r.tables[t.impl] == nil {
		if _, _, err := r.fillSQL(t); err != nil {
			return err
		}
	}
	table := r.tables[t.impl]
	err := use(table)
	return cmp.Or(table.Err(), err)
}

func (r *runner) timeSQLInsert(t trial) error {
	_, spent, err := r.fillSQL(t)
	r.record(t, result.Time, nanosPer(spent.elapsed, r.N))
	r.recordBytes(t, spent.kept)
	return err
}

func (r *runner) sqlProbes(t trial) probes {
	return r.presentProbes(r.random(t.workload, t.round), min(r.probeCount(), wholeBatches(sqlProbes)))
}

// sqlJoin returns a trial that stages a round's probes, and joins a batch of them in each
// statement.
func sqlJoin(join func(table *sqltable.Table, first, count int) uint64) func(*runner, trial) error {
	return func(r *runner, t trial) error {
		return r.withSQL(t, func(table *sqltable.Table) error {
			p := r.sqlProbes(t)
			table.Stage(r.sqlRows(p.ranks))
			return r.timeReads(t, p.inBatches(), func(b batch) uint64 { return join(table, b.number*batchSize, batchSize) })
		})
	}
}

func (r *runner) timeSQLGet(t trial) error {
	return r.withSQL(t, func(table *sqltable.Table) error {
		p := r.sqlProbes(t)
		rows := r.sqlRows(p.ranks)
		return r.timeReads(t, p.inBatches(), func(b batch) (sum uint64) {
			for _, row := range rows[b.number*batchSize:][:batchSize] {
				sum += table.Get(row.ID)
			}
			return sum
		})
	})
}

func (r *runner) timeSQLScan(t trial) error {
	return r.withSQL(t, func(table *sqltable.Table) error {
		return r.timeQuery(t, table.Scan, total(r.values.numbers), r.N)
	})
}

func (r *runner) timeSQLEnds(t trial) error {
	return r.withSQL(t, func(table *sqltable.Table) error {
		ends := r.sqlRows([]uint32{0, uint32(r.N - 1)})
		least, greatest := ends[0].TS, ends[0].TS
		for rank := range r.N {
			least = min(least, tsOf(rank))
			greatest = max(greatest, tsOf(rank))
		}
		const queries = 4
		return r.timeQuery(t, table.Ends, uint64(ends[0].ID+ends[1].ID+least+greatest), queries)
	})
}

// timeSQLPlainJoin times a join on a column with no index. It uses a small table of its own, since
// that may take quadratic time.
func (r *runner) timeSQLPlainJoin(t trial) error {
	const most = 10_000
	rows := r.sqlRows(distinctRanks(r.random(t.workload, t.round), min(r.N, most), r.N))
	table := schemaOf(t.impl).Create(sqltable.Memory)
	table.Stage(rows)
	table.InsertStaged()
	var want uint64
	matches := map[int64]int64{}
	for _, row := range rows {
		matches[row.Value]++
	}
	for value, count := range matches {
		want += uint64(value * count * count)
	}
	err := r.timeQuery(t, table.JoinOnValue, want, len(rows))
	return cmp.Or(table.Close(), err)
}

// timeQuery repeats a query whose answer must be want, and records its time divided by operations.
func (r *recorder) timeQuery(t trial, query func() uint64, want uint64, operations int) error {
	mean, err := r.timeIterations(r.Budget, func() (time.Duration, error) {
		var got uint64
		elapsed := timed(func() { got = query() })
		return elapsed, checkAnswer("the sum of the answers", got, want)
	})
	r.record(t, result.Time, nanosPer(mean, operations))
	return err
}

// timeSQLExec times single-row inserts. It deletes the rows first, so both tables have room for
// them.
func (r *runner) timeSQLExec(t trial) error {
	return r.withSQL(t, func(table *sqltable.Table) error {
		rows := r.sqlRows(distinctRanks(r.random(t.workload, t.round), min((r.N+9)/10, sqlStatements), r.N))
		table.Stage(rows)
		table.DeleteStaged()
		r.heap.collectIfNeeded()
		r.record(t, result.Time, nanosPer(timed(func() { table.InsertEach(rows) }), len(rows)))
		return r.checkSQL(table)
	})
}
