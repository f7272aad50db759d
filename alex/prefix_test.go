package alex_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
)

func TestWithPrefixAgreesWithHasPrefix(t *testing.T) {
	// Every key of up to three of the bytes at which a carry or an encoding could go wrong.
	keys := []string{""}
	for i := 0; len(keys[i]) < 3; i++ {
		for _, b := range []string{"\x00", "\x7f", "\x80", "\xfe", "\xff"} {
			keys = append(keys, keys[i]+b)
		}
	}
	slices.Sort(keys)
	var texts alex.Map[string, int]
	var blobs alex.Map[[]byte, int]
	for i, key := range keys {
		texts.Set(key, i)
		blobs.Set([]byte(key), i)
	}
	for _, prefix := range append(keys, "absent") {
		var want []int
		for i, key := range keys {
			if strings.HasPrefix(key, prefix) {
				want = append(want, i)
			}
		}
		require.Equal(t, want, slices.Collect(alex.WithPrefix(&texts, prefix).Values()), "%q", prefix)
		buffer := []byte(prefix)
		span := alex.WithPrefix(&blobs, buffer)
		require.Equal(t, prefix, string(buffer))
		clear(buffer)
		require.Equal(t, want, slices.Collect(span.Values()), "%q", prefix)
	}
	require.Zero(t, alex.WithPrefix[string, int](nil, "a").Len())
	require.Panics(t, func() { alex.WithPrefix(alex.NewMap[string, int](strings.Compare), "a") })
}
