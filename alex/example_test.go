package alex_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/alexmap/alexmap/alex"
)

// planets returns planets by their distance from the Sun, in gigametres.
func planets() *alex.Map[int, string] {
	return alex.Collect(maps.All(map[int]string{58: "Mercury", 108: "Venus", 150: "Earth", 228: "Mars"}))
}

func Example() {
	var m alex.Map[int, string]
	m.Set(30, "c")
	m.Set(10, "a")
	m.Set(20, "b")

	fmt.Println(m.Get(20))
	fmt.Println(m.Floor(15))
	for key, value := range m.From(20).All() {
		fmt.Println(key, value)
	}
	// Output:
	// b true
	// 10 a true
	// 20 b
	// 30 c
}

func ExampleFromSorted() {
	fmt.Println(alex.FromSorted([]int{1, 2}, []string{"a", "b"}))
	_, err := alex.FromSorted([]int{1, 3, 2}, []string{"a", "b", "c"})
	fmt.Println(err)
	// Output:
	// {1: a, 2: b} <nil>
	// alex: FromSorted: keys must ascend strictly, but index 2 has 2 after 3
}

func ExampleCollect() {
	fmt.Println(alex.Collect(maps.All(map[string]int{"b": 2, "a": 1})))
	// Output: {a: 1, b: 2}
}

func ExampleMap_Update() {
	var counts alex.Map[string, int]
	for word := range strings.FieldsSeq("to be or not to be") {
		counts.Update(word, func(n int, _ bool) int { return n + 1 })
	}
	fmt.Println(&counts)
	// Output: {be: 2, not: 1, or: 1, to: 2}
}

func ExampleMap_GetBatch() {
	names, found := make([]string, 3), make([]bool, 3)
	hits := planets().GetBatch([]int{228, 100, 58}, names, found)
	fmt.Printf("%d %q %v\n", hits, names, found)
	// Output: 2 ["Mars" "" "Mercury"] [true false true]
}

func ExampleMap_SetBatch() {
	var m alex.Map[int, string]
	added := m.SetBatch([]int{2, 1, 2}, []string{"a", "b", "c"})
	fmt.Println(added, &m)
	// Output: 2 {1: b, 2: c}
}

func ExampleMap_Nth() {
	m := planets()
	fmt.Println(m.Nth(2))
	fmt.Println(m.Index(228), m.Index(229))
	// Output:
	// 150 Earth
	// 3 -1
}

func ExampleMap_PopMin() {
	m := planets()
	fmt.Println(m.PopMin())
	fmt.Println(m.PopMax())
	fmt.Println(m)
	// Output:
	// 58 Mercury true
	// 228 Mars true
	// {108: Venus, 150: Earth}
}

func ExampleMap_SetAll() {
	var m alex.Map[int, string]
	fmt.Println(m.SetAll(planets().All()))
	fmt.Println(m.ContainsAll(slices.Values([]int{58, 150})))
	fmt.Println(m.DeleteAll(slices.Values([]int{58, 150})), &m)
	// Output:
	// true
	// true
	// true {108: Venus, 228: Mars}
}

func ExampleMap_DeleteFunc() {
	m := planets()
	m.DeleteFunc(func(_ int, name string) bool { return name[0] == 'M' })
	fmt.Println(m)
	// Output: {108: Venus, 150: Earth}
}

func ExampleMap_All() {
	m := planets()
	for distance, name := range m.All() {
		fmt.Println(name)
		if distance == 108 { // the loop sees changes ahead of it
			m.Delete(150)
			m.Set(779, "Jupiter")
		}
	}
	// Output:
	// Mercury
	// Venus
	// Mars
	// Jupiter
}

func ExampleMap_Clone() {
	m := planets()
	before := m.Clone()
	m.Clear()
	fmt.Println(before.Len(), m.Len())
	// Output: 4 0
}

func ExampleMap_nil() {
	var m *alex.Map[int, string]
	fmt.Println(m.Len(), m.Contains(1), m)
	// Output: 0 false {}
}

func ExampleMap_Stats() {
	s := planets().Stats()
	fmt.Println(s.Len, s.Height, s.Leaves)
	// Output: 4 1 1
}

func ExampleMapSpan() {
	span := planets().Above(58).To(150)
	fmt.Println(span, span.Len(), span.Index(150))
	fmt.Println(span.Max())
	// Output:
	// {108: Venus, 150: Earth} 2 1
	// 150 Earth true
}

func ExampleMapSpan_Clear() {
	m := planets()
	inner := m.Below(150).Clone()
	m.Below(150).Clear()
	fmt.Println(inner, m)
	// Output: {58: Mercury, 108: Venus} {150: Earth, 228: Mars}
}

func ExampleCursor() {
	c := planets().Cursor()
	for ok := c.Seek(120); ok; ok = c.Prev() {
		fmt.Println(c.Key(), c.Value())
	}
	// Output:
	// 150 Earth
	// 108 Venus
	// 58 Mercury
}

func ExampleMultiMap() {
	var moons alex.MultiMap[string, string]
	moons.Add("Mars", "Phobos")
	moons.Add("Earth", "Moon")
	moons.Add("Mars", "Deimos")
	fmt.Println(moons.Len(), slices.Collect(moons.Get("Mars")))
	// Output: 3 [Phobos Deimos]
}

func ExampleSyncMap() {
	var hits alex.SyncMap[string, int]
	var clients sync.WaitGroup
	for _, page := range []string{"/", "/about", "/"} {
		clients.Go(func() { hits.Update(page, func(n int, _ bool) int { return n + 1 }) })
	}
	clients.Wait()
	fmt.Println(hits.Snapshot())
	// Output: {/: 2, /about: 1}
}
