package memtable

import (
	"maps"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/bloom"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
)

// FuzzDecode applies any bytes as a record's steps, and then takes them back.
func FuzzDecode(f *testing.F) {
	f.Add([]byte("12345678\x03ab12345678\x0087654321\x03cd"), false, int8(2), uint8(0))
	f.Add([]byte("\x02k\x03\x02v\x01\x00\x02k\x02\x00"), true, int8(-1), uint8(0))
	f.Add([]byte("S12345678abD87654321R1111111199999999S22222222cdT\x01\x02"), false, int8(2), uint8(1))
	f.Add([]byte("S\x02k\x02vS\x02m\x00R\x02a\x02zS\x02l\x01D\x02q"), true, int8(-1), uint8(1))
	f.Fuzz(func(t *testing.T, log []byte, text bool, width int8, version uint8) {
		shape := format.Shape{TextKeys: text, ValueWidth: max(int(width), -1)}
		d, live, keys := New(shape, 0), map[format.Point]string{}, map[format.Point]bool{}
		var sound []byte
		for step, err := range Decode(log, shape, 1+int(version%2)) {
			switch {
			case err != nil:
				require.ErrorIs(t, err, format.ErrCorrupt)
			case step.Span != nil:
				d.DeleteRange(*step.Span)
				sound = AppendRange(sound, *step.Span, shape)
				maps.DeleteFunc(live, func(key format.Point, _ string) bool { return step.Span.Has(key) })
			case step.Tally == nil:
				step.Hash = bloom.Hash(step.Key, text)
				d.Apply([]Write{step.Write})
				sound, keys[step.Key], live[step.Key] = step.Append(sound, shape), true, string(step.Value)
				if step.Deletes {
					delete(live, step.Key)
				}
			}
		}
		now := d.Now()
		require.Equal(t, len(keys), now.Keys)
		for key := range keys {
			value, deleted, found := now.Get(key, bloom.Hash(key, text))
			want, isLive := live[key]
			require.True(t, found && deleted != isLive)
			require.True(t, deleted || want == string(value.Bytes()))
		}
		d.Undo(Snapshot{}, sound)
		require.True(t, d.Now().Keys == 0 && d.Now().Ranges.Empty())
	})
}

func TestShrinkDeletes(t *testing.T) {
	shape := format.Shape{}
	write := func(log []byte, key uint64, deletes bool) []byte {
		return (&Write{Key: format.Point{Ordinal: key}, Deletes: deletes}).Append(log, shape)
	}
	span := func(log []byte, lo, hi uint64) []byte {
		return AppendRange(log, spans.Span{Lo: format.Point{Ordinal: lo}, Hi: format.Point{Ordinal: hi}}, shape)
	}
	log := Tally{-8, 0}.Append(span(write(write(nil, 3, true), 9, true), 2, 5))
	log = Tally{-16, 2}.Append(span(log, 5, 9))
	shrunk, ok := ShrinkDeletes(log, shape)
	require.True(t, ok)
	require.Equal(t, Tally{-24, 2}.Append(write(span(nil, 2, 9), 9, true)), shrunk)

	_, ok = ShrinkDeletes(write(log, 1, false), shape)
	require.False(t, ok)
}
