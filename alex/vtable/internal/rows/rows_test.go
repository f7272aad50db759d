package rows

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// model maps an id to its one field.
type model map[int64]record.Value

func (m model) answer(q Query) (ids []int64) {
	for id, v := range m {
		if q.IDs.has(id) && (q.Index == ByID || v.Kind == record.Null && q.Nulls || v.Kind != record.Null && q.Numbers.has(v.Word)) {
			ids = append(ids, id)
		}
	}
	sign := map[bool]int{false: 1, true: -1}
	slices.SortFunc(ids, func(a, b int64) int {
		if q.Index == ByID || m[a] == m[b] {
			return sign[q.IDsDesc] * cmp.Compare(a, b)
		}
		return sign[q.ValuesDesc] * cmp.Or(cmp.Compare(m[a].Kind, m[b].Kind), cmp.Compare(m[a].Word, m[b].Word))
	})
	return ids
}

// Few values and many rows make every value's ids go from one to a list to a tree, and back.
func TestClonesAndScansMatchAModel(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	number := func(n int64) int64 {
		if rng.IntN(50) == 0 {
			return []int64{math.MinInt64, math.MaxInt64}[rng.IntN(2)]
		}
		return rng.Int64N(n)
	}
	span := func(n int64) Range[int64] {
		return []Range[int64]{All(), All(), {number(n), number(n)}, {1, 1}}[rng.IntN(4)]
	}
	flip := func() bool { return rng.IntN(2) == 0 }
	indexes := []schema.Index{{Parts: []schema.Part{{}}, Numeric: true}}
	tables, models := []*Table{Load(indexes, nil, nil), Load(indexes, nil, nil)}, []model{{}, {}}
	for step := range 600 {
		i := rng.IntN(2)
		switch rng.IntN(12) {
		case 0:
			tables[1-i], models[1-i] = tables[i].Clone(), maps.Clone(models[i])
		case 1:
			tables[i] = Load(indexes, slices.Collect(tables[i].rows.Keys()), slices.Collect(tables[i].rows.Values()))
		}
		for range 100 {
			id, v := number(1000), record.OfInteger(number(4))
			if v.Word == 3 {
				v = record.Value{}
			}
			if step%200 < 100 {
				tables[i].Put(id, record.Pack(record.Append(nil, v)))
				models[i][id] = v
			} else {
				tables[i].Put(id, record.Tombstone())
				delete(models[i], id)
			}
		}
		i = rng.IntN(2)
		table := tables[i]
		scan := Scan{Query: Query{Index: rng.IntN(2) - 1, Numbers: span(4), Nulls: flip(), IDs: span(1000), ValuesDesc: flip(), IDsDesc: flip()}}
		var got []int64
		for found := scan.First(table); found; {
			require.Equal(t, models[i][scan.ID()], scan.Row(table).Field(0))
			got = append(got, scan.ID())
			if flip() {
				found = scan.Next()
			} else {
				found = scan.Resume(table)
			}
		}
		require.Equal(t, models[i].answer(scan.Query), got, "%+v", scan.Query)
	}
}

func TestALookupFollowsWritesOrSaysThatItCannot(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	indexes := []schema.Index{{Parts: []schema.Part{{}}, Numeric: true}}
	hash := func(row *record.Row) (uint64, error) { return uint64(row.Field(1).Word), nil }
	write := func(table *Table) {
		id, row := rng.Int64N(60), record.Tombstone()
		if rng.IntN(5) > 0 {
			row = record.Pack(record.Append(record.Append(nil, record.OfInteger(id%7+rng.Int64N(9)/8)), record.OfInteger(rng.Int64N(4))))
		}
		table.Put(id, row)
	}
	table, followed := Load(indexes, nil, nil), 0
	for range 500 {
		query := Query{Index: rng.IntN(2) - 1, Numbers: Range[int64]{2, 5}, IDs: Range[int64]{5, 50}, IDsDesc: rng.IntN(2) == 0}
		lookup, err := NewLookup(table, query, hash)
		require.NoError(t, err)
		if rng.IntN(2) == 0 {
			table = table.Clone()
		}
		for range []int{1, 2, 20, 100}[rng.IntN(4)] {
			write(table)
		}
		ok, err := lookup.Follow(table, hash)
		require.NoError(t, err)
		if !ok {
			continue
		}
		followed++
		for value := range int64(4) {
			var want, got []int64
			scan := Scan{Query: query}
			for found := scan.First(table); found; found = scan.Next() {
				if scan.Row(table).Field(1).Word == value {
					want = append(want, scan.ID())
				}
			}
			for found := scan.List(table, lookup.Find(uint64(value))); found; found = scan.Next() {
				if scan.Row(table).Field(1).Word == value {
					got = append(got, scan.ID())
				}
			}
			require.Equal(t, want, got, "%+v", query)
		}
	}
	require.Greater(t, followed, 200)

	clone := table.Clone()
	write(table)
	write(clone)
	require.False(t, clone.Remembers(table.Version()), "two clones have made as many writes, but not the same")
}
