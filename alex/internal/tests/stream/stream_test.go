package stream_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/alexmap/alexmap/alex/internal/tests/maptest"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
)

// The operation stream: random calls to the whole API, each compared with the
// oracle. Each pair of types takes seconds to compile, so most share int values
// with other tests. Keys and values are made from 64-bit numbers, so that one stream
// serves every type.

type large [40]uint64

var pointees [64]int

func number(n uint64) uint64  { return n }
func count(n uint64) int      { return int(n) }
func nothing(uint64) struct{} { return struct{}{} }
func pointer(n uint64) *int   { return &pointees[n%uint64(len(pointees))] }
func wide(n uint64) large     { return large{0: n, 39: ^n} }

// A channel is eight bytes that the collector must see.
var channels = [...]chan int{make(chan int), make(chan int), make(chan int), nil}

func channel(n uint64) chan int { return channels[n%uint64(len(channels))] }

// boxedValue returns values that only the map and the oracle keep alive.
func boxedValue(n uint64) any { return [...]any{n, fmt.Sprint(n), &n, nil}[n%4] }

func oddSize(n uint64) [3]byte {
	return [3]byte{byte(n), byte(n >> 8), 1}
}

var streams = []struct {
	name string
	run  func(*rapid.T)
}{
	{"uint64/uint64", stream(number, number)},
	{"Duration/pointer", stream(func(n uint64) time.Duration { return time.Duration(n) }, pointer)},
	{"float64/empty", stream(math.Float64frombits, nothing)},
	{"float32/large", stream(func(n uint64) float32 { return math.Float32frombits(uint32(n ^ n>>32)) }, wide)},
	{"int32/odd", stream(func(n uint64) int32 { return int32(n ^ n>>32) }, oddSize)},
	{"uint8/uint64", stream(func(n uint64) uint8 { return uint8(n) }, number)},
	{"binary/int", stream(maptest.BinaryText, count)},
	{"path/pointer", stream(maptest.PathText, pointer)},
	{"bytes/int", stream(maptest.BytesKey, count)},
	{"uuid/empty", stream(maptest.UUIDKey, nothing)},
	{"point/int", stream(maptest.PointKey, count)},
	{"pair/int", stream(maptest.PairKey, count)},
	{"time/int", stream(maptest.TimeKey, count)},
	{"addr/int", stream(maptest.AddrKey, count)},
	{"event/int", stream(maptest.EventKey, count)},
	{"version/int", stream(maptest.VersionKey, count)},
	{"strings/int", stream(maptest.PathKey, count)},
	{"compared-boxed/int", stream(maptest.BoxedKey, count)},
	{"compared-int32/int", stream(func(n uint64) maptest.Scrambled { return maptest.Scrambled(n ^ n>>32) }, count)},
	{"compared-awkward/interface", stream(maptest.AwkwardKey, boxedValue)},
	{"int16/channel", stream(func(n uint64) int16 { return int16(n) }, channel)},
	{"multimap/version", multiMapStream(maptest.VersionKey)},
	{"multimap/uint64", multiMapStream(number)},
	{"multimap/binary", multiMapStream(maptest.BinaryText)},
}

func TestOperationStream(t *testing.T) {
	for _, s := range streams {
		t.Run(s.name, rapid.MakeCheck(s.run))
	}
}

func FuzzOperationStream(f *testing.F) {
	random := rand.NewChaCha8([32]byte{})
	for range 4 * len(streams) {
		seed := make([]byte, 8<<10)
		_, _ = random.Read(seed)
		f.Add(seed)
	}
	f.Fuzz(rapid.MakeFuzz(func(t *rapid.T) {
		streams[rapid.IntRange(0, len(streams)-1).Draw(t, "types")].run(t)
	}))
}

// configure draws a kernel and node sizes for the rest of the case.
func configure(t *rapid.T) {
	t.Cleanup(kernel.Use(rapid.SampledFrom(kernel.Available()).Draw(t, "kernel")))
	t.Cleanup(limits.Use(maptest.AllSizes[rapid.SampledFrom([]string{"tiny", "small", "standard"}).Draw(t, "nodes")]))
}

func stream[K any, V comparable](key func(uint64) K, value func(uint64) V) func(*rapid.T) {
	return func(t *rapid.T) {
		configure(t)
		m := newMachine(key, value)
		t.Repeat(rapid.StateMachineActions(m))
		for _, s := range m.subjects {
			s.verify(t)
		}
	}
}

// landmarks are the numbers at which some key type has an edge.
var landmarks = []uint64{
	0, 1 << 63, math.MaxInt64, math.MaxUint64, 1 << 31, 1 << 32, 1 << 53, 1 << 61, 3 << 61, 1<<63 + 1<<61,
	math.Float64bits(math.Inf(1)), math.Float64bits(math.Inf(-1)), math.Float64bits(1), uint64(math.Float32bits(float32(math.Inf(1)))),
}

var numbers = rapid.Custom(func(t *rapid.T) uint64 {
	near := rapid.SampledFrom(landmarks).Draw(t, "near")
	return near + uint64(rapid.OneOf(rapid.Int64Range(-3, 3), rapid.Int64Range(-2000, 2000), rapid.Int64()).Draw(t, "offset"))
})

// runs are many numbers in one of the patterns that inserts come in.
var runs = rapid.Custom(func(t *rapid.T) []uint64 {
	start := numbers.Draw(t, "start")
	step := uint64(rapid.SampledFrom([]int64{1, -1, 2, -3, 1 << 20, -1 << 40, 1 << 54}).Draw(t, "step"))
	pattern := rapid.IntRange(0, 4).Draw(t, "pattern")
	random := rand.New(rand.NewPCG(start, step))
	run := make([]uint64, rapid.SampledFrom([]int{0, 1, 9, 40, 150, 600}).Draw(t, "length"))
	for i := range run {
		n := uint64(i)
		switch pattern {
		case 1: // scattered
			n = random.Uint64N(4 * uint64(len(run)))
		case 2: // outward
			n *= 1 - n%2*2
		case 3: // nearly in order
			n = 4*n + random.Uint64N(12)
		case 4: // clustered
			n = random.Uint64() >> random.UintN(64)
		}
		run[i] = start + n*step
	}
	return run
})

func TestMain(m *testing.M) {
	// Defaults that the command line may override: -rapid.seed=0 is a new seed.
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.steps": "80", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}
