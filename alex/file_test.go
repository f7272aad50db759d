package alex_test

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
)

func TestEveryReaderRefusesAFieldThatMoved(t *testing.T) {
	type (
		saved struct{ ID, Balance int64 }
		moved struct{ ID, Limit, Balance int64 }
		grown struct{ Number, Balance, Limit int64 }
	)
	var m alex.Map[int, saved]
	m.Set(1, saved{7, 500})
	path := filepath.Join(t.TempDir(), "accounts.alex")
	require.NoError(t, m.Save(path))
	data, err := m.MarshalBinary()
	require.NoError(t, err)

	var target alex.Map[int, moved]
	target.Set(2, moved{ID: 8})
	_, loadErr := alex.Load[int, moved](path)
	_, openErr := alex.Open[int, moved](path)
	for _, err := range []error{loadErr, openErr, target.UnmarshalBinary(data)} {
		require.ErrorIs(t, err, alex.ErrType)
		require.ErrorContains(t, err, "field Balance of the value has moved from position 2 to 3")
	}
	kept, _ := target.Get(2)
	require.Equal(t, moved{ID: 8}, kept)

	loaded, err := alex.Load[int, grown](path)
	require.NoError(t, err)
	value, _ := loaded.Get(1)
	require.Equal(t, grown{7, 500, 0}, value)
}
