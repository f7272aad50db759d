package encoding_test

import (
	"encoding/json"
	"net/netip"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
)

type (
	inheritingKey struct{ alex.Set[int] }
	deepKey       struct{ inheritingKey }
	declaringKey  struct{ *alex.Set[int] }
	addressKey    struct {
		netip.Addr
		deepKey
	}
)

func (declaringKey) MarshalText() ([]byte, error) { return []byte("own"), nil }

// mapOfOne returns a map with one key, in an order under which all keys are equal.
func mapOfOne[K any](key K) *alex.Map[K, int] {
	m := alex.NewMap[K, int](func(K, K) int { return 0 })
	m.Set(key, 7)
	return m
}

func TestAKeyThatEmbedsASetIsNestedUnlessItHasOtherText(t *testing.T) {
	key := new(inheritingKey)
	key.Insert(1)
	deep := new(deepKey)
	deep.Insert(1)
	for _, c := range []struct {
		m    json.Marshaler
		want string
	}{
		{mapOfOne(key), `[[[1],7]]`},
		{mapOfOne(deep), `[[[1],7]]`},
		{mapOfOne(declaringKey{&key.Set}), `{"own":7}`},
		{mapOfOne(&addressKey{Addr: netip.IPv6Loopback()}), `{"::1":7}`},
	} {
		data, err := c.m.MarshalJSON()
		require.NoError(t, err)
		require.Equal(t, c.want, string(data))
	}

	back := alex.NewMap[*inheritingKey, int](func(a, b *inheritingKey) int { return a.Len() - b.Len() })
	require.NoError(t, json.Unmarshal([]byte(`[[[1],7]]`), back))
	require.True(t, back.Contains(key))
}
