package model_test

import (
	"fmt"

	"github.com/alexmap/alexmap/model"
)

// A model says about where a key lies in a sorted slice. Its largest error bounds the search
// that has to follow.
func Example() {
	times := make([]int64, 1000)
	positions := make([]int32, len(times))
	for i := range times {
		times[i] = 1_700_000_000 + 60*int64(i) + int64(i*i%50)
		positions[i] = int32(i)
	}

	m := model.Fit(times, 0, len(times), len(times))
	_, largest := m.Errors(times, positions)
	fmt.Println("key 400 is predicted at", m.Predict(times[400]))
	fmt.Println("no key is more than", largest, "from its prediction")
	// Output:
	// key 400 is predicted at 399
	// no key is more than 1 from its prediction
}
