// Count prints how many instructions and conditional branches a lookup executes
// on each arm64 kernel, and fails if the NEON kernel misses its target for Get.
// It runs on any Linux with qemu-aarch64, from anywhere in the repository:
//
//	go run ./alex/internal/tools/count
//
// It builds the program in guest for arm64, and runs it under qemu, which logs each block
// of code that it enters. A tracer replays that log against the executable's machine code,
// a program. Start at run.
package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/alexmap/alexmap/internal/keysets"
)

const (
	guestPackage = "github.com/alexmap/alexmap/alex/internal/tools/count/guest"
	// lookups is how many keys each operation gets: enough for a steady mean, and few
	// enough to trace.
	lookups = 1024

	// targetShare is the most that neon may execute in a Get, as a share of the
	// instructions of either portable build. It may take no more branches.
	targetShare = 0.6
)

// operations lists what the guest does, in order, with lookups keys each.
var operations = []struct {
	title, function string
	calls           int
}{
	{"`Get`", "main.get", lookups},
	{"`Get`, absent", "main.get", lookups},
	{"`Floor`", "main.floor", lookups},
	{"`Ceil`", "main.ceil", lookups},
	{"`GetBatch`", "main.getBatch", 1},
}

// builds lists the ways that the guest is built and run. A build with assembly reaches the
// portable kernel through a jump and a wrapper. The purego build has neither, so it is the
// stricter baseline.
var builds = []struct{ title, kernel, tags string }{
	{"neon", "neon", ""},
	{"portable", "portable", ""},
	{"purego", "portable", "purego"},
}

func main() {
	n := flag.Int("n", 1_000_000, "keys in the map")
	flag.Parse()
	if err := run(*n); err != nil {
		fmt.Fprintln(os.Stderr, "count:", err)
		os.Exit(1)
	}
}

// run prints the table for maps of n keys, and returns an error if neon misses its target.
func run(n int) error {
	if n < 2 {
		return fmt.Errorf("-n is %d, and must be at least 2", n)
	}
	dir, err := os.MkdirTemp("", "count")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()

	guests := make([]string, len(builds))
	for i, b := range builds {
		guests[i] = filepath.Join(dir, b.title)
		build := exec.Command("go", "build", "-tags", b.tags, "-o", guests[i], guestPackage)
		build.Env = append(os.Environ(), "GOOS=linux", "GOARCH=arm64", "CGO_ENABLED=0")
		if output, err := build.CombinedOutput(); err != nil {
			return fmt.Errorf("building the guest: %w\n%s", err, output)
		}
	}

	fmt.Println("| Keys | Call | `neon` | `portable` | `purego` | Share |\n|---|---|---|---|---|---|")
	var missed error
	for _, shape := range keysets.Shapes {
		if shape.Name != "uniform" && shape.Name != "clustered" {
			continue
		}
		keys := shape.Keys(n, rand.New(rand.NewPCG(1, 2)))
		costs := make([][]cost, len(builds))
		for i, b := range builds {
			costs[i], err = measure(guests[i], b.kernel, keys)
			if err != nil {
				return fmt.Errorf("%s on %s keys: %w", b.title, shape.Name, err)
			}
		}
		for i, op := range operations {
			neon, portable, purego := costs[0][i], costs[1][i], costs[2][i]
			share := float64(neon.instructions) / float64(min(portable.instructions, purego.instructions))
			fmt.Printf("| %s | %s | %s | %s | %s | %.2f |\n", shape.Name, op.title, mean(neon), mean(portable), mean(purego), share)
			moreBranches := neon.branches > min(portable.branches, purego.branches)
			if op.function == "main.get" && (share > targetShare || moreBranches) {
				missed = errors.Join(missed, fmt.Errorf("%s on %s keys: neon needs over %v of the instructions, or more branches",
					op.title, shape.Name, targetShare))
			}
		}
	}
	return missed
}

// mean formats the instructions and branches of one lookup.
func mean(c cost) string {
	return fmt.Sprintf("%.1f / %.1f", float64(c.instructions)/lookups, float64(c.branches)/lookups)
}

// measure returns the total cost of each of the operations.
func measure(guest, kernel string, keys []uint64) ([]cost, error) {
	p, err := readProgram(guest)
	if err != nil {
		return nil, err
	}
	t := tracer{program: p}
	expected := 0
	for _, op := range operations {
		root, err := p.named(op.function)
		if err != nil {
			return nil, err
		}
		t.roots = append(t.roots, root)
		expected += op.calls
	}
	if err := emulate(&t, guest, kernel, keys); err != nil {
		return nil, err
	}
	if len(t.calls) != expected {
		return nil, fmt.Errorf("traced %d calls of %d", len(t.calls), expected)
	}

	totals, calls := make([]cost, len(operations)), t.calls
	for i, op := range operations {
		for _, c := range calls[:op.calls] {
			totals[i].instructions += c.instructions
			totals[i].branches += c.branches
		}
		calls = calls[op.calls:]
	}
	return totals, nil
}

// emulate runs the guest and logs each block of code that it enters. Only what
// the roots can reach is logged, which spares most of the building of the map.
func emulate(t *tracer, guest, kernel string, keys []uint64) error {
	var ranges []string
	for _, f := range t.program.reachable(t.roots) {
		ranges = append(ranges, fmt.Sprintf("%#x+%#x", f.start, f.end-f.start))
	}
	input, err := binary.Append(nil, binary.LittleEndian, keys)
	if err != nil {
		return err
	}

	var used strings.Builder
	qemu := exec.Command("qemu-aarch64", "-d", "exec,nochain", "-dfilter", strings.Join(ranges, ","),
		guest, "-n", fmt.Sprint(len(keys)), "-lookups", fmt.Sprint(lookups))
	qemu.Env = append(os.Environ(), "ALEX_KERNEL="+kernel, "GOMAXPROCS=1", "GOGC=off", "GODEBUG=asyncpreemptoff=1")
	qemu.Stdin, qemu.Stdout = bytes.NewReader(input), &used
	log, err := qemu.StderrPipe()
	if err != nil {
		return err
	}
	if err := qemu.Start(); err != nil {
		return err
	}
	readErr := t.read(log)
	_, _ = io.Copy(io.Discard, log) // lets qemu end after a fault in the log
	if err := errors.Join(readErr, qemu.Wait()); err != nil {
		return err
	}
	if used.String() != kernel {
		return fmt.Errorf("the guest ran on the %s kernel", &used)
	}
	return nil
}
