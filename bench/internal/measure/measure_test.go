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
	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
	"github.com/alexmap/alexmap/bench/internal/setloop"
)

// everything is a case of every workload on every implementation, as brief as can be.
func everything(data string, n int) Case {
	c := Case{Data: data, N: n, Seed: 1, Rounds: 1, WriteRounds: 1, Goroutines: 3, Budget: 10 * time.Microsecond}
	for _, workload := range Workloads() {
		c.Workloads = append(c.Workloads, workload.Name)
	}
	for _, impl := range Implementations() {
		c.Implementations = append(c.Implementations, impl.Name)
	}
	return c
}

func TestEveryWorkloadOnEveryImplementation(t *testing.T) {
	c := everything("clustered", 3000)
	measured, err := Run(c)
	require.NoError(t, err)
	for _, workload := range Workloads() {
		if IsStreamed(workload.Name) {
			continue
		}
		at := slices.IndexFunc(measured.Rows, func(row result.Row) bool { return row.Workload == workload.Name })
		require.NotEqual(t, -1, at, workload.Name)
		for _, impl := range c.Implementations {
			_, ran := measured.Rows[at].Cells[impl]
			require.Equal(t, workload.Supports(impl), ran, "%s on %s", workload.Name, impl)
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
		if generator.Group == "wide" || slices.Contains([]string{"uniform-int64", "float-runs", "ids", "named-16"}, generator.Name) {
			add(generator.Name, nil)
		}
	}
	add("rows", &dataset.Keys[[]keytype.Field]{Type: keytype.Rows, Sorted: [][]keytype.Field{
		{{Text: "a"}, {Number: -1}}, {{Text: "a"}, {Number: 1}}, {{Text: "b"}, {Number: 0}},
	}})
	for _, c := range cases {
		t.Run(c.Data, func(t *testing.T) {
			c.Implementations = slices.DeleteFunc(c.Implementations, IsKernelVariant)
			measured, err := Run(c)
			require.NoError(t, err)
			for _, impl := range trees {
				require.Contains(t, measured.Row("fill", result.Time).Cells, impl)
			}
		})
	}
}

func TestMeasuringTheHeapAddsNothingOfItsOwn(t *testing.T) {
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
	c := everything(Streamed, 5000)
	c.Workloads = []string{Collect}
	measured, err := Run(c)
	require.NoError(t, err)
	require.Contains(t, measured.Row(Collect, result.BytesPerKey).Cells, Alex)
	require.Contains(t, measured.Row("get", result.Time).Cells, Alex)
}

func TestSlowWritersRunAPartOfLongStreams(t *testing.T) {
	c := everything("uniform", sqliteWrites+100)
	c.Implementations, c.Workloads = []string{Tidwall, SQLite, Slice}, []string{"spanclear", "descending", "spandelete"}
	measured, err := Run(c)
	require.NoError(t, err)
	cells := measured.Row("descending", result.Time).Cells
	require.False(t, cells[Tidwall].Partial)
	require.True(t, cells[SQLite].Partial)
	require.True(t, cells[Slice].Partial)
}

// anyMap is the loops that a sorted slice and a tree both have.
type anyMap interface {
	loop.Map
	loop.Ordered
	loop.Writer
	loop.Mixer
	loop.Popper
}

// faulty has one mistake in each kind of loop but Get, which the checks of the writes rely on.
type faulty struct{ anyMap }

func rest(keys loop.List) loop.List { return keys.Part(1, keys.Len()) }

func (f faulty) GetBatch(keys loop.List) uint64         { return f.Get(rest(keys)) }
func (f faulty) Floor(keys loop.List) uint64            { return f.Ceil(keys) }
func (f faulty) Scan(keys loop.List, n int) uint64      { return f.anyMap.Scan(keys, n-1) }
func (f faulty) Delete(keys loop.List)                  { f.anyMap.Delete(rest(keys)) }
func (f faulty) ClearSpan(keys loop.List)               { f.Delete(keys) }
func (f faulty) PopMin(count int) uint64                { return f.anyMap.PopMin(count) + 1 }
func (f faulty) Mix(_ loop.List, e loop.Entries) uint64 { return f.anyMap.Mix(loop.List{}, e) }

func (f faulty) Set(e loop.Entries) {
	e.Values = e.Values.Clone()
	e.Values.Clear()
	f.anyMap.Set(e)
}

func TestWrongAnswersFailTheRun(t *testing.T) {
	for _, workload := range []string{"batch", "floor", "scan", "scan3", "fillget", "roughly", "insert", "latency", "fill", "delete", "drain", "spanclear", "popmin", "mix95"} {
		c := everything("uniform", 500)
		c.Workloads = []string{workload}
		requireWrong(t, c, func(s loop.Map) loop.Map { return faulty{s.(anyMap)} })
	}
}

// requireWrong runs one workload on spoiled trees, with each kind of value.
func requireWrong(t *testing.T, c Case, spoil func(loop.Map) loop.Map) {
	t.Helper()
	c.Implementations = []string{Tidwall}
	for _, c.Pointers = range []bool{false, true} {
		r := c.runner()
		sound := r.unshared[Tidwall]
		r.unshared[Tidwall] = func() loop.Map { return spoil(sound()) }
		_, err := r.run()
		require.ErrorContains(t, err, c.Workloads[0]+" on tidwall with 500 uniform keys: wrong answer")
	}
}

type tree interface {
	loop.Cloner
	loop.CloneHolder
	loop.Filler
	loop.Walker
	loop.Slider
	loop.Expirer
	loop.Writer
}

// faultyTree's clones see later writes, and its other loops are each a little off.
type faultyTree struct{ tree }

func (f faultyTree) GetHeld(_ int, keys loop.List) uint64 { return f.Get(keys) }
func (f faultyTree) Backward(end loop.List) uint64        { return f.Forward(end) }
func (f faultyTree) CallForward(end loop.List) uint64     { return f.CallBackward(end) }

func (f faultyTree) EmptyMaps(keys loop.List, size int) uint64 {
	return f.tree.EmptyMaps(rest(keys), size)
}

type lateTree struct{ tree }

func (l lateTree) Slide(e loop.Entries) { l.tree.Slide(e.Part(1, e.Len())) }

func (l lateTree) SetAndDelete(e loop.Entries, expired loop.List) uint64 {
	return l.tree.SetAndDelete(e.Part(0, e.Len()-1), expired)
}

func TestWrongAnswersOfTreesFailTheRun(t *testing.T) {
	c := everything("uniform", 500)
	for _, workload := range []string{"clone1", "clone1000", "cloneadd100", "versions", "backward", "forward-call", "windowclone100", "fill16", "empty20", "get4"} {
		c.Workloads = []string{workload}
		requireWrong(t, c, func(s loop.Map) loop.Map { return faultyTree{s.(tree)} })
	}
	for _, workload := range []string{"window", "expire"} {
		c.Workloads = []string{workload}
		requireWrong(t, c, func(s loop.Map) loop.Map { return lateTree{s.(tree)} })
	}
}

// swapped mixes up the operations on whole maps.
type swapped struct{ setloop.Plain }

func (s swapped) Union(a, b setloop.Map) setloop.Map        { return s.Plain.Intersection(a, b) }
func (s swapped) Intersection(a, b setloop.Map) setloop.Map { return s.Plain.Difference(a, b) }
func (s swapped) Difference(a, b setloop.Map) setloop.Map   { return s.Plain.Difference(b, a) }
func (s swapped) Diff(old, _ setloop.Map) uint64            { return s.Plain.Diff(old, old) }

func (s swapped) Build(keys, _ []uint64) (setloop.Map, error) { return s.Plain.Build(keys, keys) }

func TestWrongWholeMapsFailTheRun(t *testing.T) {
	t.Cleanup(func() { mapOps[Plain] = setloop.Plain{} })
	mapOps[Plain] = swapped{}
	for _, workload := range []string{"bulk-build", "union", "intersection", "difference", "union-small", "union-apart", "union-shared", "diff"} {
		c := everything("uniform", 500)
		c.Implementations, c.Workloads = []string{Plain}, []string{workload}
		_, err := Run(c)
		require.ErrorContains(t, err, workload+" on plain with 500 uniform keys: wrong answer")
	}
}

func TestBytesIncludeTheKeysOwn(t *testing.T) {
	c := everything("long-prefix", 500)
	c.Implementations, c.Workloads = []string{Tidwall}, []string{"build", "fill", "fill1"}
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

func TestPointerValues(t *testing.T) {
	for data, shares := range map[string]bool{"uniform": true, "float-runs": false, "paths": false, "pair-16": false, "named-falling": false} {
		c := everything(data, 50)
		c.Pointers, c.Implementations = true, slices.DeleteFunc(c.Implementations, IsKernelVariant)
		if data != "uniform" {
			c.Workloads = []string{"batch", "forward-call", "fill", "expire", "chain", "scan3", "drain", "empty20", "snapshot1", "sync-mix50", "save"}
		}
		measured, err := Run(c)
		require.NoError(t, err)
		require.Len(t, measured.Row("empty20", result.Time).Cells, len(trees))
		require.Equal(t, shares, len(measured.Row("sync-mix50", result.Time).Cells) > 0)
		require.Empty(t, measured.Row("save", result.Time).Cells)
	}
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

func TestMemoryDecidesHowImplementationsRun(t *testing.T) {
	c := everything("uniform", 100_000_000)
	c.Implementations, c.Workloads = []string{Alex, Tidwall, Google}, []string{"get"}
	c.Memory = 64 << 30
	require.Len(t, c.passes(), 1)
	c.Memory = 8 << 30
	require.NoError(t, c.CheckMemory())
	require.Len(t, c.passes(), 3)
	c.Memory = 2 << 30
	require.ErrorContains(t, c.CheckMemory(), "100,000,000 uniform keys need about 5.3 GiB")

	c.N, c.Memory = 100, baseBytes+1<<20
	measured, err := Run(c)
	require.NoError(t, err)
	require.Len(t, c.passes(), 3)
	require.Len(t, measured.Row("get", result.Time).Cells, 3)
}

func TestVerifyFindsAnyOneWrongValue(t *testing.T) {
	r := everything("uniform", 20_000).runner()
	m, err := r.fullMap(Tidwall)
	require.NoError(t, err)
	require.NoError(t, r.verify(m, nil, nil))
	for rank := range 20 {
		r.values.numbers[rank]++
		require.ErrorContains(t, r.verify(m, nil, nil), "wrong answer")
		r.values.numbers[rank]--
	}
}

func TestRoughOrderIsNearlySorted(t *testing.T) {
	r := everything("sequential", 5000).runner()
	ranks := r.roughlyAscending(r.random("writes", 0)).writes
	require.Equal(t, rankRange(0, r.N), slices.Sorted(slices.Values(ranks)))
	var displacements float64
	for position, rank := range ranks {
		displacement := math.Abs(float64(position) - float64(rank))
		require.Less(t, displacement, float64(maxDisplacement))
		displacements += displacement
	}
	require.InDelta(t, maxDisplacement/4, displacements/float64(r.N), 3)
}

// confusedPairs gives the answer of another operation to each question.
type confusedPairs struct{ setloop.Pairs }

func (c confusedPairs) Union() uint64        { return c.Pairs.Intersection() }
func (c confusedPairs) Intersection() uint64 { return c.Pairs.Union() }
func (c confusedPairs) UnionWith() uint64    { return c.Pairs.Intersects() }
func (c confusedPairs) Intersects() uint64   { return c.Pairs.Equal() }
func (c confusedPairs) Equal() uint64        { return c.Pairs.Intersects() }

func TestSetOperationsOnText(t *testing.T) {
	sound := setloop.PairsByType[keytype.String.Name]
	t.Cleanup(func() { setloop.PairsByType[keytype.String.Name] = sound })
	setloop.PairsByType[keytype.String.Name] = setloop.PairsConstructors{
		Methods: sound.Methods,
		Loops:   func() setloop.Pairs { return confusedPairs{sound.Loops()} },
	}
	for _, w := range setOpsGroup().workloads {
		c := everything("words", 500)
		c.Workloads = []string{w.name}
		c.Implementations = []string{Alex}
		measured, err := Run(c)
		require.NoError(t, err)
		require.Contains(t, measured.Row(w.name, result.Time).Cells, Alex)

		c.Implementations = []string{Plain}
		_, err = Run(c)
		require.ErrorContains(t, err, w.name+" on plain with 500 words keys: wrong answer")
	}
}
