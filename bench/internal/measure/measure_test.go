package measure

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/keyfile"
	"github.com/alexmap/alexmap/bench/internal/peer"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// everything is a case of every workload on every contender, as brief as can be.
func everything(data string, n int) Case {
	c := Case{Data: data, N: n, Seed: 1, Rounds: 1, WriteRounds: 1, Goroutines: 3, Budget: 10 * time.Microsecond}
	for _, workload := range Workloads {
		c.Workloads = append(c.Workloads, workload.Name)
	}
	for _, contender := range Contenders() {
		c.Contenders = append(c.Contenders, contender.Name)
	}
	return c
}

func TestEveryWorkloadOnEveryContender(t *testing.T) {
	for _, c := range []Case{
		everything("clustered", 2500), everything("uniform-int64", 300), everything("float-runs", 300),
		everything("ids", 300), everything("outliers", 3), everything("sequential", 1),
	} {
		t.Run(c.Data, func(t *testing.T) {
			measured, err := Run(c)
			require.NoError(t, err)
			for _, workload := range Workloads {
				if workload.Name == Collect {
					continue
				}
				at := slices.IndexFunc(measured.Rows, func(row result.Row) bool { return row.Workload == workload.Name })
				require.NotEqual(t, -1, at, workload.Name)
				for _, contender := range c.Contenders {
					_, ran := measured.Rows[at].Cells[contender]
					require.Equal(t, workload.Supports(contender), ran, "%s on %s", workload.Name, contender)
				}
			}
		})
	}
}

func TestWeighingAddsNothingOfItsOwn(t *testing.T) {
	const size = 1 << 16
	kept := make([]float64, 15) // many, since the runtime may start a thread during one
	for i := range kept {
		var held []byte
		kept[i] = float64(new(heap).measure(func() { held = make([]byte, size) }).kept)
		runtime.KeepAlive(held)
	}
	require.InDelta(t, size, result.Median(kept), 3000)
}

func TestCollect(t *testing.T) {
	measured, err := Run(everything(Streamed, 5000))
	require.NoError(t, err)
	require.Contains(t, measured.Row(Collect, result.BytesPerKey).Cells, Alex)
	require.Contains(t, measured.Row("get", result.Time).Cells, Alex)
}

func TestSlowWritersRunAPartOfLongStreams(t *testing.T) {
	c := everything("uniform", sqliteWrites+100)
	c.Contenders, c.Workloads = []string{Tidwall, SQLite, Slice}, []string{"spanclear", "descending", "spandelete"}
	measured, err := Run(c)
	require.NoError(t, err)
	cells := measured.Row("descending", result.Time).Cells
	require.False(t, cells[Tidwall].Partial)
	require.True(t, cells[SQLite].Partial)
	require.True(t, cells[Slice].Partial)
}

// faulty is a sorted slice with one mistake in each kind of loop but Get,
// which the checks of the writes rely on.
type faulty struct{ peer.Slice[uint64] }

func (f *faulty) GetBatch(keys []uint64) uint64      { return f.Get(keys[1:]) }
func (f *faulty) Floor(keys []uint64) uint64         { return f.Ceil(keys) }
func (f *faulty) Scan(keys []uint64, n int) uint64   { return f.Slice.Scan(keys, n-1) }
func (f *faulty) Set(keys, values []uint64)          { f.Slice.Set(keys, make([]uint64, len(values))) }
func (f *faulty) Delete(keys []uint64)               { f.Slice.Delete(keys[1:]) }
func (f *faulty) ClearSpan(low, high uint64)         { f.Slice.ClearSpan(low, high-1) }
func (f *faulty) PopMin(count int) uint64            { return f.Slice.PopMin(count) + 1 }
func (f *faulty) Mix(reads, keys, v []uint64) uint64 { return f.Slice.Mix(nil, keys, v) }

func TestWrongAnswersFailTheRun(t *testing.T) {
	uniform, _ := dataset.Find("uniform")
	for _, workload := range []string{"batch", "floor", "scan", "fillget", "insert", "latency", "fill", "delete", "spanclear", "popmin", "mix95"} {
		c := everything("uniform", 500)
		c.Contenders, c.Workloads = []string{Slice}, []string{workload}
		r := newRunner(c, uniform.Generate(c.N, c.Seed).Uint64)
		r.newStore = func(string) (store[uint64], error) { return new(faulty), nil }
		_, err := r.run()
		require.ErrorContains(t, err, workload+" on slice with 500 uniform keys: wrong answer")
	}
}

func TestAbsentKeysAreAbsent(t *testing.T) {
	requireAbsent(t, math.MaxUint64-1, uint64(math.MaxUint64))
	requireAbsent(t, 0, 1, uint64(math.MaxUint64))
	requireAbsent(t, math.MinInt64, int64(math.MaxInt64))
	requireAbsent(t, int64(math.MaxInt64))
	requireAbsent(t, math.Inf(-1), math.Inf(1))
	requireAbsent(t, 0, math.Inf(1))
	requireAbsent(t, "", "\x01")
}

func requireAbsent[K dataset.Key](t *testing.T, sorted ...K) {
	t.Helper()
	probes := make([]K, 50)
	newRunner(Case{}, &keyfile.Keys[K]{Sorted: sorted}).aimAtAbsentKeys(probes, rand.New(rand.NewPCG(1, 2)))
	for _, probe := range probes {
		require.NotContains(t, sorted, probe)
	}
}

func TestMemoryDecidesHowContendersRun(t *testing.T) {
	c := everything("uniform", 100_000_000)
	c.Contenders, c.Workloads = []string{Alex, Tidwall, Google}, []string{"get"}
	c.Memory = 64 << 30
	require.Len(t, c.heats(), 1)
	c.Memory = 8 << 30
	require.NoError(t, c.CheckMemory())
	require.Len(t, c.heats(), 3)
	c.Memory = 2 << 30
	require.ErrorContains(t, c.CheckMemory(), "100,000,000 uniform keys need about 5.3 GiB")

	c.N, c.Memory = 100, baseBytes+1<<20
	measured, err := Run(c)
	require.NoError(t, err)
	require.Len(t, c.heats(), 3)
	require.Len(t, measured.Row("get", result.Time).Cells, 3)
}
