package alex_test

import (
	"flag"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/tests/maptest"
	"github.com/alexmap/alexmap/internal/limits"
)

const historyKeys = 64

type (
	// call is one point operation. A value is never 0, which stands for absent.
	call struct {
		op         string
		key, value int
	}
	answer struct {
		key, value int
		flag       bool
	}
	historyState struct {
		present uint64
		values  [historyKeys]int
	}
)

func (c call) on(s *alex.SyncMap[int, int]) (a answer) {
	switch c.op {
	case "Get":
		a.value, a.flag = s.Get(c.key)
	case "Contains":
		a.flag = s.Contains(c.key)
	case "Set":
		a.value, a.flag = s.Set(c.key, c.value)
	case "GetOrSet":
		a.value, a.flag = s.GetOrSet(c.key, c.value)
	case "Update":
		a.value = s.Update(c.key, func(old int, ok bool) int {
			runtime.Gosched() // so that others queue at the lock
			a.flag = ok
			return old + 1
		})
	case "Delete":
		a.value, a.flag = s.Delete(c.key)
	case "Floor":
		a.key, a.value, a.flag = s.Floor(c.key)
	case "Ceil":
		a.key, a.value, a.flag = s.Ceil(c.key)
	case "Min":
		a.key, a.value, a.flag = s.Min()
	case "Max":
		a.key, a.value, a.flag = s.Max()
	case "PopMin":
		a.key, a.value, a.flag = s.PopMin()
	case "PopMax":
		a.key, a.value, a.flag = s.PopMax()
	case "Clear":
		s.Clear()
	case "Snapshot":
		for key, value := range s.Snapshot().All() {
			a.value += (key + 1) * value
		}
	}
	return a
}

func (s historyState) with(key, value int) historyState {
	s.values[key], s.present = value, s.present&^(1<<key)|uint64(min(value, 1))<<key
	return s
}

func (s historyState) entry(key int) answer {
	if key < 0 || key >= historyKeys {
		return answer{}
	}
	return answer{key, s.values[key], true}
}

// pop removes a key, unless it is out of range because the map is empty.
func (s historyState) pop(key int) (answer, historyState) {
	if popped := s.entry(key); popped.flag {
		return popped, s.with(key, 0)
	}
	return answer{}, s
}

// after is the sequential meaning of a call.
func (s historyState) after(c call) (answer, historyState) {
	old := s.values[c.key]
	switch c.op {
	case "Get":
		return answer{value: old, flag: old != 0}, s
	case "Contains":
		return answer{flag: old != 0}, s
	case "Set":
		return answer{value: old, flag: old == 0}, s.with(c.key, c.value)
	case "GetOrSet":
		if old != 0 {
			return answer{value: old, flag: true}, s
		}
		return answer{value: c.value}, s.with(c.key, c.value)
	case "Update":
		return answer{value: old + 1, flag: old != 0}, s.with(c.key, old+1)
	case "Delete":
		return answer{value: old, flag: old != 0}, s.with(c.key, 0)
	case "Clear":
		return answer{}, historyState{}
	case "Floor":
		return s.entry(bits.Len64(s.present&(2<<c.key-1)) - 1), s
	case "Ceil":
		return s.entry(bits.TrailingZeros64(s.present >> c.key << c.key)), s
	case "Min":
		return s.entry(bits.TrailingZeros64(s.present)), s
	case "Max":
		return s.entry(bits.Len64(s.present) - 1), s
	case "PopMin":
		return s.pop(bits.TrailingZeros64(s.present))
	case "PopMax":
		return s.pop(bits.Len64(s.present) - 1)
	}
	var sum answer
	for key, value := range s.values {
		sum.value += (key + 1) * value
	}
	return sum, s
}

func TestSyncMapIsLinearizable(t *testing.T) {
	defer limits.Use(limits.Tiny)()
	model := porcupine.Model{
		Init: func() any { return historyState{} },
		Step: func(state, input, output any) (bool, any) {
			want, next := state.(historyState).after(input.(call))
			return want == output.(answer), next
		},
	}
	ops := []string{"Get", "Contains", "Set", "GetOrSet", "Update", "Delete", "Floor", "Ceil", "Min", "Max", "PopMin", "PopMax", "Snapshot"}
	for seed := range uint64(maptest.Size(40, 15)) {
		var (
			s         alex.SyncMap[int, int]
			clock     atomic.Int64
			clients   sync.WaitGroup
			histories [4][]porcupine.Operation
		)
		for client := range histories {
			clients.Go(func() {
				random := rand.New(rand.NewPCG(seed, uint64(client)))
				for i := range 600 {
					c := call{ops[random.IntN(len(ops))], random.IntN(historyKeys), 1 + random.IntN(1000)}
					// Tides of inserts and deletes make partitions split and merge.
					if random.IntN(2) == 0 {
						c.op = [...]string{"Set", "Delete", "Delete"}[clock.Load()/800%3]
					}
					if random.IntN(200) == 0 {
						c.op = "Clear"
					}
					start := clock.Add(1)
					got := c.on(&s)
					histories[client] = append(histories[client],
						porcupine.Operation{ClientId: client, Input: c, Call: start, Output: got, Return: clock.Add(1)})
					if i%16 == 0 {
						runtime.Gosched()
					}
				}
			})
		}
		clients.Wait()
		require.True(t, porcupine.CheckOperations(model, slices.Concat(histories[:]...)), "seed %d", seed)
	}
}

// stress runs 64 goroutines on one map. Each writer slides a window over keys of
// its own, which are interleaved with the others' and with keys that never
// change; readers check what must hold at any instant.
func stress(t *testing.T, s *alex.SyncMap[int, int], window, start, end int) {
	const writers, readers, lanes = 56, 8, 57
	fixed := func(i int) int { return i*lanes*8 + writers }
	const fixedKeys = 200
	for i := range fixedKeys {
		s.Set(fixed(i), -1)
	}
	var writing, reading sync.WaitGroup
	var done atomic.Bool
	for w := range writers {
		writing.Go(func() {
			for i := start; i < end; i++ {
				_, added := s.Set(i*lanes+w, i)
				old, ok := s.Delete((i-window)*lanes + w)
				if !added || ok != (i >= window) || ok && old != i-window {
					t.Errorf("writer %d at %d: added %v, deleted %v (%d)", w, i, added, ok, old)
					return
				}
			}
		})
	}
	for r := range readers {
		reading.Go(func() {
			for first := true; first || !done.Load(); first = false {
				entries := s.All()
				if r%2 == 0 {
					snapshot := s.Snapshot()
					snapshot.Delete(fixed(0))
					snapshot.Set(fixed(0), -1)
					assert.NoError(t, snapshot.Check())
					entries = snapshot.All()
				}
				var counts, spans, firsts [lanes]int
				previous := -1
				for key, value := range entries {
					lane := key % lanes
					if key <= previous || lane == writers && !s.Contains(key) {
						t.Errorf("key %d after %d", key, previous)
					}
					if counts[lane] == 0 {
						firsts[lane] = value
					}
					counts[lane], spans[lane], previous = counts[lane]+1, value-firsts[lane]+1, key
				}
				assert.Equal(t, fixedKeys, counts[writers])
				if r%2 == 0 { // at one instant, a writer's keys are one unbroken window
					assert.Equal(t, spans[:writers], counts[:writers])
					assert.LessOrEqual(t, slices.Max(counts[:writers]), window+1)
				}
				runtime.Gosched()
			}
		})
	}
	writing.Wait()
	done.Store(true)
	reading.Wait()
	require.Equal(t, fixedKeys+writers*window, s.Len())
}

func TestSyncMapUnderStress(t *testing.T) {
	maptest.EachSize(t, func(t *testing.T) {
		window := 5 + limits.Current.PartitionKeys/16
		stress(t, new(alex.SyncMap[int, int]), window, 0, 3*window+100)
	})
}

var soak = flag.Duration("soak", 0, "how long TestSyncMapSoak runs")

func TestSyncMapSoak(t *testing.T) {
	if *soak == 0 {
		t.Skip("needs -soak")
	}
	const window, round = 5000, 10_000
	var s alex.SyncMap[int, int]
	base, rounds, least, most := maptest.LiveBytes(), 0, 1<<30, 0
	for deadline := time.Now().Add(*soak); time.Now().Before(deadline); rounds++ {
		stress(t, &s, window, rounds*round, (rounds+1)*round)
		perKey := (maptest.LiveBytes() - base) / s.Len()
		least, most = min(least, perKey), max(most, perKey)
	}
	t.Logf("%d rounds of %d inserts; %d to %d bytes a key", rounds, 56*round, least, most)
	require.LessOrEqual(t, most, 64)
}

func TestSyncMapAdaptsAndGivesMemoryBack(t *testing.T) {
	const n = 400_000
	var s alex.SyncMap[int, int]
	base := maptest.LiveBytes()
	for i := range n {
		s.Set(i, i)
	}
	require.InDelta(t, 80, s.Partitions(), 48)
	require.Less(t, maptest.LiveBytes()-base, 40*n)
	for i := range n - 10 {
		s.Delete(i)
	}
	require.LessOrEqual(t, s.Partitions(), 2)
	require.Less(t, maptest.LiveBytes()-base, 50_000)
	require.Equal(t, 10, s.Len())
}

func TestSyncMapPopsEachKeyOnce(t *testing.T) {
	defer limits.Use(limits.Tiny)()
	const n = 5000
	s := alex.NewSyncMap(alex.Collect(slices.All(make([]int, n))))
	var popped [4][]int
	var poppers sync.WaitGroup
	for i, pop := range []func() (int, int, bool){s.PopMin, s.PopMax, s.PopMin, s.PopMax} {
		poppers.Go(func() {
			for key, _, ok := pop(); ok; key, _, ok = pop() {
				popped[i] = append(popped[i], key)
				runtime.Gosched()
			}
			if i%2 == 1 {
				slices.Reverse(popped[i])
			}
			assert.True(t, slices.IsSorted(popped[i]))
		})
	}
	poppers.Wait()
	require.Equal(t, maptest.Sequence(0, n), slices.Sorted(slices.Values(slices.Concat(popped[:]...))))
}

func TestSyncMapUpdatePanicReleasesTheLock(t *testing.T) {
	var s alex.SyncMap[string, int]
	s.Set("a", 1)
	require.Panics(t, func() { s.Update("a", func(int, bool) int { panic("callback") }) })
	require.Equal(t, 2, s.Update("a", func(old int, _ bool) int { return old + 1 }))
}

func TestSyncMapLoopBodyMayWrite(t *testing.T) {
	source := alex.Collect(slices.All(make([]int, 20_000)))
	s := alex.NewSyncMap(source)
	seen := 0
	for key := range s.All() {
		require.Equal(t, seen, key)
		s.Delete(key)
		s.Set(-1-key, 1)
		seen++
	}
	require.Equal(t, []int{20_000, 20_000, 20_000}, []int{seen, s.Len(), source.From(0).Len()})
	require.NoError(t, source.Check())
}
