package measure

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/bench/internal/durable"
	"github.com/alexmap/alexmap/bench/internal/result"
)

func TestStoreImport(t *testing.T) {
	c := everything(Streamed, 5000)
	c.Contenders, c.Workloads = []string{Alex}, []string{StoreImport}
	measured, err := Run(c)
	require.NoError(t, err)
	require.Positive(t, measured.Row(StoreImport, result.PeakHeap).Cells[Alex].Median)
	require.InDelta(t, 18, measured.Row("store-insert", result.BytesPerKey).Cells[Alex].Median, 2)
	require.Contains(t, measured.Row("store-open", result.Time).Cells, Alex)
}

// forgetful acknowledges commits that it never makes.
type forgetful struct{ durable.DB }

func (forgetful) Commit(_, _ []uint64) error { return nil }

func TestLostCommitsFailTheRun(t *testing.T) {
	t.Cleanup(func() { openers[Bolt] = durable.OpenBolt })
	openers[Bolt] = func(dir string) (durable.DB, error) {
		db, err := durable.OpenBolt(dir)
		return forgetful{db}, err
	}
	for _, workload := range []string{"store-get", "store-scan", "store-insert", "store-replace", "store-commit"} {
		c := everything("uniform", 500)
		c.Contenders, c.Workloads = []string{Bolt}, []string{workload}
		_, err := Run(c)
		require.ErrorContains(t, err, workload+" on bbolt with 500 uniform keys: wrong answer")
	}
}
