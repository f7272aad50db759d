package plan

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// The columns of the table that is planned for.
const (
	id = iota
	rare
	common
	mail
	team
	seen
	plain
)

const (
	tableRows = 10_000
	allUsed   = 1<<(plain+1) - 1
)

func newPlanner(t *testing.T) *Planner {
	columns, err := schema.Parse(strings.Split("id INTEGER PRIMARY KEY; rare INT INDEXED; common INT INDEXED; "+
		"mail TEXT UNIQUE; team INT; seen INT; plain TEXT; INDEX(team, seen)", "; "))
	require.NoError(t, err)
	distinct := []indexStats{{distinct: tableRows / 2}, {distinct: 5}, {distinct: tableRows}, {distinct: tableRows}}
	return &Planner{Schema: columns, Stats: Stats{rows: tableRows, indexes: distinct}}
}

func where(column int, op native.Op) native.Constraint {
	return native.Constraint{Column: column, Op: op, Collation: "BINARY"}
}

func TestWhichIndexAQueryGets(t *testing.T) {
	type all = []native.Constraint
	type by = []native.Order
	equal := func(column int) native.Constraint { return where(column, native.Equal) }
	list := native.Constraint{Column: common, Op: native.Equal, Collation: "BINARY", In: true, Listable: true}
	caseBlind := native.Constraint{Column: mail, Op: native.Equal, Collation: "NOCASE"}
	numeric := native.Constraint{Column: mail, Op: native.Equal, Collation: "BINARY", Affinity: record.IntegerAffinity}

	for _, test := range []struct {
		name    string
		request native.Request
		want    string
	}{
		{"no constraint scans", native.Request{}, ""},
		{"the key beats an index", native.Request{Constraints: all{equal(rare), equal(id)}}, "id=?"},
		{"the rowid is the key", native.Request{Constraints: all{equal(schema.RowID)}}, "id=?"},
		{"a unique index beats another", native.Request{Constraints: all{equal(rare), equal(mail)}}, "mail=?"},
		{"the more selective index wins", native.Request{Constraints: all{equal(common), equal(rare)}}, "rare=? (common=? if repeated)"},
		{"two bounds beat one", native.Request{Constraints: all{where(rare, native.Less), where(common, native.Less), where(common, native.Greater)}},
			"common<? AND common>?"},
		{"a range follows an equality", native.Request{Constraints: all{where(seen, native.Less), equal(team)}}, "team=? AND seen<?"},
		{"a later part alone is no use", native.Request{Constraints: all{equal(seen)}}, "(seen=? if repeated)"},
		{"another collation needs a hash", native.Request{Constraints: all{caseBlind}}, "(mail=? if repeated)"},
		{"text compared as a number needs a hash", native.Request{Constraints: all{numeric}}, "(mail=? if repeated)"},
		{"an index gives the order", native.Request{OrderBy: by{{Column: rare, Desc: true}}}, "ORDER BY rare DESC, id DESC"},
		{"ties are sorted", native.Request{OrderBy: by{{Column: rare}, {Column: plain}}}, "ORDER BY rare, then sort"},
		{"a constant needs no order", native.Request{Constraints: all{equal(plain)}, OrderBy: by{{Column: plain}, {Column: id}}},
			"ORDER BY id (plain=? if repeated)"},
		{"a list is merged", native.Request{Constraints: all{list}, OrderBy: by{{Column: id}}}, "common=? ORDER BY common, id, merged"},
		{"DISTINCT skips in a covering index", native.Request{OrderBy: by{{Column: common}}, Distinct: true, Used: 1 << common},
			"ORDER BY common, id, distinct"},
		{"an UPDATE goes by id", native.Request{Constraints: all{where(rare, native.Less)}, Used: math.MaxUint64}, "rare<? ORDER BY id"},
	} {
		if test.request.Used == 0 {
			test.request.Used = allUsed
		}
		assert.Equal(t, test.want, newPlanner(t).Choose(&test.request, true).Description, test.name)
	}
}

func TestTwoTailsCostLessThanAScan(t *testing.T) {
	p := newPlanner(t)
	scan := p.Choose(&native.Request{Used: allUsed}, true)
	tail := p.Choose(&native.Request{Constraints: []native.Constraint{where(rare, native.Less)}, InOr: true, Used: allUsed}, true)
	require.Less(t, 2*tail.Cost, scan.Cost)
}

func TestInUTF16AnIndexOrdersNoText(t *testing.T) {
	for column, want := range map[int]bool{mail: false, rare: true} {
		choice := newPlanner(t).Choose(&native.Request{OrderBy: []native.Order{{Column: column}}, Used: allUsed}, false)
		assert.Equal(t, want, choice.Ordered, "column %d", column)
	}
}

func TestWhichIntegersAComparisonSelects(t *testing.T) {
	type span = rows.Range[int64]
	for _, test := range []struct {
		op    native.Op
		value record.Value
		want  span
		null  bool
	}{
		{native.Equal, record.OfReal(3), span{Lo: 3, Hi: 3}, false},
		{native.Equal, record.OfReal(2.5), rows.None(), false},
		{native.Less, record.OfReal(2.5), span{Lo: math.MinInt64, Hi: 2}, false},
		{native.GreaterEqual, record.OfReal(-2.5), span{Lo: -2, Hi: math.MaxInt64}, false},
		{native.Greater, record.OfInteger(math.MaxInt64), rows.None(), false},
		{native.Less, record.OfReal(1 << 63), rows.All(), false},
		{native.Less, record.OfText("a"), rows.All(), false},
		{native.Equal, record.Value{}, rows.None(), false},
		{native.Is, record.Value{}, rows.None(), true},
	} {
		got, null := matching(record.Integer, test.op, test.value)
		assert.Equal(t, test.want, got, "%+v", test)
		assert.Equal(t, test.null, null, "%+v", test)
	}
}
