// Guest is the program that count traces. It builds a map of the keys on
// standard input, calls one method after another, checks the answers and prints
// the name of its kernel. The calls and their order are those of count's table.
package main

import (
	"encoding/binary"
	"flag"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"

	"github.com/alexmap/alexmap/alex"
)

func main() {
	n := flag.Int("n", 0, "keys on standard input: ascending little-endian uint64s")
	lookups := flag.Int("lookups", 0, "keys to look up with each method")
	flag.Parse()

	input := make([]byte, 8**n)
	if _, err := io.ReadFull(os.Stdin, input); err != nil {
		log.Fatal(err)
	}
	keys := make([]uint64, *n)
	for i := range keys {
		keys[i] = binary.LittleEndian.Uint64(input[8*i:])
	}
	m, err := alex.FromSorted(keys, keys)
	if err != nil {
		log.Fatal(err)
	}

	// Each absent key lies between a present one and the next.
	var present, absent, next []uint64
	for random := rand.New(rand.NewPCG(1, 2)); len(present) < *lookups; {
		if i := random.IntN(len(keys) - 1); keys[i+1]-keys[i] > 1 {
			present, next = append(present, keys[i]), append(next, keys[i+1])
			absent = append(absent, keys[i]+(keys[i+1]-keys[i])/2)
		}
	}

	for _, key := range present {
		value, ok := get(m, key)
		check("Get", key, ok && value == key)
	}
	for _, key := range absent {
		_, ok := get(m, key)
		check("Get", key, !ok)
	}
	for i, key := range absent {
		_, value, ok := floor(m, key)
		check("Floor", key, ok && value == present[i])
	}
	for i, key := range absent {
		_, value, ok := ceil(m, key)
		check("Ceil", key, ok && value == next[i])
	}
	values, found := make([]uint64, len(present)), make([]bool, len(present))
	getBatch(m, present, values, found)
	for i, key := range present {
		check("GetBatch", key, found[i] && values[i] == key)
	}
	fmt.Print(m.Stats().Kernel)
}

// Count measures the wrappers below rather than the methods, so that the code which a
// method inlines into its caller is counted too.

type numbers = alex.Map[uint64, uint64]

//go:noinline
func get(m *numbers, key uint64) (uint64, bool) { return m.Get(key) }

//go:noinline
func floor(m *numbers, key uint64) (uint64, uint64, bool) { return m.Floor(key) }

//go:noinline
func ceil(m *numbers, key uint64) (uint64, uint64, bool) { return m.Ceil(key) }

//go:noinline
func getBatch(m *numbers, keys, values []uint64, found []bool) { m.GetBatch(keys, values, found) }

func check(method string, key uint64, right bool) {
	if !right {
		log.Fatalf("%s of %d is wrong", method, key)
	}
}
