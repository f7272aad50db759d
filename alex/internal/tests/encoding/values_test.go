package encoding_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
)

type account struct {
	time.Time
	Name    string
	Tags    []string
	Limits  map[string]float64
	Parent  *account
	Members *alex.Map[int, account]
}

func TestOrdinaryStructsAsValues(t *testing.T) {
	want := account{
		Time: time.Unix(1e9, 1).UTC(), Name: "a", Tags: []string{"x"},
		Limits: map[string]float64{"day": 1}, Parent: &account{Name: "b"},
	}
	var m alex.Map[int, account]
	m.Set(1, want)
	m.Set(2, account{Members: m.Clone()})

	path := savedAt(t, &m)
	loaded, err := alex.Load[int, account](path)
	require.NoError(t, err)
	for _, back := range []*alex.Map[int, account]{loaded, throughGob(t, m)} {
		require.Equal(t, want, back.At(1))
		require.Equal(t, want, back.At(2).Members.At(1))
	}

	type grown struct {
		time.Time
		Name    string
		Tags    []string
		Limits  map[string]float64
		Parent  *grown
		Members *alex.Map[int, account]
		Closed  bool
	}
	f, err := alex.Open[int, grown](path)
	require.NoError(t, err)
	_, got, _, err := f.Min()
	require.NoError(t, err)
	require.Equal(t, grown{want.Time, "a", want.Tags, want.Limits, &grown{Name: "b"}, nil, false}, got)
	require.NoError(t, f.Close())
}

func TestCyclesGiveErrors(t *testing.T) {
	var m alex.Map[int, account]
	path := savedAt(t, &m)
	own := new(account)
	own.Parent = own
	for _, value := range []account{*own, {Members: &m}} {
		m.Set(1, value)
		err := m.Save(path)
		require.ErrorIs(t, err, alex.ErrType)
		require.ErrorContains(t, err, "cycle")
		require.Less(t, len(err.Error()), 300)
	}
	loaded, err := alex.Load[int, account](path)
	require.NoError(t, err)
	require.Zero(t, loaded.Len())
}

func TestATypeThatCannotBeStoredWholeWritesNothing(t *testing.T) {
	type secretive struct {
		time.Time
		secret string
	}
	var m alex.Map[int, secretive]
	m.Set(1, secretive{secret: "kept"})
	var stream bytes.Buffer
	folder := t.TempDir()
	_, writeErr := m.WriteTo(&stream)
	_, marshalErr := m.MarshalBinary()
	for _, err := range []error{writeErr, marshalErr, m.Save(filepath.Join(folder, "file"))} {
		require.ErrorIs(t, err, alex.ErrType)
		require.ErrorContains(t, err, "field secret")
	}
	require.Zero(t, stream.Len())
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	require.Empty(t, entries)
}
