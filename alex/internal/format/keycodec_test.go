package format

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Golden files hold these types and samples, so they must not change.

type event struct {
	Score float64 `alex:"desc"`
	At    time.Time
	ID    string
}

type route struct {
	Up    bool
	Via   netip.Addr `alex:"desc"`
	Hops  []int16
	Name  []byte `alex:"desc"`
	_     *int
	Cost  [2]float32
	token [3]byte
	Seq   int
}

type tree struct {
	Label uint8
	Kids  []tree
}

var sampleTimes = []time.Time{
	time.Unix(math.MinInt64, 0), time.Date(-400, 1, 1, 0, 0, 0, 0, time.UTC), {}, time.Date(1677, 1, 1, 0, 0, 0, 1, time.UTC),
	time.Unix(-1, 999_999_999), time.Unix(0, 0), time.Unix(0, 1), time.Date(2263, 1, 1, 0, 0, 0, 5e8, time.UTC), time.Unix(1<<62, 0),
}

func sampleEvent(i int) event {
	scores := []float64{math.NaN(), math.Inf(-1), -1.5, 0, 7}
	return event{scores[i%5], sampleTimes[i/2%len(sampleTimes)], fmt.Sprintf("%c%d", i%3, i)}
}

func sampleRoute(i int) route {
	via, _ := netip.ParseAddr([]string{"", "10.0.0.1", "::ffff:10.0.0.1", "fe80::1", "fe80::1%eth0"}[i%5])
	return route{
		Up: i%2 == 0, Via: via, Hops: []int16{-1, 0, 300}[:i%4], Name: []byte("\x00\x01\xffname")[:i%7],
		Cost: [2]float32{-0.5, float32(i)}, token: [3]byte{0, 1, byte(i)}, Seq: 30 - i,
	}
}

func TestEncodedKeys(t *testing.T) {
	type named struct {
		Name string
		Seq  uint64 `alex:"desc"`
	}
	checkKeys(t, generate(900, sampleEvent))
	checkKeys(t, generate(900, sampleRoute))
	checkKeys(t, slices.Clone(sampleTimes))
	checkKeys(t, []bool{true, false})
	checkKeys(t, []struct{}{{}})
	checkKeys(t, generate(900, func(i int) [16]byte { return [16]byte{byte(i % 3), 14: byte(i >> 8), byte(i)} }))
	// These cross the lengths at which a cell's mark grows.
	checkKeys(t, generate(300, func(i int) []byte { return make([]byte, i) }))
	checkKeys(t, generate(60, func(i int) named { return named{strings.Repeat("\x00", 8180+i/4), uint64(i)} }))

	keys := []struct{}{{}}
	requireFile(t, encode(t, keys, keys), keys, keys, keys)
}

func TestTheTagRecordsTheOrder(t *testing.T) {
	type ascending struct {
		Score float64
		At    time.Time
		ID    string
	}
	type deadline time.Time
	type renamed struct {
		rank float64 `alex:"desc"`
		due  deadline
		name string
	}
	data := encode(t, []event{{Score: 2, ID: "id"}}, positions(1))
	require.ErrorIs(t, loadError[ascending, uint64](data), ErrType)
	require.ErrorContains(t, loadError[string, uint64](data), `"{-float64,time,string}" keys`)
	keys, _, err := readAll[renamed, uint64](bytes.NewReader(data))
	require.NoError(t, err)
	require.Equal(t, []renamed{{2, deadline{}, "id"}}, keys)
}

func TestKeysWithNoOrder(t *testing.T) {
	type key struct{ Owner *int }
	written, writeErr := writeChunks(io.Discard, inChunks([]key{{}}, positions(1), 1))
	require.Zero(t, written)
	_, openErr := openBytes[key, uint64](golden(t, "empty"))
	for _, err := range []error{writeErr, openErr, loadError[key, uint64](golden(t, "empty"))} {
		require.ErrorIs(t, err, ErrType)
		require.ErrorContains(t, err, "field Owner")
	}
}

func TestKeyEncodingsMustBeCanonical(t *testing.T) {
	data := encode(t, []event{{ID: "ab"}}, []bool{true})
	framesOfKind(data, blockFrame)[0][frameHeadSize+1+8+12] = 1 // escapes the "b"
	f, _ := mustOpen[event, bool](t, reseal(data))
	for _, err := range []error{loadError[event, bool](data), f.Verify(), f.ScanAll(nil)} {
		require.ErrorIs(t, err, ErrCorrupt)
		require.ErrorContains(t, err, "escape")
	}
}

func TestAWideIntInAKey(t *testing.T) {
	err := loadError[[1]int, bool](encode(t, [][1]int64{{1 << 40}}, []bool{true}))
	if strconv.IntSize == 32 {
		require.ErrorIs(t, err, ErrType)
	} else {
		require.NoError(t, err)
	}
}
