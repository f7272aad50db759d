package format

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// requireDetected checks that no way of reading damaged, a changed copy of
// sound, misses the change or answers wrongly.
func requireDetected[K any, V comparable](t *testing.T, what string, sound, damaged []byte, keys []K, values []V) {
	t.Helper()
	corrupt := func(call string, err error) {
		if !errors.Is(err, ErrCorrupt) {
			t.Fatalf("%s: %s gives %v", what, call, err)
		}
	}
	corrupt("load", loadError[K, V](damaged))
	if f, err := openBytes[K, V](damaged); err != nil {
		corrupt("Open", err)
	} else {
		corrupt("Verify", f.Verify())
	}

	f, source := mustOpen[K, V](t, sound)
	source.data = damaged
	corrupt("Verify of an open file", f.Verify())
	for _, i := range []int{0, len(keys) / 2, len(keys) - 1} {
		if value, found, err := f.Get(keys[i]); err != nil {
			corrupt("Get", err)
		} else if !found || value != values[i] {
			t.Fatalf("%s: Get(%v) is wrong", what, keys[i])
		}
	}
	for _, scan := range []struct {
		first, step int
		run         func(K, func(K, V) bool) error
	}{{0, +1, f.Scan}, {len(keys) - 1, -1, f.ScanBackward}} {
		i := scan.first
		if err := scan.run(keys[i], func(key K, value V) bool {
			if !same(key, keys[i]) || value != values[i] {
				t.Fatalf("%s: a scan is wrong at entry %d", what, i)
			}
			i += scan.step
			return true
		}); err != nil {
			corrupt("a scan", err)
		} else if i != scan.first+scan.step*len(keys) {
			t.Fatalf("%s: a scan stops at entry %d", what, i)
		}
	}
}

func checkDamage[K any, V comparable](t *testing.T, keys []K, values []V) {
	sound := encode(t, keys, values)
	for at := range sound {
		bits := []int{at % 8}
		if len(sound) < 1000 {
			bits = []int{0, 1, 2, 3, 4, 5, 6, 7}
		}
		for _, bit := range bits {
			damaged := slices.Clone(sound)
			damaged[at] ^= 1 << bit
			requireDetected(t, fmt.Sprintf("bit %d of byte %d", bit, at), sound, damaged, keys, values)
		}
		requireDetected(t, fmt.Sprintf("cut at %d", at), sound, sound[:at], keys, values)
	}
	requireDetected(t, "a trailing byte", sound, slices.Concat(sound, []byte{0}), keys, values)
	requireDetected(t, "a second copy", sound, slices.Concat(sound, sound), keys, values)
}

func TestFlipsAndCuts(t *testing.T) {
	checkDamage(t, []int{-1, 0, 7}, []bool{true, false, true})
	checkDamage(t, []string{"", "ab", "abc"}, []decimal{1, 20, 3})
	checkDamage(t, sortedSet(generate(3, sampleEvent)), []uint8{1, 2, 3})
	if testing.Short() { // the rest have thousands of bytes to damage
		return
	}
	checkDamage(t, positions(10), make([][31]uint64, 10))
	checkDamage(t, []string{"ka", "kb", "kc"}, []string{"a", strings.Repeat("v", blockBytes), "c"})
}

func TestFlipsInAnEmptyFile(t *testing.T) {
	data := encode[int, int](t, nil, nil)
	for bit := range 8 * len(data) {
		data[bit/8] ^= 1 << (bit % 8)
		_, err := openBytes[int, int](data)
		require.ErrorIs(t, err, ErrCorrupt)
		require.ErrorIs(t, loadError[int, int](data), ErrCorrupt)
		data[bit/8] ^= 1 << (bit % 8)
	}
}

func TestSwappedAndStaleFrames(t *testing.T) {
	keys, values := positions(33), bulkyValues(33)
	sound := encode(t, keys, values)
	older := encode(t, keys, make([]bulky, len(keys)))
	for name, damage := range map[string]func(data []byte){
		"swapped blocks": func(data []byte) {
			to, from := framesOfKind(data, blockFrame), framesOfKind(sound, blockFrame)
			copy(to[0], from[16])
			copy(to[16], from[0])
		},
		"a misplaced page": func(data []byte) { copy(framesOfKind(data, pageFrame)[1], framesOfKind(sound, pageFrame)[0]) },
		"a stale block":    func(data []byte) { copy(framesOfKind(data, blockFrame)[16], framesOfKind(older, blockFrame)[16]) },
		"a stale block and page": func(data []byte) {
			copy(framesOfKind(data, blockFrame)[32], framesOfKind(older, blockFrame)[32])
			copy(framesOfKind(data, pageFrame)[2], framesOfKind(older, pageFrame)[2])
		},
		"all stale but the trailer": func(data []byte) { copy(data, older[:len(older)-trailerSize]) },
	} {
		damaged := slices.Clone(sound)
		damage(damaged)
		requireDetected(t, name, sound, damaged, keys, values)
	}

	f, source := mustOpen[uint64, bulky](t, sound)
	source.data = older
	_, _, err := f.Get(1)
	require.ErrorIs(t, err, ErrCorrupt)
	require.ErrorIs(t, f.Verify(), ErrCorrupt)
}

func TestVersions(t *testing.T) {
	for v, want := range map[uint32]error{0: ErrCorrupt, newestVersion + 1: ErrVersion, math.MaxUint32: ErrVersion} {
		data := encode(t, positions(3), positions(3))
		little.PutUint32(data[versionAt:], v)
		require.ErrorIs(t, loadError[uint64, uint64](data), ErrCorrupt)
		// A later version may change all that follows the header's checksum.
		data = reseal(data)[:headerSize]
		_, err := openBytes[uint64, uint64](data)
		require.ErrorIs(t, err, want)
		require.ErrorIs(t, loadError[uint64, uint64](data), want)
	}
}

func TestNonsenseWithSoundChecksums(t *testing.T) {
	const perBlock = blockBytes / 9
	sound := encode(t, generate(300, func(i int) float64 { return float64(i) }), make([]bool, 300))
	require.Equal(t, sound, reseal(slices.Clone(sound)))
	for _, c := range []struct {
		want  string
		kind  frameKind
		frame int
		at    int // in the payload
		word  uint64
	}{
		{"out of order", blockFrame, 0, 8, 0},
		{"out of order", blockFrame, 1, 0, math.Float64bits(1)},
		{"out of order", blockFrame, 0, 0, 1 << 63},
		{"not a boolean", blockFrame, 0, 8 * perBlock, 2},
		{"block index", pageFrame, 0, 8, 5},
		{"block index", descriptorFrame, 0, 24, 1},
		{"footer", footerFrame, 0, 0, 5},
	} {
		data := slices.Clone(sound)
		little.PutUint64(framesOfKind(data, c.kind)[c.frame][frameHeadSize+c.at:], c.word)
		err := loadError[float64, bool](reseal(data))
		require.ErrorIs(t, err, ErrCorrupt)
		require.ErrorContains(t, err, c.want)
	}
}

func TestAFalseBlockSizeDoesNotBufferTheFile(t *testing.T) {
	value := string(make([]byte, 1000))
	sound := encode(t, positions(8000), slices.Repeat([]string{value}, 8000))
	for bit := 19; bit < 64; bit++ {
		data := slices.Clone(sound)
		framesOfKind(data, blockFrame)[1][frameHeadSize-8+bit/8] ^= 1 << (bit % 8)
		used := allocated(func() { require.ErrorIs(t, loadError[uint64, string](data), ErrCorrupt) })
		require.Less(t, used, uint64(1<<20), "bit %d", bit)
	}
}

func TestFalseLengthsAllocateLittle(t *testing.T) {
	sound := encode(t, []string{"a", "b"}, []string{"c", "d"})
	var before, after runtime.MemStats
	for at := range len(sound) - 4 {
		for _, length := range []uint32{1 << 24, math.MaxInt32, math.MaxUint32} {
			data := slices.Clone(sound)
			little.PutUint32(data[at:], length)
			reseal(data)
			runtime.ReadMemStats(&before)
			_, _, _ = readAll[string, string](bytes.NewReader(data))
			if f, err := openBytes[string, string](data); err == nil {
				_, _, _ = f.Get("b")
			}
			runtime.ReadMemStats(&after)
			require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(1<<18), "%d at byte %d", length, at)
		}
	}
}
