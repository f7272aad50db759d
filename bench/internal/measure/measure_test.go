package measure

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/bench/internal/alexloop"
	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/bench/internal/peer"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// everything is a case of every workload on every contender, as brief as can be.
func everything(data string, n int) Case {
	c := Case{Data: data, N: n, Seed: 1, Rounds: 1, WriteRounds: 1, Goroutines: 3, Budget: 10 * time.Microsecond}
	for _, workload := range Workloads() {
		c.Workloads = append(c.Workloads, workload.Name)
	}
	for _, contender := range Contenders() {
		c.Contenders = append(c.Contenders, contender.Name)
	}
	return c
}

func TestEveryWorkloadOnEveryContender(t *testing.T) {
	c := everything("clustered", 1200)
	measured, err := Run(c)
	require.NoError(t, err)
	for _, workload := range Workloads() {
		if IsStreamed(workload.Name) {
			continue
		}
		at := slices.IndexFunc(measured.Rows, func(row result.Row) bool { return row.Workload == workload.Name })
		require.NotEqual(t, -1, at, workload.Name)
		for _, contender := range c.Contenders {
			_, ran := measured.Rows[at].Cells[contender]
			require.Equal(t, workload.Supports(contender), ran, "%s on %s", workload.Name, contender)
		}
	}
}

func TestEveryKeyTypeAndTheLeastSizes(t *testing.T) {
	cases := []Case{everything("outliers", 3), everything("sequential", 1)}
	// The types share their loops, so these few take a key type through all its own code.
	ofEachKind := []string{"build", "miss", "floor", "ceil", "batch", "scan", "prev", "fill", "delete", "spanclear", "clone100", "sync-mix50", "fileget"}
	add := func(data string, keys dataset.Set) {
		c := everything(data, 200)
		c.Keys, c.Workloads = keys, ofEachKind
		cases = append(cases, c)
	}
	for _, generator := range dataset.Generators {
		if generator.Group == "wide" || slices.Contains([]string{"uniform-int64", "float-runs", "ids"}, generator.Name) {
			add(generator.Name, nil)
		}
	}
	add("rows", &dataset.Keys[[]keytype.Field]{Type: keytype.Rows, Sorted: [][]keytype.Field{
		{{Text: "a"}, {Number: -1}}, {{Text: "a"}, {Number: 1}}, {{Text: "b"}, {Number: 0}},
	}})
	for _, c := range cases {
		t.Run(c.Data, func(t *testing.T) {
			c.Contenders = slices.DeleteFunc(c.Contenders, IsKernelVariant)
			measured, err := Run(c)
			require.NoError(t, err)
			for _, contender := range trees {
				require.Contains(t, measured.Row("fill", result.Time).Cells, contender)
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
	for _, workload := range []string{"batch", "floor", "scan", "fillget", "insert", "latency", "fill", "delete", "spanclear", "popmin", "mix95"} {
		c := everything("uniform", 500)
		c.Contenders, c.Workloads = []string{Slice}, []string{workload}
		err := runOn(c, func() store[uint64] { return new(faulty) })
		require.ErrorContains(t, err, workload+" on slice with 500 uniform keys: wrong answer")
	}
}

// runOn runs a case with its one contender's stores replaced.
func runOn(c Case, create func() store[uint64]) error {
	generator, _ := dataset.Find(c.Data)
	m := makersOf(alexloop.Uint64, peer.Uint64)
	m.private[c.Contenders[0]] = func() loops { return create() }
	_, err := newRunner(c, generator.Generate(c.N, c.Seed).(*dataset.Keys[uint64]), m).run()
	return err
}

// faultyTree's clones see later writes, and its other loops are each a little off.
type faultyTree struct{ peer.Tidwall[uint64] }

func (f *faultyTree) GetHeld(_ int, keys []uint64) uint64 { return f.Get(keys) }
func (f *faultyTree) Backward() (uint64, uint64)          { return f.Forward() }
func (f *faultyTree) Slide(keys, values []uint64)         { f.Tidwall.Slide(keys[1:], values[1:]) }

func TestWrongAnswersOfTreesFailTheRun(t *testing.T) {
	for _, workload := range []string{"clone1", "clone1000", "cloneadd100", "versions", "backward", "window", "fill16", "get4"} {
		c := everything("uniform", 500)
		c.Contenders, c.Workloads = []string{Tidwall}, []string{workload}
		err := runOn(c, func() store[uint64] { return new(faultyTree) })
		require.ErrorContains(t, err, workload+" on tidwall with 500 uniform keys: wrong answer")
	}
}

func TestBytesIncludeTheKeysOwn(t *testing.T) {
	c := everything("long-prefix", 500)
	c.Contenders, c.Workloads = []string{Tidwall}, []string{"build", "fill", "fill1"}
	measured, err := Run(c)
	require.NoError(t, err)
	const sizeClass, mostOverhead = 1024, 200
	for _, row := range []result.Row{
		measured.Row("build", result.BytesPerKey), measured.Row("fill", result.BytesPerKey), measured.Row("fill1", result.BytesPerMap),
	} {
		require.InDelta(t, sizeClass+mostOverhead/2, row.Cells[Tidwall].Median, mostOverhead/2, row.Workload)
	}
}

func TestSamplesAreDistinctAndDiffer(t *testing.T) {
	ranks := samples(rand.New(rand.NewPCG(1, 2)), 2, 16, 16)
	require.ElementsMatch(t, rankRange(0, 16), ranks[:16])
	require.ElementsMatch(t, rankRange(0, 16), ranks[16:])
	require.NotEqual(t, ranks[:16], ranks[16:])
}

func TestAMethodForOneKeyTypeSkipsTheOthers(t *testing.T) {
	how := method[uint64]((*runner[uint64]).runBuild)
	require.NotNil(t, onKeys[uint64](how))
	require.Nil(t, onKeys[string](how))
}

func TestNamesAreDistinct(t *testing.T) {
	names, groupNames := []string{"all"}, []string{}
	for _, w := range Workloads() {
		require.NotContains(t, names, w.Name)
		names, groupNames = append(names, w.Name), append(groupNames, w.Group)
	}
	for _, name := range names {
		require.NotContains(t, groupNames, name)
	}
}

func TestAbsentKeysAreAbsent(t *testing.T) {
	requireAbsent(t, keytype.Uint64, math.MaxUint64-1, math.MaxUint64)
	requireAbsent(t, keytype.Uint64, 0, 1, math.MaxUint64)
	requireAbsent(t, keytype.Int64, math.MinInt64, math.MaxInt64)
	requireAbsent(t, keytype.Int64, math.MaxInt64)
	requireAbsent(t, keytype.Float64, math.Inf(-1), math.Inf(1))
	requireAbsent(t, keytype.Float64, 0, math.Inf(1))
	requireAbsent(t, keytype.String, "", "\x01")
}

func requireAbsent[K any](t *testing.T, keyType *keytype.Type[K], sorted ...K) {
	t.Helper()
	r := newRunner(Case{}, &dataset.Keys[K]{Type: keyType, Sorted: sorted}, makers{})
	for _, probe := range r.absentProbes(rand.New(rand.NewPCG(1, 2)), 50).keys {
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
