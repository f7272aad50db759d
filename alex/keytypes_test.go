package alex_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/alexmap/alexmap/alex"
)

// The key types of the tests, each with its order written out by hand, and a
// function that makes one from a number.

type point struct{ Series, At int64 }

func (a point) order(b point) int {
	return cmp.Or(cmp.Compare(a.Series, b.Series), cmp.Compare(a.At, b.At))
}

func pointKey(n uint64) point { return point{int64(n) >> 6, int64(n << 58 >> (n >> 6 % 3 * 29))} }

type event struct {
	Score float64 `alex:"desc"`
	At    time.Time
	id    string `alex:"desc"`
	Seen  bool
}

func (a event) order(b event) int {
	seen := func(e event) int { return map[bool]int{true: 1}[e.Seen] }
	if c := cmp.Or(cmp.Compare(b.Score, a.Score), a.At.Compare(b.At), strings.Compare(b.id, a.id)); c != 0 {
		return c
	}
	return seen(a) - seen(b)
}

func eventKey(n uint64) event {
	scores := [...]float64{0, math.Copysign(0, -1), math.NaN(), 1.5, math.Inf(-1), -2, math.MaxFloat64, 1.5}
	return event{scores[n>>61], timeKey(n >> 7 % 5), binaryText(n >> 1), n&1 == 1}
}

type version struct {
	Name string
	Seq  uint64
}

func (a version) order(b version) int {
	return cmp.Or(strings.Compare(a.Name, b.Name), cmp.Compare(a.Seq, b.Seq))
}

func versionKey(n uint64) version {
	return version{strings.Repeat("n", int(n>>62)*70) + binaryText(n>>5), n % 32}
}

// pair is no larger than a number.
type pair struct {
	High int8
	Low  uint16
}

func (a pair) order(b pair) int {
	return cmp.Or(cmp.Compare(a.High, b.High), cmp.Compare(a.Low, b.Low))
}

func pairKey(n uint64) pair { return pair{int8(n>>56 + n>>16), uint16(n)} }

type path []string

func (a path) order(b path) int { return slices.Compare(a, b) }

func pathKey(n uint64) path { return strings.Split(pathText(n), "/")[:n%4*11/3] }

type uuid [16]byte

func (a uuid) order(b uuid) int { return bytes.Compare(a[:], b[:]) }

func uuidKey(n uint64) (key uuid) {
	binary.BigEndian.PutUint64(key[n>>62*2:], n)
	return key
}

func bytesKey(n uint64) []byte { return []byte(longText(n)) }

// longText has neighbours that agree for longer than a node copies.
func longText(n uint64) string { return strings.Repeat("long", int(n>>6%3)*50) + binaryText(n) }

func timeKey(n uint64) time.Time {
	zones := [...]*time.Location{time.UTC, time.FixedZone("east", 3600)}
	return time.Unix(int64(n)>>5, int64(n>>1%16)*66_666_666).In(zones[n%2])
}

func addrKey(n uint64) netip.Addr {
	if n>>62 == 0 {
		return netip.AddrFrom4([4]byte(binary.BigEndian.AppendUint32(nil, uint32(n))))
	}
	return netip.AddrFrom16(uuidKey(n >> 1)).WithZone("eth"[:n%2*3])
}

// The types with a Compare method go to NewMap.

type boxed struct{ n *uint64 }

func (a boxed) Compare(b boxed) int { return cmp.Compare(*b.n, *a.n) }

func boxedKey(n uint64) boxed { return boxed{&n} }

type scrambled int32

// Compare returns more than a sign.
func (a scrambled) Compare(b scrambled) int { return 7 * cmp.Compare(a^0x55, b^0x55) }

func comparisonOf[K any]() func(a, b K) int {
	var key K
	switch any(key).(type) {
	case boxed:
		return any(boxed.Compare).(func(a, b K) int)
	case scrambled:
		return any(scrambled.Compare).(func(a, b K) int)
	}
	return nil
}

func newMap[K, V any]() *alex.Map[K, V] { return alex.NewMap[K, V](comparisonOf[K]()) }

func compareKeys[K any](a, b K) int {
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
