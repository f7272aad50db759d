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

// repeat is a scan that has been made.
type repeat struct {
	scanned
	lookup *rows.Lookup // nil until it comes again
}

type scanned struct {
	plan   *plan.Plan
	query  rows.Query
	rows   *rows.Table
	writes uint64
}

const maxRepeats = 16

// probe starts a scan that yields at least the rows for which the plan's probes hold.
func (c *cursor) probe(args []record.Value) (bool, error) {
	t, scan := c.table, scanned{c.plan, c.scan.Query, c.rows, c.rows.Writes()}
	for i, probe := range c.plan.Probes {
		if args[i].Kind == record.Null && probe.Op == native.Equal {
			return false, nil
		}
	}
	i := slices.IndexFunc(t.repeats, func(r *repeat) bool { return r.scanned == scan })
	if i < 0 {
		t.remember(scan)
		return c.scan.First(c.rows), nil
	}
	r := t.repeats[i]
	if r.lookup == nil {
		if err := c.buildLookup(r); err != nil {
			return false, err
		}
	}
	hash, err := c.hash(func(i int) record.Value { return args[i] })
	return c.scan.List(c.rows, r.lookup.Find(hash)), err
}

func (t *table) remember(scan scanned) {
	t.repeats = slices.DeleteFunc(t.repeats, func(r *repeat) bool { return r.rows != scan.rows || r.writes != scan.writes })
	if len(t.repeats) == maxRepeats {
		oldest := max(0, slices.IndexFunc(t.repeats, func(r *repeat) bool { return r.lookup == nil }))
		t.repeats = slices.Delete(t.repeats, oldest, oldest+1)
	}
	keys := &scan.query.Keys // which lie in the cursor's buffers
	keys.Lo, keys.Hi = strings.Clone(keys.Lo), strings.Clone(keys.Hi)
	t.repeats = append(t.repeats, &repeat{scanned: scan})
}

func (c *cursor) buildLookup(r *repeat) error {
	var ids []int64
	var hashes []uint64
	field := func(i int) record.Value {
		return c.scan.Row(c.rows).Field(c.table.schema.Field(c.plan.Probes[i].Column))
	}
	for found := c.scan.First(c.rows); found; found = c.scan.Next() {
		hash, err := c.hash(field)
		if err != nil {
			return err
		}
		ids, hashes = append(ids, c.scan.ID()), append(hashes, hash)
	}
	r.lookup = rows.NewLookup(ids, hashes)
	return nil
}

var hashSeed = maphash.MakeSeed()

// hash is the same for any two lists of values that the plan's probes find equal.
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
