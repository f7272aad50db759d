package plan

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/measure"
)

func TestPlanNamesKnownThingsAndFitsIn20GiB(t *testing.T) {
	for _, entry := range Entries() {
		_, generated := dataset.Find(entry.Data)
		require.True(t, generated || entry.FromFile || entry.Data == measure.Streamed, entry.Data)
		for _, name := range entry.Workloads {
			_, known := measure.FindWorkload(name)
			require.True(t, known, name)
		}
		for _, name := range entry.Contenders {
			_, known := measure.FindContender(name)
			require.True(t, known, name)
		}
		for contender, workloads := range entry.Only {
			require.Contains(t, entry.Contenders, contender)
			require.Subset(t, entry.Workloads, workloads)
		}
		entry.Memory = 20 << 30
		require.NoError(t, entry.CheckMemory())
	}
}
