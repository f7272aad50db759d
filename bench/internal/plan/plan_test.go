package plan

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/measure"
)

func TestEveryHeadlineFigureIsRepeated(t *testing.T) {
	repeated := Repeated()
	for f := range figures {
		if _, built := measure.FindImplementation(f.Peer); !built || f.Ours == measure.NewMap && f.Workload == "batch" {
			continue
		}
		at := slices.IndexFunc(repeated, func(e Entry) bool { return f.IsIn(e.Section, e.Data, e.N) })
		require.GreaterOrEqual(t, at, 0, f)
		require.Contains(t, repeated[at].Workloads, f.Workload, f)
		for _, impl := range []string{f.Ours, f.Peer} {
			require.Contains(t, repeated[at].Implementations, impl, f)
			if only, restricted := repeated[at].Only[impl]; restricted {
				require.Contains(t, only, f.Workload, f)
			}
		}
	}
	require.Less(t, len(repeated), len(Entries())*2/3)
}

func TestPlanNamesKnownThingsAndFitsIn20GiB(t *testing.T) {
	for _, entry := range Entries() {
		require.True(t, slices.ContainsFunc(Sections, func(s Section) bool { return s.Title == entry.Section }), entry.Section)
		_, generated := dataset.Find(entry.Data)
		require.True(t, generated || entry.FromFile || entry.Data == measure.Streamed, entry.Data)
		for _, name := range entry.Workloads {
			_, known := measure.FindWorkload(name)
			require.True(t, known, name)
		}
		for _, name := range entry.Implementations {
			_, known := measure.FindImplementation(name)
			require.True(t, known, name)
		}
		for impl, workloads := range entry.Only {
			require.Contains(t, entry.Implementations, impl)
			require.Subset(t, entry.Workloads, workloads)
		}
		entry.Memory = 20 << 30
		require.NoError(t, entry.CheckMemory())
	}
}
