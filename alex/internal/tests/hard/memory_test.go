package hard_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"unsafe"
	"weak"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/tests/maptest"
)

func TestSmallMapsAreSmall(t *testing.T) {
	// Made beforehand, since a 32-bit stack cannot align a Map. One is for the warm-up.
	unused := make([]alex.Map[int, int], 11)
	require.Zero(t, testing.AllocsPerRun(10, func() {
		m := &unused[0]
		unused = unused[1:]
		m.Get(1)
		m.Delete(1)
		m.Clear()
	}))
	eight := []int{1, 2, 3, 4, 5, 6, 7, 8}
	for name, build := range map[string]func() *alex.Map[int, int]{
		"inserted": func() *alex.Map[int, int] {
			m := new(alex.Map[int, int])
			m.SetBatch(eight, eight)
			return m
		},
		"built": func() *alex.Map[int, int] { m, _ := alex.FromSorted(eight, eight); return m },
		"shrunk": func() *alex.Map[int, int] {
			m := new(alex.Map[int, int])
			for i := range 200 {
				m.Set(i*i*i, i)
			}
			for m.Len() > 8 {
				m.PopMin()
			}
			return m
		},
	} {
		require.Less(t, bytesEach(build), 600, name)
	}
	letters := strings.Split("abcdefgh", "")
	for _, prefix := range []string{"", strings.Repeat("p", 150)} {
		var keys []string
		for _, letter := range letters {
			keys = append(keys, prefix+letter)
		}
		require.Less(t, bytesEach(func() *alex.Map[string, int] { m, _ := alex.FromSorted(keys, eight); return m }), 600)
	}
	require.LessOrEqual(t, bytesEach(func() *alex.Map[int, int] { m := new(alex.Map[int, int]); m.Set(1, 1); return m }), 200)
}

func TestMapsThatShrinkOrHaveAFunctionAreSmall(t *testing.T) {
	keys := make([]string, 65)
	for i := range keys {
		keys[i] = fmt.Sprint(i)
	}
	shrunkTo := func(n int) func() *alex.Map[string, int] {
		return func() *alex.Map[string, int] {
			m := new(alex.Map[string, int])
			m.SetBatch(keys, make([]int, len(keys)))
			for _, key := range keys[n:] {
				m.Delete(key)
			}
			return m
		}
	}
	require.LessOrEqual(t, bytesEach(shrunkTo(8)), 600)
	require.LessOrEqual(t, bytesEach(shrunkTo(1)), 200)
	require.LessOrEqual(t, bytesEach(shrunkTo(0)), bytesEach(func() *alex.Map[string, int] { return new(alex.Map[string, int]) })+8)
	require.LessOrEqual(t, bytesEach(func() *alex.Map[string, int] {
		m := alex.NewMap[string, int](strings.Compare)
		m.Set("a", 1)
		return m
	}), 200)
}

func TestComparedKeysTakeNoRoomForNorms(t *testing.T) {
	const n = 20000
	m := alex.NewMap[uint64, uint64](cmp.Compare[uint64])
	random := rand.New(rand.NewPCG(1, 1))
	for range n {
		m.Set(random.Uint64(), 0)
	}
	require.Less(t, maptest.HeldBytes(m), 32*n)
}

func TestAMapOfTextDoesNotLeapToAFullSizeLeaf(t *testing.T) {
	var keys []string
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(32) {
		keys = append(keys, fmt.Sprint(i))
	}
	require.Less(t, bytesEach(func() *alex.Map[string, int] {
		m := new(alex.Map[string, int])
		for _, key := range keys {
			m.Set(key, 0)
		}
		return m
	}), 64*len(keys))
}

func TestADroppedCloneLeavesNothingBehind(t *testing.T) {
	filled := func() *alex.Map[string, int] {
		m := new(alex.Map[string, int])
		for i := range 200 {
			m.Set(fmt.Sprint(i), i)
		}
		return m
	}
	cloned := func() *alex.Map[string, int] {
		m := filled()
		m.Clone()
		return m
	}
	require.InEpsilon(t, bytesEach(filled), bytesEach(cloned), 0.02)
}

func TestNoInsertOfTextCopiesMoreThanALeaf(t *testing.T) {
	if maptest.RaceEnabled {
		t.Skip("the race detector empties pools")
	}
	const leafBytes = 64 * 2024
	var m alex.Map[string, [2000]byte]
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(1100) {
		key := fmt.Sprintf("%d/%d", i%7, i*i)
		before := maptest.AllocatedBytes()
		m.Set(key, [2000]byte{})
		// A split takes a buffer and two leaves.
		require.Less(t, maptest.AllocatedBytes()-before, 4*leafBytes, "at %d keys", m.Len())
	}
}

// bytesEach returns the memory of one of many maps.
func bytesEach[K int | string](build func() *alex.Map[K, int]) int {
	maps := make([]*alex.Map[K, int], 2000)
	defer runtime.KeepAlive(maps)
	maptest.LiveBytes()
	before := maptest.LiveBytes()
	for i := range maps {
		maps[i] = build()
	}
	return (maptest.LiveBytes() - before) / len(maps)
}

func TestRemovedValuesAndKeysAreCollected(t *testing.T) {
	checkCollected(t, "a prefix short enough for nodes to copy")
	checkCollected(t, strings.Repeat("one that they share with the keys", 10))
}

func checkCollected(t *testing.T, prefix string) {
	maptest.EachSize(t, func(t *testing.T) {
		const n = 6000
		var m alex.Map[string, *[4]int]
		name := func(i int) string { return fmt.Sprintf("%s/%05d", prefix, i) }
		keys, values := make([]weak.Pointer[byte], n), make([]weak.Pointer[[4]int], n)
		order := rand.New(rand.NewPCG(1, 1)).Perm(n)
		for _, i := range order {
			key, value := name(i), new([4]int)
			keys[i], values[i] = weak.Make(unsafe.StringData(key)), weak.Make(value)
			m.Set(key, value)
		}
		cursor := m.Cursor()
		cursor.Seek(name(2000))
		m.From(name(1000)).Below(name(1700)).Clear()
		for _, i := range order[:n/2] {
			if i%3 == 0 && m.Contains(name(i)) {
				m.Set(name(i), nil)
			} else if i != 2000 {
				m.Delete(name(i))
			}
		}
		m.PopMin()
		m.PopMax()
		runtime.GC()
		for i := range n {
			value, present := m.Get(name(i))
			require.Equal(t, present, keys[i].Value() != nil, "key %d", i)
			require.True(t, value == values[i].Value(), "value %d", i)
		}
		runtime.KeepAlive(cursor)
	})
}

func TestStringIndexSize(t *testing.T) {
	const n = 30_000
	long := strings.Repeat("x", 1000)
	for name, key := range map[string]func(i int) string{
		"ids":         func(i int) string { return fmt.Sprintf("user:%06d:cart", i) },
		"long prefix": func(i int) string { return fmt.Sprintf("%s%06d", long, i) },
		"streams":     func(i int) string { return fmt.Sprintf("%03d/%06d", i%100, i) },
	} {
		keys := make([]string, n)
		for i := range keys {
			keys[i] = key(i)
		}
		for range 2 { // in order, then shuffled
			var m alex.Map[string, int]
			m.SetBatch(keys, make([]int, n))
			require.LessOrEqual(t, maptest.HeldBytes(&m), 56*n, name)
			rand.New(rand.NewPCG(1, 1)).Shuffle(n, func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
		}
		runtime.KeepAlive(keys)
	}
}

// Short runs that never come back leave the smallest leaves there are, and keys
// of up to 160 bytes have a prefix and a separator copied for each.
func TestStringIndexSizeAfterShortRuns(t *testing.T) {
	for _, length := range []int{8, 100, 160} {
		keys := make([]string, 12_000)
		for i := range keys {
			keys[i] = fmt.Sprintf("%0*d", length, i)
		}
		for _, page := range []int{10, 33, 50, 65, 100}[:maptest.Size(5, 2)] {
			checkPagedIndexSize[int](t, keys, page)
			checkPagedIndexSize[*int](t, keys, page)
		}
	}
}

func checkPagedIndexSize[V int | *int](t *testing.T, keys []string, page int) {
	for range 2 { // descending pages of ascending keys, then the reverse
		var m alex.Map[string, V]
		for end := len(keys); end > 0; end -= page {
			run := keys[max(end-page, 0):end]
			m.SetBatch(run, make([]V, len(run)))
		}
		require.LessOrEqual(t, maptest.HeldBytes(&m), 56*len(keys), "%T, pages of %d, keys of %d bytes", &m, page, len(keys[0]))
		slices.Reverse(keys)
	}
}

func TestReadsAllocateNothing(t *testing.T) {
	var numbers alex.Map[uint64, uint64]
	var texts alex.Map[string, int]
	for i := range 50_000 {
		numbers.Set(uint64(i*i), 1)
		texts.Set(fmt.Sprint(i), 1)
	}
	keys, values, bytes, sum := make([]uint64, 100), make([]uint64, 100), []byte("12345"), 0
	text := string(bytes)
	require.Zero(t, testing.AllocsPerRun(10, func() {
		numbers.Floor(1000)
		numbers.Ceil(1000)
		numbers.Nth(numbers.Index(49) + numbers.From(5).To(500).Len())
		sum += int(numbers.At(49)) + numbers.GetBatch(keys, values, nil) + texts.At(text)
		for range numbers.From(5).Below(1000).All() {
			sum++
		}
		for range texts.Below("1").Backward() {
			sum++
		}
		for range numbers.To(100).Keys() {
			sum++
		}
	}))
	require.Equal(t, 11*(1+100+1+29+1+11), sum)
}

// Replaced leaves are kept for reuse, by all maps of a type. A busy map keeps
// that free list alive through any number of collections.
func TestValuesDoNotSurviveInReusedLeaves(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	var m, queue alex.Map[uint64, *[4]int]
	values := make([]weak.Pointer[[4]int], 20_000)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range values {
		value := new([4]int)
		values[i] = weak.Make(value)
		m.Set(random.Uint64(), value)
	}
	m.Clear()
	var collected atomic.Bool
	go func() {
		runtime.GC()
		runtime.GC()
		collected.Store(true)
	}()
	for key := uint64(0); !collected.Load(); key++ {
		queue.Set(key, nil)
		if queue.Len() > 60 {
			queue.PopMin()
		}
	}
	require.Equal(t, -1, slices.IndexFunc(values, func(value weak.Pointer[[4]int]) bool { return value.Value() != nil }))
}

func TestContainsDoesNotCopyTheValue(t *testing.T) {
	var m alex.Map[int, [1 << 18]byte] // too large for the stack
	m.Set(1, [1 << 18]byte{})
	found := false
	require.Zero(t, testing.AllocsPerRun(10, func() { found = m.Contains(1) }))
	require.True(t, found)
}
