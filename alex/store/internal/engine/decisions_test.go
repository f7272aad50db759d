package engine

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/store/internal/memtable"
	"github.com/alexmap/alexmap/alex/store/internal/stack"
)

const mb = 1 << 20

func TestFlushDue(t *testing.T) {
	options := Options{RebuildThreshold: 0.1, MaxDeltaBytes: 80 * mb}
	tablesOf := func(keys, weight int64) *stack.Stack {
		return &stack.Stack{Len: keys, Weight: weight, Totals: stack.Totals{Weight: weight}}
	}
	small, large := tablesOf(10, mb), tablesOf(100_000, 100*mb)
	for _, c := range []struct {
		name     string
		active   memtable.Snapshot
		logBytes int64
		tables   *stack.Stack
		want     bool
	}{
		{"empty", memtable.Snapshot{}, 0, large, false},
		{"a tenth of the keys", memtable.Snapshot{Keys: 10_000}, 0, large, false},
		{"more than a tenth", memtable.Snapshot{Keys: 10_001}, 0, large, true},
		{"keys that ranges dropped count", memtable.Snapshot{Keys: 1, Tally: memtable.Tally{Dropped: 10_000}}, 0, large, true},
		{"a small store counts as minBaseKeys", memtable.Snapshot{Keys: minBaseKeys / 10}, 0, small, false},
		{"half the memory", memtable.Snapshot{Bytes: 40*mb + 1}, 0, large, true},
		{"a log of half the memory", memtable.Snapshot{Bytes: mb}, 40*mb + 1, large, true},
		{"few deletes that free much", memtable.Snapshot{Tally: memtable.Tally{Growth: -30 * mb}}, 0, large, true},
		{"deletes of a small share", memtable.Snapshot{Tally: memtable.Tally{Growth: -20 * mb}}, 0, large, false},
		{"deletes of all of a small store", memtable.Snapshot{Tally: memtable.Tally{Growth: -mb}}, 0, small, false},
	} {
		require.Equal(t, c.want, options.flushDue(&c.active, c.logBytes, c.tables), c.name)
	}
}

func TestFootprint(t *testing.T) {
	for _, c := range []struct {
		name            string
		footprint       footprint
		spare, maxWaste int64
	}{
		{"empty", footprint{}, 60, 0},
		{"in many runs", footprint{live: 930, tables: 930, heaviestRun: 30}, 660, 310},
		{"in one run", footprint{live: 930, tables: 930, heaviestRun: 930}, 60, 10},
		{"with waste and logs", footprint{live: 930, tables: 1330, heaviestRun: 30, logs: 50, unflushed: 50}, 160, 310},
		{"past the bound", footprint{live: 930, tables: 1530, heaviestRun: 30, overlap: 100}, -40, 310},
		{"mostly deleted", footprint{live: 30, tables: 930, heaviestRun: 930}, -840, 10},
	} {
		c.footprint.maxMemtable = 80
		require.InDelta(t, c.spare, c.footprint.spare(), 1, c.name)
		require.InDelta(t, c.maxWaste, c.footprint.maxWaste(openWaste), 1, c.name)
	}
}

func TestRunWeight(t *testing.T) {
	for _, c := range []struct {
		maxDeltaBytes int
		tables, want  int64
	}{
		{128 * mb, 3200 * mb, 100 * mb},
		{128 * mb, 10 * mb, 4 * mb},
		{1000, 1000, minRunWeight},
	} {
		s := Store{options: Options{MaxDeltaBytes: c.maxDeltaBytes}}
		require.Equal(t, c.want, s.runWeight(c.tables))
	}
}
