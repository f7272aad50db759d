// Bench measures alex.Map beside B-trees, the built-in map, a sorted slice and
// SQLite, on generated keys or on yours, and checks every implementation's answers.
//
//	go run ./bench
//	go run ./bench -keys FILE
//	go run ./bench -keys FILE -plot leaves.svg
//	go run ./bench -help
//
// docs/benchmark.md describes the flags, the workloads and the method.
package main

import (
	"os"

	"github.com/alexmap/alexmap/bench/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:], os.Stdout, os.Stderr)) }
