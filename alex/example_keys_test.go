package alex_test

import (
	"bytes"
	"fmt"
	"strings"
	"time"

	"github.com/alexmap/alexmap/alex"
)

func ExampleMap_leaderboard() {
	type standing struct {
		Score  int `alex:"desc"`
		Player string
	}
	var board alex.Map[standing, struct{}]
	board.Set(standing{70, "ada"}, struct{}{})
	board.Set(standing{95, "bo"}, struct{}{})
	board.Set(standing{70, "cy"}, struct{}{})

	leader, _, _ := board.Min()
	place := board.Index(standing{70, "cy"}) + 1
	fmt.Println(leader, place)
	// Output: {95 bo} 3
}

func ExampleMap_expiryQueue() {
	type deadline struct {
		At time.Time
		ID string
	}
	now := time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)
	var leases alex.Map[deadline, string]
	leases.Set(deadline{now.Add(time.Minute), "c"}, "worker 3")
	leases.Set(deadline{now.Add(-time.Second), "b"}, "worker 2")
	leases.Set(deadline{now.Add(-time.Second), "a"}, "worker 1")

	expired := leases.Below(deadline{At: now})
	for key, holder := range expired.All() {
		fmt.Println(key.ID, holder)
	}
	expired.Clear()
	fmt.Println(leases.Len())
	// Output:
	// a worker 1
	// b worker 2
	// 1
}

func ExampleMap_bytesPrefix() {
	var m alex.Map[[]byte, int]
	for i, key := range []string{"user:1:name", "user:10:name", "user:1:cart", "order:7"} {
		m.Set([]byte(key), i)
	}
	prefix := []byte("user:1:")
	for key := range m.From(prefix).Keys() {
		if !bytes.HasPrefix(key, prefix) {
			break
		}
		fmt.Printf("%s\n", key)
	}
	// Output:
	// user:1:cart
	// user:1:name
}

func ExampleNewMap() {
	names := alex.NewMap[string, int](func(a, b string) int {
		return strings.Compare(strings.ToLower(a), strings.ToLower(b))
	})
	names.Set("bo", 1)
	names.Set("Cy", 2)
	names.Set("BO", 3)
	fmt.Println(names)
	// Output: {bo: 3, Cy: 2}
}
