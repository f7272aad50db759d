package measure

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/bench/internal/durable"
	"github.com/alexmap/alexmap/bench/internal/result"
)

func TestStoreImport(t *testing.T) {
	c := everything(Streamed, 5000)
	c.Implementations, c.Workloads = []string{Alex}, []string{StoreImport}
	measured, err := Run(c)
	require.NoError(t, err)
	require.Positive(t, measured.Row(StoreImport, result.PeakHeap).Cells[Alex].Median)
	require.InDelta(t, 18, measured.Row("store-insert", result.BytesPerKey).Cells[Alex].Median, 2)
	require.Contains(t, measured.Row("store-open", result.Time).Cells, Alex)
}

func TestGrowth(t *testing.T) {
	for _, n := range []int{1, 1500} {
		c := everything(Streamed, n)
		c.Implementations, c.Workloads = slices.DeleteFunc(c.Implementations, IsKernelVariant), growthWorkloads
		measured, err := Run(c)
		require.NoError(t, err)
		for _, impl := range []string{Alex, Bolt} {
			require.GreaterOrEqual(t, measured.Row("grow-rising", result.BytesPerKey).Cells[impl].Median, float64(blobBytes))
			require.Contains(t, measured.Row("grow-seek", result.Slowdown).Cells, impl)
		}
	}
}

var growthWorkloads = []string{"grow-random", "grow-rising", "grow-seek", "grow-shrink"}

// careless skips the first key of each commit.
type careless struct{ durable.Blobs }

func (c careless) Write(keys []uint64, values [][]byte) error {
	if values != nil {
		values = values[1:]
	}
	return c.Blobs.Write(keys[1:], values)
}

func TestLostBlobsFailTheRun(t *testing.T) {
	t.Cleanup(func() { blobOpeners[Bolt] = durable.OpenBoltBlobs })
	blobOpeners[Bolt] = func(dir string) (durable.Blobs, error) {
		db, err := durable.OpenBoltBlobs(dir)
		return careless{db}, err
	}
	for _, workload := range growthWorkloads {
		c := everything(Streamed, 500)
		c.Implementations, c.Workloads = []string{Bolt}, []string{workload}
		_, err := Run(c)
		require.ErrorContains(t, err, workload+" on bbolt with 500 streamed keys: wrong answer")
	}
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
		c.Implementations, c.Workloads = []string{Bolt}, []string{workload}
		_, err := Run(c)
		require.ErrorContains(t, err, workload+" on bbolt with 500 uniform keys: wrong answer")
	}
}
