package delta

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/internal/format"
)

// FuzzDecode applies any bytes as a record's writes, and then takes them back.
func FuzzDecode(f *testing.F) {
	f.Add([]byte("12345678\x03ab12345678\x0087654321\x03cd"), false, int8(2))
	f.Add([]byte("\x02k\x03\x02v\x01\x00\x02k\x02\x00"), true, int8(-1))
	f.Fuzz(func(t *testing.T, log []byte, text bool, width int8) {
		shape := format.Shape{TextKeys: text, ValueWidth: max(int(width), -1)}
		d, last := New(shape, 0), map[format.Point]Write{}
		var sound []byte
		for w, err := range Decode(log, shape) {
			if err != nil {
				require.ErrorIs(t, err, format.ErrCorrupt)
				break
			}
			d.Apply([]Write{w})
			sound, last[w.Key] = w.Append(sound, shape), w
		}
		require.Equal(t, len(last), d.Size().Keys)
		for key, w := range last {
			value, deleted, found := d.Get(key, d.Size().Version)
			require.True(t, found && deleted == w.Deletes)
			require.Equal(t, string(w.Value), string(value.Bytes()))
		}
		d.Undo(Size{}, sound)
		require.Zero(t, d.Size().Keys)
	})
}
