package merge

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/bloom"
	"github.com/alexmap/alexmap/alex/store/internal/folder"
	"github.com/alexmap/alexmap/alex/store/internal/memtable"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
	"github.com/alexmap/alexmap/alex/store/internal/stack"
	"github.com/alexmap/alexmap/alex/store/internal/vfs/simdisk"
)

// A layer is a table or a memtable. Its range is deleted first, and its keys ascend. A
// negative key is a tombstone.
type layer struct {
	deleted [2]uint64
	keys    []int
}

func (l layer) span() spans.Span {
	return spans.Span{Lo: format.Point{Ordinal: l.deleted[0]}, Hi: format.Point{Ordinal: l.deleted[1]}}
}

func pointOf(key int) format.Point { return format.Point{Ordinal: uint64(max(key, -key))} }

// build returns some layers, given oldest first, of which the last two are memtables. Each
// value is the number of its layer.
func build(t *testing.T, schema *format.Schema, all []layer) *Layers {
	f, err := folder.Open(simdisk.New(), folder.Options{})
	require.NoError(t, err)
	cache, err := stack.NewTableCache(f, schema, 0)
	require.NoError(t, err)
	tables, err := cache.Load()
	require.NoError(t, err)
	var layers Layers
	for number, l := range all {
		value := []byte{byte(number)}
		if age := len(all) - 1 - number; age < len(layers.Memtables) {
			m := memtable.New(schema.Shape(), 0)
			m.DeleteRange(l.span())
			for _, key := range l.keys {
				m.Apply([]memtable.Write{{Key: pointOf(key), Hash: bloom.Hash(pointOf(key), false), Value: value, Deletes: key < 0}})
			}
			layers.Memtables[age] = m.Now()
			continue
		}
		output, err := cache.Write(func(w *stack.Writer) error {
			for _, key := range l.keys {
				if key < 0 {
					require.NoError(t, w.AddTombstone(pointOf(key)))
				} else {
					require.NoError(t, w.Add(pointOf(key), value))
				}
			}
			return nil
		})
		require.NoError(t, err)
		tables = tables.Push(spans.Set{}.With(l.span()), output, 1, 0)
	}
	layers.Chains = tables.Chains
	return &layers
}

// read returns each batch as text. An entry is its key and a letter for its layer, and a
// tombstone its key and a minus.
func read(t *testing.T, schema *format.Schema, it *Iterator) (batches []string) {
	coder := schema.NewCoder()
	for {
		more, err := it.Next()
		require.NoError(t, err)
		if !more {
			return batches
		}
		var entries []string
		for i := range it.Len() {
			mark := '-'
			switch {
			case it.Tombstones:
			case it.Write != nil:
				mark = 'a' + rune(it.Write.Value.Bytes()[0])
			default:
				require.NoError(t, coder.Decode(it.Run))
				mark = 'a' + rune(coder.Values.([]uint8)[i])
			}
			entries = append(entries, fmt.Sprintf("%d%c", it.Key(i).Ordinal, mark))
		}
		batches = append(batches, strings.Join(entries, " "))
	}
}

func TestIterator(t *testing.T) {
	schema, err := format.SchemaOf(reflect.TypeFor[uint64](), reflect.TypeFor[uint8]())
	require.NoError(t, err)
	keys := func(keys ...int) layer { return layer{keys: keys} }
	for _, c := range []struct {
		name           string
		layers         []layer
		keepTombstones bool
		want           []string
	}{
		{"nothing", []layer{{}, {}}, false, nil},
		{"a block is one batch", []layer{keys(1, 2, 3), {}, {}}, false, []string{"1a 2a 3a"}},
		{"another layer's key ends a batch", []layer{keys(1, 2, 4, 5), keys(3), {}, {}}, false, []string{"1a 2a", "3b", "4a 5a"}},
		{"the newest layer decides", []layer{keys(1, 2, 3, 4), keys(2, 3, 4), keys(3, 4), keys(4)}, false, []string{"1a", "2b", "3c", "4d"}},
		{"tombstones hide", []layer{keys(1, 2, 3), keys(-1), {}, keys(-3)}, false, []string{"2a"}},
		{"tombstones can be kept", []layer{keys(1, 2, 3), keys(-1), {}, keys(-3)}, true, []string{"1-", "2a", "3-"}},
		{"a range hides older tables only", []layer{keys(1, 2, 3, 4), {[2]uint64{2, 4}, []int{3}}, {}, {}}, false, []string{"1a", "3b", "4a"}},
		{"a memtable's range hides all below", []layer{keys(1, 2, 5), keys(3), {[2]uint64{2, 5}, []int{4}}}, false, []string{"1a", "4c", "5a"}},
		{"a range takes its tombstones along", []layer{keys(1, 2), keys(-2), {deleted: [2]uint64{2, 3}}}, true, []string{"1a"}},
	} {
		layers := build(t, schema, c.layers)
		for _, backward := range []bool{false, true} {
			it := Iterator{KeepTombstones: c.keepTombstones}
			require.NoError(t, it.Seek(layers, nil, backward))
			got := read(t, schema, &it)
			it.Close()
			if backward {
				slices.Reverse(got)
			}
			require.Equal(t, c.want, got, "%s, backward %v", c.name, backward)
		}
	}
}
