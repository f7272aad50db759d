package maptest

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"log/slog"
	"math"
	"net/netip"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/alexmap/alexmap/alex"
)

// The key types of the tests, each with its order written out by hand, and a
// function that makes one from a number.

// Point is a struct of numbers.
type Point struct{ Series, At int64 }

func (a Point) order(b Point) int {
	return cmp.Or(cmp.Compare(a.Series, b.Series), cmp.Compare(a.At, b.At))
}

func PointKey(n uint64) Point { return Point{int64(n) >> 6, int64(n << 58 >> (n >> 6 % 3 * 29))} }

// Event has reversed fields, an unexported one, a float and a time.
type Event struct {
	Score float64 `alex:"desc"`
	At    time.Time
	id    string `alex:"desc"`
	Seen  bool
}

func (a Event) order(b Event) int {
	seen := func(e Event) int { return map[bool]int{true: 1}[e.Seen] }
	if c := cmp.Or(cmp.Compare(b.Score, a.Score), a.At.Compare(b.At), strings.Compare(b.id, a.id)); c != 0 {
		return c
	}
	return seen(a) - seen(b)
}

func NewEvent(score float64, at time.Time, id string, seen bool) Event {
	return Event{score, at, id, seen}
}

func EventKey(n uint64) Event {
	scores := [...]float64{0, math.Copysign(0, -1), math.NaN(), 1.5, math.Inf(-1), -2, math.MaxFloat64, 1.5}
	return Event{scores[n>>61], TimeKey(n >> 7 % 5), BinaryText(n >> 1), n&1 == 1}
}

// Version is a string and then a number.
type Version struct {
	Name string
	Seq  uint64
}

func (a Version) order(b Version) int {
	return cmp.Or(strings.Compare(a.Name, b.Name), cmp.Compare(a.Seq, b.Seq))
}

func VersionKey(n uint64) Version {
	return Version{strings.Repeat("n", int(n>>62)*70) + BinaryText(n>>5), n % 32}
}

// Pair is no larger than a number.
type Pair struct {
	High int8
	Low  uint16
}

func (a Pair) order(b Pair) int {
	return cmp.Or(cmp.Compare(a.High, b.High), cmp.Compare(a.Low, b.Low))
}

func PairKey(n uint64) Pair { return Pair{int8(n>>56 + n>>16), uint16(n)} }

// Path is a slice of strings.
type Path []string

func (a Path) order(b Path) int { return slices.Compare(a, b) }

func PathKey(n uint64) Path { return strings.Split(PathText(n), "/")[:n%4*11/3] }

// UUID is an array of bytes.
type UUID [16]byte

func (a UUID) order(b UUID) int { return bytes.Compare(a[:], b[:]) }

func UUIDKey(n uint64) (key UUID) {
	binary.BigEndian.PutUint64(key[n>>62*2:], n)
	return key
}

func BytesKey(n uint64) []byte { return []byte(LongText(n)) }

// LongText has neighbours whose common prefix is longer than a node stores.
func LongText(n uint64) string { return strings.Repeat("long", int(n>>6%3)*50) + BinaryText(n) }

func TimeKey(n uint64) time.Time {
	zones := [...]*time.Location{time.UTC, time.FixedZone("east", 3600)}
	return time.Unix(int64(n)>>5, int64(n>>1%16)*66_666_666).In(zones[n%2])
}

func AddrKey(n uint64) netip.Addr {
	if n>>62 == 0 {
		return netip.AddrFrom4([4]byte(binary.BigEndian.AppendUint32(nil, uint32(n))))
	}
	return netip.AddrFrom16(UUIDKey(n >> 1)).WithZone("eth"[:n%2*3])
}

// The types with a Compare method go to NewMap.

// Boxed holds a pointer, and sorts in descending order.
type Boxed struct{ n *uint64 }

func (a Boxed) Compare(b Boxed) int { return cmp.Compare(*b.n, *a.n) }

func BoxedKey(n uint64) Boxed { return Boxed{&n} }

// Scrambled is a number whose order is not its natural one.
type Scrambled int32

// Compare returns more than a sign.
func (a Scrambled) Compare(b Scrambled) int { return 7 * cmp.Compare(a^0x55, b^0x55) }

// Awkward has every sort of pointer that reflection cannot follow or copy.
type Awkward struct {
	text   slog.Value
	counts map[string]uint64
	low    func() uint64
	none   struct{}
}

func AwkwardKey(n uint64) Awkward {
	return Awkward{slog.StringValue(BinaryText(n >> 8)), map[string]uint64{"n": n >> 4 & 15}, func() uint64 { return n & 15 }, struct{}{}}
}

var (
	comparisons int
	keptAwkward [2]Awkward
	keptSide    int
)

// Compare keeps its arguments, and checks those that it kept before. Now and then it
// makes the stack grow, or has the collector shrink it.
func (a Awkward) Compare(b Awkward) int {
	comparisons++
	if comparisons%(1<<17) == 0 {
		runtime.GC()
	}
	if comparisons > 1 && keptAwkward[0].order(keptAwkward[1]) != keptSide {
		panic("a kept key has changed")
	}
	keptAwkward, keptSide = [2]Awkward{a, b}, a.order(b)
	if comparisons%(1<<12) == 0 {
		AtDepth(comparisons>>12%32*100, func() {})
	}
	return keptSide
}

func (a Awkward) order(b Awkward) int {
	if c := strings.Compare(a.text.String(), b.text.String()); c != 0 {
		return c
	}
	return cmp.Or(cmp.Compare(a.counts["n"], b.counts["n"]), cmp.Compare(a.low(), b.low()))
}

// AtDepth calls f under that many more frames.
//
//go:noinline
func AtDepth(depth int, f func()) {
	if depth == 0 {
		f()
	} else {
		AtDepth(depth-1, f)
	}
}

// ComparisonOf returns the function that a map of K needs, or nil for the natural order.
func ComparisonOf[K any]() func(a, b K) int {
	var key K
	switch any(key).(type) {
	case Boxed:
		return any(Boxed.Compare).(func(a, b K) int)
	case Awkward:
		return any(Awkward.Compare).(func(a, b K) int)
	case Scrambled:
		return any(Scrambled.Compare).(func(a, b K) int)
	}
	return nil
}

// NewMap returns an empty map in the order that the tests use for K.
func NewMap[K, V any]() *alex.Map[K, V] { return alex.NewMap[K, V](ComparisonOf[K]()) }

// CompareKeys compares two keys without the help of the code under test.
func CompareKeys[K any](a, b K) int {
	switch x := any(&a).(type) {
	case *uint64:
		return cmp.Compare(*x, *any(&b).(*uint64))
	case *[]byte:
		return bytes.Compare(*x, *any(&b).(*[]byte))
	case interface{ order(K) int }:
		return x.order(b)
	case interface{ Compare(K) int }:
		return x.Compare(b)
	}
	switch x, y := reflect.ValueOf(&a).Elem(), reflect.ValueOf(&b).Elem(); {
	case x.CanInt():
		return cmp.Compare(x.Int(), y.Int())
	case x.CanUint():
		return cmp.Compare(x.Uint(), y.Uint())
	case x.CanFloat():
		return cmp.Compare(x.Float(), y.Float())
	default:
		return strings.Compare(x.String(), y.String())
	}
}

// BinaryText is full of ties, zero bytes, 0xFF runs and prefixes of other keys.
func BinaryText(n uint64) string {
	prefixes := [...]string{"", "\x00", "12345678", strings.Repeat("\xff", 9), strings.Repeat("p", 70), "12345678\x00\x00", "p", "\xff"}
	tail := binary.BigEndian.AppendUint64(nil, n>>2)
	return prefixes[n>>61] + strings.TrimLeft(string(tail), "\x00") + strings.Repeat("\x00", int(n&3))
}

// PathText differs from its neighbours at several depths.
func PathText(n uint64) string {
	return fmt.Sprintf("root/%d/a/long/shared/part/%d/another/shared/part/%d", n>>8%5, n>>4%16, n%16+n>>11<<4)
}
