package alex_test

import (
	"fmt"
	"slices"

	"github.com/alexmap/alexmap/alex"
)

func ExampleSet() {
	var odd, prime alex.Set[int]
	odd.InsertAll(slices.Values([]int{1, 3, 5, 7, 9}))
	prime.InsertAll(slices.Values([]int{7, 5, 3, 2}))

	fmt.Println(odd.Intersection(&prime), odd.SymmetricDifference(&prime))
	fmt.Println(prime.Floor(6))

	// The Map view has spans, ranks, cursors and files.
	fmt.Println(odd.Map().From(5).Len())
	// Output:
	// {3, 5, 7} {1, 2, 9}
	// 5 true
	// 3
}
