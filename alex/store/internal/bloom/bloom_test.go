package bloom

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/cespare/xxhash/v2"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/internal/format"
)

const testSalt = 77

func build(t *testing.T, text bool, bits, keys int, key func(int) format.Point) []byte {
	var file bytes.Buffer
	w := NewWriter(&file, text, bits, testSalt)
	for i := range keys {
		if err := w.Add(key(2*i + 1)); err != nil {
			t.Fatal(err)
		}
	}
	require.NoError(t, w.Finish())
	return file.Bytes()
}

func TestHashIsXXH64(t *testing.T) {
	require.Equal(t, uint64(0xEF46DB3751D8E999), Hash(format.Point{}, true))
	for ordinal := uint64(1); ordinal != 0; ordinal *= 6 {
		require.Equal(t, xxhash.Sum64(little.AppendUint64(nil, ordinal)), Hash(format.Point{Ordinal: ordinal}, false))
	}
}

func TestFalsePositives(t *testing.T) {
	for name, key := range map[string]func(int) format.Point{
		"consecutive": func(i int) format.Point { return format.Point{Ordinal: uint64(i)} },
		"high bits":   func(i int) format.Point { return format.Point{Ordinal: uint64(i) << 44} },
		"text":        func(i int) format.Point { return format.Point{Text: fmt.Sprintf("user/%08d", i)} },
	} {
		const keys = partKeys + 10_000
		text := name == "text"
		data := build(t, text, 10, keys, key)
		require.Less(t, len(data), keys*10/8+200)
		f, err := Open(bytes.NewReader(data), int64(len(data)), text, testSalt)
		require.NoError(t, err)
		require.NoError(t, f.Verify())
		f.Cache(format.NewBudget(len(data) / 2)) // so that some probes find it spent
		uncached, err := Open(bytes.NewReader(data), int64(len(data)), text, testSalt)
		require.NoError(t, err)

		passed := 0
		for i := range 2 * keys {
			p := key(i)
			may, err := f.MayHold(p, Hash(p, text))
			same, uncachedErr := uncached.MayHold(p, Hash(p, text))
			if err != nil || uncachedErr != nil || may != same || i%2 == 1 && !may {
				t.Fatalf("%s: key %d gives %v, %v and %v, %v", name, i, may, err, same, uncachedErr)
			}
			if may && i%2 == 0 {
				passed++
			}
		}
		t.Logf("%s: %.2f%%", name, 100*float64(passed)/keys)
		require.Less(t, float64(passed)/keys, 0.016, name)
	}
}

func TestDamageNeverHidesAKey(t *testing.T) {
	key := func(i int) format.Point { return format.Point{Ordinal: uint64(i)} }
	sound := build(t, false, 10, 150, key)
	for bit := range 8 * len(sound) {
		data := bytes.Clone(sound)
		data[bit/8] ^= 1 << (bit % 8)
		f, err := Open(bytes.NewReader(data), int64(len(data)), false, testSalt)
		if err != nil {
			require.ErrorIs(t, err, format.ErrCorrupt)
			continue
		}
		require.ErrorIs(t, f.Verify(), format.ErrCorrupt)
		if bit%2 == 0 {
			f.Cache(format.NewBudget(CacheBytes))
		}
		for i := 1; i < 300; i += 2 {
			if may, err := f.MayHold(key(i), Hash(key(i), false)); !may && err == nil {
				t.Fatalf("bit %d hides key %d", bit, i)
			}
		}
	}
}
