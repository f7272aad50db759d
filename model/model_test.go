package model_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/model"
)

func TestFitFollowsEvenCodesAtAnyMagnitude(t *testing.T) {
	for _, start := range []int64{math.MinInt64 + 1<<50, -500, 1 << 53, 1 << 62} {
		for _, step := range []int64{1, 7, 1 << 40} {
			norms, actual := make([]int64, 1000), make([]int32, 1000)
			for i := range norms {
				norms[i], actual[i] = start+int64(i)*step, int32(2*i+1)
			}
			_, largest := model.Fit(norms, 0, 2000, 2000).Errors(norms, actual)
			require.LessOrEqual(t, largest, 1, "start %d, step %d", start, step)
		}
	}
}

func TestPredictionsAscendAndStayInRange(t *testing.T) {
	probes := []int64{math.MinInt64, math.MinInt64 + 1, -1 << 40, -1, 0, 1, 5, 6, 1 << 40, math.MaxInt64 - 1, math.MaxInt64}
	for _, norms := range [][]int64{nil, {5}, {5, 5, 5}, {math.MinInt64, math.MaxInt64}, probes} {
		m, positions := model.Fit(norms, -4, 60, 64), make([]int32, len(probes))
		m.PredictAll(probes, positions)
		require.True(t, slices.IsSorted(positions))
		for i, norm := range probes {
			require.Equal(t, m.Predict(norm), int(positions[i]))
			require.Less(t, uint32(positions[i]), uint32(64))
		}
	}
}

func TestErrors(t *testing.T) {
	norms := []int64{100, 200, 300}
	m := model.Fit(norms, 0, 48, 48)
	actual := []int32{int32(m.Predict(100)) - 2, int32(m.Predict(200)), int32(m.Predict(300)) + 5}
	sum, largest := m.Errors(norms, actual)
	require.Equal(t, []int{7, 5}, []int{sum, largest})
}
