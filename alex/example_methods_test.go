package alex_test

import (
	"fmt"
	"strings"

	"github.com/alexmap/alexmap/alex"
)

func ExampleMap_Replace() {
	m := alex.NewMap[string, int](func(a, b string) int { return strings.Compare(strings.ToLower(a), strings.ToLower(b)) })
	m.Set("readme", 1)
	m.Set("Readme", 2)
	fmt.Println(m)
	m.Replace("README", 3)
	fmt.Println(m)
	// Output:
	// {readme: 2}
	// {README: 3}
}

func ExampleMap_Span() {
	var m alex.Map[string, int]
	m.Set("ant", 6)
	m.Set("bird", 2)
	m.Set("cat", 4)

	// Either bound of a query may be missing.
	query := func(from, below string) alex.MapSpan[string, int] {
		span := m.Span()
		if from != "" {
			span = span.From(from)
		}
		if below != "" {
			span = span.Below(below)
		}
		return span
	}
	fmt.Println(query("", "c"), query("", "").Len())
	// Output: {ant: 6, bird: 2} 3
}

func ExampleWithPrefix() {
	var sizes alex.Map[string, int]
	sizes.Set("docs/keys.md", 4)
	sizes.Set("src/main.go", 12)
	sizes.Set("src/util.go", 7)

	fmt.Println(alex.WithPrefix(&sizes, "src/"))
	alex.WithPrefix(&sizes, "src/").Clear()
	fmt.Println(sizes.Len())
	// Output:
	// {src/main.go: 12, src/util.go: 7}
	// 1
}

func ExampleMultiMap_Clone() {
	var tags alex.MultiMap[string, int]
	tags.Add("go", 1)
	tags.Add("go", 2)
	before := tags.Clone()
	tags.Add("go", 3)
	fmt.Println(before.Count("go"), tags.Count("go"))
	// Output: 2 3
}

func ExampleMultiMap_Backward() {
	var tags alex.MultiMap[string, int]
	tags.Add("go", 1)
	tags.Add("c", 2)
	tags.Add("go", 3)
	for tag, post := range tags.Backward() {
		fmt.Println(tag, post)
	}
	// Output:
	// go 3
	// go 1
	// c 2
}

func ExampleSyncMap_PopMin() {
	var jobs alex.SyncMap[int, int] // from a deadline to a job
	jobs.Set(30, 1)
	jobs.Set(10, 2)
	fmt.Println(jobs.PopMin()) // no other goroutine can get the same job
	// Output: 10 2 true
}

func ExampleSyncMap_PopMax() {
	var bids alex.SyncMap[int, int] // from a price to a quantity
	bids.Set(101, 5)
	fmt.Println(bids.PopMax())
	fmt.Println(bids.PopMax())
	// Output:
	// 101 5 true
	// 0 0 false
}
