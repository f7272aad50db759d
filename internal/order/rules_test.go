package order

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math"
	"math/big"
	"net/netip"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"
	"unsafe"
)

type (
	version   struct{ Major, Minor int }
	path      []string
	grid      [2]int
	ownTime   time.Time
	item      struct{ N int }
	cycle     struct{ Next *cycle }
	badForest struct {
		Kids []badForest
		Data any
	}
)

func (*version) Compare(*version) int { return 0 }
func (path) Cmp(path) int             { return 0 }
func (*grid) Compare(grid) int        { return 0 }
func (ownTime) Compare(ownTime) int   { return 0 }
func (item) Compare(any) int          { return 0 }

func errorOf[K any]() error {
	_, err := typedOf[K]()
	return err
}

func TestTypesWithNoOrder(t *testing.T) {
	for want, err := range map[string]error{
		"*int has no natural order: it is a pointer": errorOf[*int](),
		"it is an interface":                         errorOf[any](),
		"it is a complex number":                     errorOf[complex128](),
		"element [i] (func()) is a function":         errorOf[[0]func()](),
		"field Second (chan int) is a channel":       errorOf[then[int, chan int]](),
		"field V[i].First (map[int]int) is a map":    errorOf[reversed[[]then[map[int]int, int]]](),
		"field Next (*order.cycle) is a pointer":     errorOf[cycle](),
		"field Kids[i].Data (interface {}) is an":    errorOf[badForest](),
		"order.version has no natural order: it has": errorOf[version](),
		"field V (order.path) has its own Cmp":       errorOf[reversed[path]](),
		"order.grid has no natural order":            errorOf[grid](),
		"order.ownTime has no natural order":         errorOf[ownTime](),
		"order.item has no natural order":            errorOf[item](),
		"field Int (big.Int) has its own Cmp":        errorOf[struct{ big.Int }](),
		"netip.Prefix has no natural order":          errorOf[netip.Prefix](),
		`field N (int) has the unknown tag alex:"up"`: errorOf[struct {
			N int `alex:"up"`
		}](),
	} {
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "NewMap") {
			t.Errorf("got %v, want an error with %q and NewMap", err, want)
		}
	}
}

func TestOrderIsCached(t *testing.T) {
	first, _ := Of(reflect.TypeFor[[]string]())
	if second, _ := Of(reflect.TypeFor[[]string]()); first == nil || first != second {
		t.Error("the type was compiled twice")
	}
}

func hexEncoding[K any](t *testing.T, key K) string {
	return hex.EncodeToString(natural[K](t).Append(nil, &key))
}

// Files store encodings, so these never change.
func TestEncodingsAreFixed(t *testing.T) {
	for want, got := range map[string]string{
		"7fffffffffffffff 0000000000000002":                     hexEncoding(t, then[int, uintptr]{-1, 2}),
		"01 8001":                                               hexEncoding(t, then[bool, reversed[int16]]{true, reversed[int16]{-2}}),
		"00000000 8000000000000000":                             hexEncoding(t, then[float32, float64]{float32(math.NaN()), math.Copysign(0, -1)}),
		"407fffff bff0000000000000":                             hexEncoding(t, then[float32, float64]{-1, 1}),
		"61 0101 0102 02 ff 00 9d ff":                           hexEncoding(t, then[string, reversed[[]byte]]{"a\x00\x01\x02\xff", reversed[[]byte]{[]byte("b")}}),
		"8000000000000000 00000000":                             hexEncoding(t, time.Time{}),
		"8000000e7791f700 7fffffff":                             hexEncoding(t, time.Unix(0, 5e8)),
		"00 04 01020304":                                        hexEncoding(t, [2]netip.Addr{1: netip.MustParseAddr("1.2.3.4")}),
		"06 fe800000000000000000000000000001 61 00":             hexEncoding(t, netip.MustParseAddr("fe80::1%a")),
		"400fffffffffffff 8000000e7791f700 7fffffff 61 0101 00": hexEncoding(t, event{1, time.Unix(0, 5e8), "a\x00"}),
		"01 80000002 03 040506 8007":                            hexEncoding(t, padded{a: true, b: 2, c: 3, d: [3]byte{4, 5, 6}, e: 7, f: struct{}{}}),
		"01 0001 01 0002 00":                                    hexEncoding(t, []uint16{1, 2}),
	} {
		if got != strings.ReplaceAll(want, " ", "") {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestCopySlicesAndDeepCopy(t *testing.T) {
	type key struct {
		Name  string
		Empty []byte
		Rows  [20][]then[[]octet, string]
	}
	o := natural[key](t)
	source := key{Name: "name", Empty: make([]byte, 0, 9)}
	source.Rows[19] = append(make([]then[[]octet, string], 0, 4), then[[]octet, string]{make([]octet, 3, 9), "cell"})
	want := o.Append(nil, &source)
	owned, detached := o.CopySlices(source), o.DeepCopy(source)
	shares := func(k key) (name, cell bool) {
		return unsafe.StringData(k.Name) == unsafe.StringData(source.Name),
			unsafe.StringData(k.Rows[19][0].Second) == unsafe.StringData(source.Rows[19][0].Second)
	}
	if name, cell := shares(owned); !name || !cell {
		t.Error("CopySlices copied a string")
	}
	if name, cell := shares(detached); name || cell {
		t.Error("DeepCopy kept a string")
	}
	source.Rows[19][0].First[0] = 1
	source.Rows[19][0].Second = "changed"
	for _, k := range []key{owned, detached} {
		if !bytes.Equal(o.Append(nil, &k), want) {
			t.Errorf("the copy changed with its source: %v", k)
		}
		if cap(k.Empty) != 0 || cap(k.Rows[19]) != 1 || cap(k.Rows[19][0].First) != 3 || k.Rows[0] != nil {
			t.Errorf("the copy has spare capacity: %v", k)
		}
	}
}

func TestDecodeLimits(t *testing.T) {
	var deep nest
	if err := natural[nest](t).Decode(bytes.Repeat([]byte{anotherElement}, 10*maxDepth), &deep); !errors.Is(err, errDeep) {
		t.Errorf("endless nesting gives %v", err)
	}
	var narrow [1]int
	wide := [1]int64{1 << 40}
	err := natural[[1]int](t).Decode(natural[[1]int64](t).Append(nil, &wide), &narrow)
	if errors.Is(err, strconv.ErrRange) != (strconv.IntSize == 32) || err == nil && int64(narrow[0]) != wide[0] {
		t.Errorf("2^40 decodes to %d, %v", narrow[0], err)
	}
}

func TestAddrLayoutIsKnown(t *testing.T) {
	if !addrStartsWithHalves {
		t.Error("netip.Addr has changed, so its encodings take the slow path")
	}
}
