package btree_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/alex/btree"
)

func ExampleNewKeyed() {
	type file struct {
		Path string
		Size int
	}
	files := btree.NewKeyed(func(f *file) string { return f.Path })
	files.ReplaceOrInsert(&file{"src/main.go", 120})
	files.ReplaceOrInsert(&file{"README.md", 40})

	old, replaced := files.ReplaceOrInsert(&file{"src/main.go", 150})
	fmt.Println(old.Size, replaced)
	files.AscendGreaterOrEqual(&file{Path: "src/"}, func(f *file) bool {
		fmt.Println(f.Path, f.Size)
		return true
	})
	// Output:
	// 120 true
	// src/main.go 150
}

// An order of several fields is a struct key.
func ExampleNewKeyed_severalFields() {
	type player struct {
		Name  string
		Score int
	}
	type rank struct {
		Score int `alex:"desc"`
		Name  string
	}
	board := btree.NewKeyed(func(p player) rank { return rank{p.Score, p.Name} })
	for _, p := range []player{{"cy", 70}, {"bo", 90}, {"al", 70}} {
		board.ReplaceOrInsert(p)
	}
	fmt.Println(slices.Collect(board.All()))
	// Output: [{bo 90} {al 70} {cy 70}]
}

func ExampleNewG() {
	words := btree.NewG(32, func(a, b string) bool { return strings.ToLower(a) < strings.ToLower(b) })
	words.ReplaceOrInsert("Go")
	fmt.Println(words.Get("GO"))
	// Output: Go true
}

func ExampleBTreeG_Backward() {
	primes := btree.NewOrderedG[int](32)
	for _, n := range []int{5, 2, 3} {
		primes.ReplaceOrInsert(n)
	}
	fmt.Println(slices.Collect(primes.Backward()))
	// Output: [5 3 2]
}

func ExampleBTree() {
	tree := btree.New(32)
	tree.ReplaceOrInsert(btree.Int(7))
	before := tree.Clone()
	fmt.Println(tree.DeleteMin(), tree.Min(), before.Min())
	// Output: 7 <nil> 7
}
