package encoders

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"
	"time"

	goccy "github.com/goccy/go-yaml"
	"github.com/stretchr/testify/require"
	yaml3 "go.yaml.in/yaml/v3"
	yaml4 "go.yaml.in/yaml/v4"
	gopkg2 "gopkg.in/yaml.v2"
	gopkg3 "gopkg.in/yaml.v3"
	sigs "sigs.k8s.io/yaml"

	"github.com/alexmap/alexmap/alex"
)

// An encoder is one package's pair of functions.
type encoder struct {
	name      string
	marshal   func(any) ([]byte, error)
	unmarshal func([]byte, any) error
}

// yamlEncoders call MarshalYAML and UnmarshalYAML.
var yamlEncoders = []encoder{
	{"gopkg.v2", gopkg2.Marshal, gopkg2.Unmarshal},
	{"gopkg.v3", gopkg3.Marshal, gopkg3.Unmarshal},
	{"go.yaml.v3", yaml3.Marshal, yaml3.Unmarshal},
	{"go.yaml.v4", yaml4.Marshal, yaml4.Unmarshal},
	{"goccy", goccy.Marshal, goccy.Unmarshal},
}

// sigsEncoder converts to and from JSON, and so has the limits of MarshalJSON.
var sigsEncoder = encoder{"sigs", sigs.Marshal, func(data []byte, into any) error { return sigs.Unmarshal(data, into) }}

var allYAMLEncoders = append([]encoder{sigsEncoder}, yamlEncoders...)

// record has each collection as a value and behind a pointer.
type record[K any] struct {
	Map      alex.Map[K, int]
	Set      alex.Set[K]
	Multi    alex.MultiMap[K, int]
	Sync     alex.SyncMap[K, int]
	MapPtr   *alex.Map[K, int]
	SetPtr   *alex.Set[K]
	MultiPtr *alex.MultiMap[K, int]
	SyncPtr  *alex.SyncMap[K, int]
}

func recordOf[K any](keys ...K) *record[K] {
	r := new(record[K])
	for i, key := range keys {
		r.Map.Set(key, i)
		r.Set.Insert(key)
		r.Multi.Add(key, i)
		r.Multi.Add(key, -1)
		r.Sync.Set(key, i)
	}
	r.MapPtr, r.SetPtr, r.MultiPtr, r.SyncPtr = &r.Map, &r.Set, &r.Multi, &r.Sync
	return r
}

func (r *record[K]) text() string {
	return fmt.Sprintln(&r.Map, &r.Set, &r.Multi, &r.Sync, r.MapPtr, r.SetPtr, r.MultiPtr, r.SyncPtr)
}

// roundTrip passes a record of the keys, by value, through each encoder.
func roundTrip[K any](t *testing.T, encoders []encoder, keys ...K) {
	t.Helper()
	want := recordOf(keys...)
	for _, e := range encoders {
		data, err := e.marshal(*want)
		require.NoError(t, err, "%s, %T", e.name, keys)
		var got record[K]
		require.NoError(t, e.unmarshal(data, &got), "%s\n%s", e.name, data)
		require.Equal(t, want.text(), got.text(), "%s\n%s", e.name, data)
		require.True(t, want.Map.Equal(&got.Map), "%s\n%s", e.name, data)
	}
}

type score struct {
	Points int `alex:"desc"`
	Player string
	At     time.Time
}

func TestYAMLKeepsEveryKindOfKey(t *testing.T) {
	noon := time.Date(2024, 5, 6, 12, 0, 0, 7, time.UTC)
	all := allYAMLEncoders
	roundTrip[string](t, all)
	roundTrip(t, all, "", "a", "1", "1.0", "true", "no", "null", "~", "a: b", "2024-05-06", "é")
	roundTrip(t, all, math.MinInt64, -1, 0, 9, 10, int64(math.MaxInt64))
	roundTrip(t, all, 0, uint64(math.MaxUint64))
	roundTrip(t, all, byte(0), 255)
	roundTrip(t, all, time.Second, time.Hour)
	roundTrip(t, all, false, true)
	roundTrip(t, all, -1.5, 0, 0.1, 3, 1e6, 1e21, 1e-7, 5e-324, math.MaxFloat64, 0.1+1e-16)
	roundTrip(t, all, float32(0.1), 16777216, math.MaxFloat32)
	roundTrip(t, all, []byte{}, []byte{0, 255}, []byte("abc"))
	roundTrip(t, all, [2]byte{1, 2}, [2]byte{255, 0})
	roundTrip(t, all, []string{}, []string{"a", "b: c"}, []string{"\n", "null"})
	roundTrip(t, all, time.Time{}, noon)
	roundTrip(t, all, netip.Addr{}, netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("::"), netip.MustParseAddr("fe80::1%eth0"))
	roundTrip(t, all, score{7, "x", noon}, score{7, "it's #1", noon}, score{})
	roundTrip(t, yamlEncoders, math.NaN(), math.Inf(-1), math.Inf(1))
}

func TestYAMLKeepsOddStrings(t *testing.T) {
	pieces := strings.Split("a|b|0|1|e|x|_|.|...|-|---|+|:|?|#|<<|=|~|!|&|*|%|@|`|'|\"|\\|,|[|]|{|}|>| | |\t|\n|\r|\x00|\xff|"+
		"\u0085|\u00a0|\u2028|\ufeff|é|😀|null|Null|y|off|True|.inf|.NaN|0x|0o|0b|2024-05-06|12:30|percent-encoded/", "|")
	pieces = append(pieces, "|", strings.Repeat("long ", 40))
	rng := rand.New(rand.NewPCG(1, 2))
	keys := append([]string(nil), pieces...)
	for range 3000 {
		key := ""
		for range 2 + rng.IntN(3) {
			key += pieces[rng.IntN(len(pieces))]
		}
		keys = append(keys, key)
	}
	for _, key := range keys {
		var want struct {
			Map alex.Map[string, int]
			Set alex.Set[string]
		}
		blank := want
		want.Map.Set(key, 1)
		want.Set.Insert(key)
		for _, e := range yamlEncoders {
			data, err := e.marshal(want)
			require.NoError(t, err)
			got := blank
			err = e.unmarshal(data, &got)
			if err != nil || !got.Map.Equal(&want.Map) || !got.Set.Equal(&want.Set) {
				t.Errorf("%s loses the key %q", e.name, key)
			}
		}
	}
}

func TestYAMLLooksLikeABuiltInMap(t *testing.T) {
	type item struct {
		Name string `yaml:"title"`
	}
	var items alex.Map[int, item]
	items.Set(10, item{"b"})
	items.Set(9, item{"a"})
	for _, e := range yamlEncoders {
		want, err := e.marshal(map[int]item{9: {"a"}, 10: {"b"}})
		require.NoError(t, err)
		got, err := e.marshal(&items)
		require.NoError(t, err)
		require.Equal(t, string(want), string(got), e.name)
	}
}

func TestYAMLWrittenByHand(t *testing.T) {
	const document = "map: {a: 1, 2: 2}\nset: [b, a, b]\nmulti: {a: [1, 2]}\nsync: {a: 1}\nmapptr: null\n"
	for _, e := range yamlEncoders {
		got := recordOf("z")
		got.MapPtr, got.SetPtr, got.MultiPtr, got.SyncPtr = nil, nil, nil, nil
		require.NoError(t, e.unmarshal([]byte(document), got), e.name)
		require.Equal(t, "{2: 2, a: 1, z: 0} {a, b, z} {a: [1 2], z: [0 -1]} {a: 1, z: 0}",
			fmt.Sprint(&got.Map, &got.Set, &got.Multi, &got.Sync), e.name)

		var floats alex.Set[float64]
		require.NoError(t, e.unmarshal([]byte("[.inf, -.inf, .nan, 1]"), &floats), e.name)
		require.Equal(t, "{NaN, -Inf, 1, +Inf}", floats.String(), e.name)
	}
}

func TestBadYAMLChangesNothing(t *testing.T) {
	for _, document := range []string{
		"map: {1: 1, x: 2}", "map: {1: 1, 2: x}", "map: {1: 1, 300: 2}", "map: [1, 2]", "map: 5",
		"set: [1, x]", "set: [1, null]", "set: {1: 1}", "set: [1, percent-encoded/%zz]", "multi: {1: 2}", "sync: {1: 1, 2.5: 2}",
	} {
		for _, e := range yamlEncoders {
			got := recordOf[int8](7)
			require.Error(t, e.unmarshal([]byte(document), got), "%s: %s", e.name, document)
			require.Equal(t, recordOf[int8](7).text(), got.text(), "%s: %s", e.name, document)
		}
	}
}

func TestYAMLRefusesKeysThatItWouldChange(t *testing.T) {
	type hidden struct{ n int }
	for _, e := range allYAMLEncoders {
		_, err := e.marshal(recordOf(hidden{1}))
		require.ErrorContains(t, err, "would be read as another key", e.name)
	}
}

func TestYAMLWithAComparisonFunction(t *testing.T) {
	byValue := func(a, b *int) int { return cmp.Compare(*b, *a) }
	want := alex.NewMap[*int, string](byValue)
	want.Set(new(1), "a")
	want.Set(new(2), "b")
	for _, e := range allYAMLEncoders {
		data, err := e.marshal(want)
		require.NoError(t, err, e.name)
		got := alex.NewMap[*int, string](byValue)
		require.NoError(t, e.unmarshal(data, got), e.name)
		require.True(t, want.Equal(got), e.name)
		require.ErrorContains(t, e.unmarshal(data, new(alex.Map[*int, string])), "order", e.name)
	}
}

func TestYAMLOfNestedAndNilCollections(t *testing.T) {
	type nested struct {
		Sets  alex.Map[string, *alex.Set[int]]
		Bytes alex.MultiMap[string, byte]
		Nil   *alex.Map[string, int]
	}
	var want nested
	want.Sets.Set("odd", &recordOf(1, 3).Set)
	want.Sets.Set("none", nil)
	want.Bytes.Add("a", 7)
	for _, e := range allYAMLEncoders {
		data, err := e.marshal(want)
		require.NoError(t, err, e.name)
		var got nested
		require.NoError(t, e.unmarshal(data, &got), e.name)
		require.Equal(t, "{none: {}, odd: {1, 3}} {a: [7]}", fmt.Sprint(&got.Sets, &got.Bytes), e.name)
		require.Nil(t, got.Nil, e.name)
	}
}
