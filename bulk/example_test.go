package bulk_test

import (
	"fmt"

	"github.com/alexmap/alexmap/bulk"
)

func ExampleBuild() {
	stock, err := bulk.Build([]string{"pear", "fig", "pear"}, []int{1, 2, 3})
	if err != nil {
		panic(err)
	}
	fmt.Println(stock)
	// Output: {fig: 2, pear: 3}
}

func ExampleUnion() {
	north, _ := bulk.Build([]string{"fig", "pear"}, []int{1, 2})
	south, _ := bulk.Build([]string{"pear", "plum"}, []int{10, 20})
	fmt.Println(bulk.Union(north, south, func(_ string, a, b int) int { return a + b }))
	fmt.Println(bulk.Union(north, south, nil))
	// Output:
	// {fig: 1, pear: 12, plum: 20}
	// {fig: 1, pear: 10, plum: 20}
}

func ExampleIntersection() {
	wanted, _ := bulk.Build([]string{"fig", "pear"}, []int{5, 5})
	stock, _ := bulk.Build([]string{"pear", "plum"}, []int{3, 20})
	fmt.Println(bulk.Intersection(wanted, stock, func(_ string, a, b int) int { return min(a, b) }))
	// Output: {pear: 3}
}

func ExampleDifference() {
	wanted, _ := bulk.Build([]string{"fig", "pear"}, []int{5, 5})
	stock, _ := bulk.Build([]string{"pear", "plum"}, []int{3, 20})
	fmt.Println(bulk.Difference(wanted, stock))
	// Output: {fig: 5}
}

func ExampleDiff() {
	stock, _ := bulk.Build([]string{"fig", "pear", "plum"}, []int{1, 2, 3})
	yesterday := stock.Clone()
	stock.Delete("fig")
	stock.Set("lime", 9)
	stock.Set("plum", 4)
	for fruit, change := range bulk.Diff(yesterday, stock, func(a, b int) bool { return a == b }) {
		switch {
		case !change.InNew:
			fmt.Println(fruit, "removed")
		case !change.InOld:
			fmt.Println(fruit, "added with", change.New)
		default:
			fmt.Println(fruit, "changed from", change.Old, "to", change.New)
		}
	}
	// Output:
	// fig removed
	// lime added with 9
	// plum changed from 3 to 4
}
