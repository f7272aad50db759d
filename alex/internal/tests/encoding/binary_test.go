package encoding_test

import (
	"bytes"
	"encoding/gob"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
)

// throughGob returns what arrives when value is sent, by value.
func throughGob[T any](t *testing.T, value T) *T {
	t.Helper()
	var wire bytes.Buffer
	require.NoError(t, gob.NewEncoder(&wire).Encode(value))
	back := new(T)
	require.NoError(t, gob.NewDecoder(&wire).Decode(back))
	return back
}

func TestGob(t *testing.T) {
	type record struct {
		Field, Unused alex.Map[string, int]
		Pointer, Nil  *alex.Map[int, int]
		Nested        alex.Map[int, *alex.Map[string, int]]
	}
	r := record{Pointer: alex.Collect(slices.All(make([]int, 5000)))}
	r.Field.Set("a\xff", 1)
	r.Nested.Set(1, numbered("x", "y"))
	back := throughGob(t, r)
	require.True(t, back.Field.Equal(&r.Field))
	require.True(t, back.Pointer.Equal(r.Pointer))
	require.Equal(t, "{1: {x: 0, y: 1}}", back.Nested.String())
	require.Zero(t, back.Unused.Len())
	require.Nil(t, back.Nil)
}

func TestBinaryIsTheSavedFormat(t *testing.T) {
	source := numbered(1, 2)
	var saved bytes.Buffer
	_, err := source.WriteTo(&saved)
	require.NoError(t, err)
	data, err := source.MarshalBinary()
	require.NoError(t, err)
	require.Equal(t, saved.Bytes(), data)

	m := numbered(3)
	require.ErrorIs(t, m.UnmarshalBinary(data[:len(data)-1]), alex.ErrCorrupt)
	require.Equal(t, "{3: 0}", m.String())
	require.NoError(t, m.UnmarshalBinary(data))
	clear(data)
	require.Equal(t, "{1: 0, 2: 1}", m.String())

	_, err = new(alex.Map[int, chan int]).MarshalBinary()
	require.ErrorIs(t, err, alex.ErrType)
}
