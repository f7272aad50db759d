package measure

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/alexmap/alexmap/bench/internal/result"
	"github.com/alexmap/alexmap/bench/internal/sqltable"
)

// withSQLFile calls use with a table in a new file, which has every row but those of the absent ranks.
func (r *runner) withSQLFile(t trial, absent []uint32, use func(table *sqltable.Table, path string) error) error {
	dir, err := r.subfolder(t.impl)
	if err != nil {
		return err
	}
	path := filepath.Join(dir, "db")
	table := schemaOf(t.impl).Create(path)
	table.Stage(r.sqlRows(newRankSet(r.N, absent).others(r.N)))
	table.InsertStaged()
	err = use(table, path)
	return errors.Join(cmp.Or(table.Close(), err), os.RemoveAll(dir))
}

// sqlCommits returns a trial that inserts up to a tenth of the rows into a file, size rows to a
// commit.
func sqlCommits(size int) func(*runner, trial) error {
	const mostCommits = 1000
	return func(r *runner, t trial) error {
		ranks := distinctRanks(r.random(t.workload, t.round), min((r.N+9)/10, mostCommits*size, sqlStatements), r.N)
		return r.withSQLFile(t, ranks, func(table *sqltable.Table, _ string) error {
			rows := r.sqlRows(ranks)
			r.heap.collectIfNeeded()
			var slowest time.Duration
			elapsed := timed(func() {
				for commit := range slices.Chunk(rows, size) {
					slowest = max(slowest, timed(func() { table.InsertEach(commit) }))
				}
			})
			r.record(t, result.Time, nanosPer(elapsed, len(rows)))
			r.record(t, result.Slowest, float64(slowest))
			return r.checkSQL(table)
		})
	}
}

// timeSQLOpen times opening a database and its first query. No connection has the file open, and
// its pages are in the system's cache.
func (r *runner) timeSQLOpen(t trial) error {
	return r.withSQLFile(t, nil, func(made *sqltable.Table, path string) error {
		if err := made.Close(); err != nil {
			return err
		}
		rng := r.random(t.workload, t.round)
		mean, err := r.timeIterations(r.Budget, func() (time.Duration, error) {
			row := r.sqlRows(randomRanks(rng, 1, r.N))[0]
			var table *sqltable.Table
			var got uint64
			elapsed := timed(func() {
				table = schemaOf(t.impl).Open(path)
				got = table.Get(row.ID)
			})
			return elapsed, cmp.Or(table.Close(), checkAnswer("the value", got, uint64(row.Value)))
		})
		r.record(t, result.Time, float64(mean))
		return err
	})
}
