package cache

import (
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/shadow"
)

// headOf returns the head of version n of the test's table, which has n rows and n blocks.
func headOf(n int64) shadow.Head { return shadow.Head{First: 1, Last: n, Rows: n} }

// newTable returns a table that was loaded at version 1, and has reached a later one.
func newTable(latest int64) *table {
	hist := &history{rows: rows.Load(nil, []int64{1}, []record.Row{{}}), head: headOf(1)}
	for n := int64(2); n <= latest; n++ {
		old := hist.rows.Put(n, record.Row{})
		hist.recordUndo(n, &old)
		hist.endStep(headOf(n))
	}
	return &table{history: hist}
}

func TestWhereAVersionComesFrom(t *testing.T) {
	for _, test := range []struct {
		name          string
		shared        bool
		want          int64
		found, cloned bool
		latest        int64 // afterwards
	}{
		{name: "the latest is shared", want: 3, found: true, latest: 3},
		{name: "an earlier one is undone in a clone", want: 1, found: true, cloned: true, latest: 3},
		{name: "a shared page cache has rolled the later ones back", shared: true, want: 2, found: true, cloned: true, latest: 2},
		{name: "one before the history must be loaded", want: 0, latest: 3},
		{name: "a later one must be read", want: 4, latest: 3},
	} {
		db, table, head := &database{key: Key{Shared: test.shared}}, newTable(3), headOf(test.want)
		before := table.history.rows
		got := db.findVersion(table, &head)
		require.Equal(t, test.found, got != nil, test.name)
		if test.found {
			assert.EqualValues(t, test.want, got.Len(), test.name)
			assert.Equal(t, test.cloned, got != before, test.name)
			assert.Same(t, got, db.findVersion(table, &head), "%s, and is made only once", test.name)
		}
		assert.Equal(t, headOf(test.latest), table.history.head, test.name)
		assert.Equal(t, 3, before.Len(), test.name)
	}
}

func TestAWriterClonesOnlyWhatIsBeingRead(t *testing.T) {
	for _, viewed := range []bool{false, true} {
		table, reader := newTable(2), new(Session)
		before := table.history.rows
		if viewed {
			reader.hold(view{table: table, head: headOf(2), rows: before})
		}
		(&database{sessions: []*Session{reader}}).unshare(table.history)
		assert.Equal(t, viewed, table.history.rows != before)
	}
}

func TestALongHistoryLosesItsOldestVersions(t *testing.T) {
	const latest = 2 * minUndoBytes / stepSize
	hist := newTable(latest).history
	hist.trim()
	require.LessOrEqual(t, hist.sizeFrom(0), int64(minUndoBytes))
	oldest, recent := headOf(1), headOf(latest-100)
	require.Equal(t, -1, hist.find(&oldest))
	hist.rewind(hist.find(&recent))
	require.Equal(t, latest-100, hist.rows.Len())
}

func TestWhenALoadExtendsWhatIsInMemory(t *testing.T) {
	from := shadow.Head{First: 1, Last: 10, Bytes: 1000}
	for name, test := range map[string]struct {
		to   shadow.Head
		want bool
	}{
		"a little more":  {shadow.Head{First: 1, Last: 11, Bytes: 1100}, true},
		"much more":      {shadow.Head{First: 1, Last: 11, Bytes: 2000}, false},
		"an earlier one": {shadow.Head{First: 1, Last: 9, Bytes: 900}, false},
		"a compaction":   {shadow.Head{First: 12, Last: 12, Bytes: 1000}, false},
		"another table":  {shadow.Head{ID: shadow.ID{1}, First: 1, Last: 11, Bytes: 1100}, false},
	} {
		assert.Equal(t, test.want, worthExtending(&from, &test.to), name)
	}
}

func TestWhenALoadBecomesTheLatestVersion(t *testing.T) {
	for name, test := range map[string]struct {
		meanwhile func(*table)
		err       error
		latest    int64
	}{
		"nothing has happened": {func(*table) {}, nil, 9},
		"the load has failed":  {func(*table) {}, errors.New("failed"), 2},
		"a writer has begun":   {func(t *table) { t.history.writer = new(Writer) }, nil, 2},
		"a writer has ended":   {func(t *table) { t.history.endStep(headOf(10)) }, nil, 10},
	} {
		table := newTable(2)
		l := table.newLoad(nil)
		test.meanwhile(table)
		new(database).finish(table, l, view{head: headOf(9), rows: newTable(9).history.rows}, test.err)
		assert.Equal(t, headOf(test.latest), table.history.head, name)
		assert.NoError(t, l.wait(t.Context()), name)
		assert.Nil(t, table.load, name)
	}
}

func TestWhenASnapshotIsOutdated(t *testing.T) {
	const then, now = math.MaxUint32, 0 // the data version wraps around
	for name, test := range map[string]struct {
		viewed int64
		read   bool
		writer *Writer
		want   bool
	}{
		"another table has changed":         {viewed: 3, read: true},
		"a table that it read has changed":  {viewed: 2, read: true, want: true},
		"an unread table has changed":       {viewed: 2},
		"the change has not been committed": {viewed: 2, read: true, writer: &Writer{base: headOf(2), baseDataVersion: now}},
		"the commit is yet to be reported":  {viewed: 2, read: true, writer: &Writer{base: headOf(2), baseDataVersion: then}, want: true},
	} {
		table := newTable(3)
		table.history.writer = test.writer
		s := &Session{db: new(database), dataVersion: then, views: []view{{table: table, head: headOf(test.viewed), read: test.read}}}
		assert.Equal(t, test.want, s.Outdated(now), name)
	}
}
