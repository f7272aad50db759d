package vtable

import (
	"hash/maphash"
	"math"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/plan"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// SQLite builds no automatic index on a virtual table, so a join on an unindexed
// column would scan once for each outer row. A table notices a scan that comes
// again, and indexes its rows by a hash. That belongs to the table because a
// correlated subquery has a new cursor each time.

// repeatedScan is a scan that has been made, and may come again.
type repeatedScan struct {
	plan    *plan.Plan
	query   rows.Query
	version rows.Version // of the rows, when it last came
	lookup  *rows.Lookup // nil until it comes again
}

// maxRepeats bounds the memory of a table's temporary indexes, and the search among them.
const maxRepeats = 16

// probe starts a scan that yields at least the rows for which the plan's probes hold.
func (c *cursor) probe(args []record.Value) (bool, error) {
	for i, probe := range c.plan.Probes {
		if args[i].Kind == record.Null && probe.Op == native.Equal {
			return false, nil
		}
	}
	lookup, err := c.lookup()
	if err != nil {
		return false, err
	}
	if lookup == nil {
		return c.scan.First(c.rows), nil
	}
	hash, err := c.hash(func(i int) record.Value { return args[i] })
	return c.scan.List(c.rows, lookup.Find(hash)), err
}

// lookup returns an up-to-date temporary index for the cursor's scan. It returns nil if the
// scan is new, or the rows change too much between its repeats for an index to pay.
func (c *cursor) lookup() (*rows.Lookup, error) {
	t := c.table
	i := slices.IndexFunc(t.repeats, func(r *repeatedScan) bool { return r.plan == c.plan && r.query == c.scan.Query })
	if i < 0 {
		t.remember(&repeatedScan{plan: c.plan, query: c.scan.Query, version: c.rows.Version()})
		return nil, nil
	}
	r := t.repeats[i]
	previous := r.version
	r.version = c.rows.Version()
	var err error
	switch {
	case r.lookup != nil:
		var followed bool
		followed, err = r.lookup.Follow(c.rows, c.hashRow)
		if !followed {
			r.lookup = nil
		}
	case c.rows.Remembers(previous):
		r.lookup, err = rows.NewLookup(c.rows, r.query, c.hashRow)
	}
	return r.lookup, err
}

// remember adds a scan to the table's repeats. The oldest makes room, preferably one with no index.
func (t *table) remember(r *repeatedScan) {
	if len(t.repeats) == maxRepeats {
		oldest := max(0, slices.IndexFunc(t.repeats, func(r *repeatedScan) bool { return r.lookup == nil }))
		t.repeats = slices.Delete(t.repeats, oldest, oldest+1)
	}
	keys := &r.query.Keys // which lie in the cursor's buffers
	keys.Lo = strings.Clone(keys.Lo)
	keys.Hi = strings.Clone(keys.Hi)
	t.repeats = append(t.repeats, r)
}

// hashRow hashes the columns of a row that the plan probes.
func (c *cursor) hashRow(row *record.Row) (uint64, error) {
	return c.hash(func(i int) record.Value { return row.Field(c.table.schema.Field(c.plan.Probes[i].Column)) })
}

var hashSeed = maphash.MakeSeed()

// hash combines one value for each of the plan's probes. The result is the same for any two lists
// of values that SQLite finds equal under the probes' affinities and collations.
func (c *cursor) hash(value func(i int) record.Value) (hash uint64, _ error) {
	for i, probe := range c.plan.Probes {
		v, err := c.table.module.compared(value(i), probe.Affinity)
		if err != nil {
			return 0, err
		}
		switch f := v.Float(); {
		case v.Kind == record.Real && f == math.Trunc(f) && f >= -(1<<63) && f < 1<<63:
			v.Word = int64(f)
		case v.Kind == record.Text && probe.Collation == "RTRIM":
			v.Bytes = strings.TrimRight(v.Bytes, " ")
		case v.Kind == record.Text && probe.Collation == "NOCASE":
			text, _, _ := strings.Cut(v.Bytes, "\x00") // where SQLite stops comparing
			v.Bytes = schema.Fold(text)
		}
		if v.Kind >= record.Text {
			v.Word = int64(maphash.String(hashSeed, v.Bytes))
		} else if v.Kind == record.Null {
			v.Word = math.MinInt64 + 1 // any number will do but a common one
		}
		hash = maphash.Comparable(hashSeed, hash+uint64(v.Word))
	}
	return hash, nil
}
