package encoding_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/big"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
)

// numbered returns a map of the keys, with their indexes as values.
func numbered[K any](keys ...K) *alex.Map[K, int] {
	m := new(alex.Map[K, int])
	for i, key := range keys {
		m.Set(key, i)
	}
	return m
}

func toJSON(t *testing.T, value any) string {
	t.Helper()
	data, err := json.Marshal(value)
	require.NoError(t, err)
	return string(data)
}

// checkJSON checks that m is written as want, and that want is read as m.
func checkJSON[K any, V any](t *testing.T, m *alex.Map[K, V], want string) {
	t.Helper()
	require.Equal(t, want, toJSON(t, m))
	back := m.Clone()
	back.Clear()
	require.NoError(t, json.Unmarshal([]byte(want), back))
	require.True(t, m.Equal(back), "got %v", back)
}

type (
	hexKey     int    // has both text methods
	parityKey  int    // only marshals, and not one to one
	roundedKey int    // loses its last digit
	foldedKey  string // is read in lower case
	taggedKey  string // cannot be read as it is
)

func (k hexKey) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "#%x", int(k)), nil }
func (k *hexKey) UnmarshalText(text []byte) error {
	_, err := fmt.Sscanf(string(text), "#%x", (*int)(k))
	return err
}

func (k parityKey) MarshalText() ([]byte, error)  { return []byte([]string{"even", "odd"}[k%2]), nil }
func (k roundedKey) MarshalText() ([]byte, error) { return []byte(strconv.Itoa(int(k / 10 * 10))), nil }

func (k *foldedKey) UnmarshalText(text []byte) error {
	*k = foldedKey(bytes.ToLower(text))
	return nil
}

func (k taggedKey) MarshalText() ([]byte, error) { return []byte("tag:" + k), nil }
func (k *taggedKey) UnmarshalText(text []byte) error {
	_, err := fmt.Sscanf(string(text), "tag:%s", (*string)(k))
	return err
}

func TestJSONObjects(t *testing.T) {
	checkJSON(t, numbered[int](), `{}`)
	checkJSON(t, numbered(10, -1, 9), `{"-1":1,"9":2,"10":0}`)
	checkJSON(t, numbered[int8](math.MaxInt8, math.MinInt8), `{"-128":1,"127":0}`)
	checkJSON(t, numbered[uint64](math.MaxUint64), `{"18446744073709551615":0}`)
	checkJSON(t, numbered("", "\x00", `"\ud800`, "\ufffd", "😀"), `{"":0,"\u0000":1,"\"\\ud800":2,"`+"\ufffd"+`":3,"😀":4}`)
	checkJSON(t, numbered(math.NaN(), math.Inf(-1), 0, 5e-324, 0.1, 1e6, 1e21, math.Inf(1)),
		`{"NaN":0,"-Infinity":1,"0":2,"5e-324":3,"0.1":4,"1000000":5,"1e+21":6,"Infinity":7}`)
	checkJSON(t, numbered[float32](0.1, math.MaxFloat32), `{"0.1":0,"3.4028235e+38":1}`)
	checkJSON(t, numbered[hexKey](255, 16), `{"#10":1,"#ff":0}`)
	checkJSON(t, numbered[foldedKey]("a"), `{"a":0}`)
	checkJSON(t, numbered[taggedKey]("a"), `{"tag:a":0}`)
	require.Equal(t, `{"odd":1,"even":0}`, toJSON(t, numbered[parityKey](2, 1)))

	var large alex.Map[int, big.Int] // its marshaler has a pointer receiver
	large.Set(1, *big.NewInt(7))
	checkJSON(t, &large, `{"1":7}`)
}

func TestJSONAgreesWithBuiltInMap(t *testing.T) {
	builtIn := map[string][]string{"<a>": {"&"}, "b": nil, "\u2028": {}}
	m := alex.Collect(maps.All(builtIn))
	for _, escape := range []bool{false, true} {
		var texts [2]strings.Builder
		for i, value := range []any{builtIn, m} {
			encoder := json.NewEncoder(&texts[i])
			encoder.SetEscapeHTML(escape)
			encoder.SetIndent("", "\t")
			require.NoError(t, encoder.Encode(value))
		}
		require.Equal(t, texts[0].String(), texts[1].String())
		var back alex.Map[string, []string]
		require.NoError(t, back.UnmarshalJSON([]byte(texts[0].String())))
		require.Equal(t, builtIn, maps.Collect(back.All()))
	}
}

func TestJSONRefusesToLoseKeys(t *testing.T) {
	for want, m := range map[string]any{
		`key "a\xff": not valid Unicode`:            numbered("a\xff"),
		`"even", is that of another key too`:        numbered[parityKey](0, 1, 2),
		`"10", would be read as another key`:        numbered[roundedKey](11),
		`"A", would be read as another key`:         numbered[foldedKey]("A"),
		`value of key "1": json: unsupported value`: alex.Collect(maps.All(map[int]float64{1: math.NaN()})),
	} {
		_, err := json.Marshal(m)
		assert.ErrorContains(t, err, want)
	}
}

func TestUnmarshalJSONAddsOrChangesNothing(t *testing.T) {
	m := numbered[int8](1, 2)
	for input, want := range map[string]string{
		``:                  "unexpected end",
		`{"3":0`:            "unexpected end",
		`{"3":0} x`:         "invalid character",
		`[[3,0]]`:           "cannot unmarshal array into Go value of type alex.Map[int8,int]",
		`1e999`:             "cannot unmarshal number",
		`"3"`:               "cannot unmarshal string",
		`true`:              "cannot unmarshal bool",
		`{"3":0,"128":0}`:   `key "128": not of type int8: value out of range`,
		`{"3":0, "x" :0}`:   `key "x": not of type int8: invalid syntax`,
		`{"3":0,"4":"bad"}`: `value of key "4": json: cannot unmarshal string`,
	} {
		assert.ErrorContains(t, m.UnmarshalJSON([]byte(input)), want, input)
	}
	require.NoError(t, m.UnmarshalJSON([]byte(" null ")))
	require.Equal(t, "{1: 0, 2: 1}", m.String())
	require.NoError(t, json.Unmarshal([]byte(`{"3":1,"2":5,"3":2,"0":null}`), m))
	require.Equal(t, "{0: 0, 1: 0, 2: 5, 3: 2}", m.String())

	var names alex.Map[string, int]
	for _, name := range []string{"\xff", `\ud800`, `\udc00\ud800`, `\ud83d\u0041`, `\\\ud83d\ude00\ud83d`} {
		assert.ErrorContains(t, json.Unmarshal([]byte(`{"`+name+`":0}`), &names), "not valid Unicode", name)
	}
	require.NoError(t, json.Unmarshal([]byte(`{"\ud83d\ude00":1}`), &names))
	require.Equal(t, "{😀: 1}", names.String())

	for _, absent := range []json.Unmarshaler{(*alex.Map[int, int])(nil), (*alex.MultiMap[int, int])(nil), (*alex.SyncMap[int, int])(nil)} {
		require.ErrorContains(t, absent.UnmarshalJSON([]byte(`{}`)), "nil pointer")
	}
}

func TestJSONOfFieldsPassedByValue(t *testing.T) {
	type record struct {
		Map     alex.Map[int, string]
		Multi   alex.MultiMap[string, byte]
		Sync    alex.SyncMap[int, bool]
		Pointer *alex.Map[int, *alex.Map[int, int]]
	}
	var r record
	require.Equal(t, `{"Map":{},"Multi":{},"Sync":{},"Pointer":null}`, toJSON(t, r))
	const text = `{"Map":{"2":"b","10":"a"},"Multi":{"a":[2,1,2],"b":[3]},"Sync":{"1":true},"Pointer":{"1":{"2":3}}}`
	require.NoError(t, json.Unmarshal([]byte(text), &r))
	require.Equal(t, text, toJSON(t, r))
	require.Equal(t, text, toJSON(t, &r))
	require.Equal(t, `{"r":`+text+`}`, toJSON(t, map[string]record{"r": r}))

	require.NoError(t, json.Unmarshal([]byte(`{"Multi":{"b":[4],"c":[],"d":null},"Sync":{"0":false}}`), &r))
	require.Error(t, json.Unmarshal([]byte(`{"Multi":{"a":[1],"b":1}}`), &r))
	require.Error(t, json.Unmarshal([]byte(`{"Sync":{"5":true,"6":1}}`), &r))
	require.Equal(t, "{a: [2 1 2], b: [3 4]} 5 {0: false, 1: true}", fmt.Sprint(&r.Multi, r.Multi.Len(), &r.Sync))
	require.Equal(t, "{}", (*alex.MultiMap[int, int])(nil).String())
}

// The race detector watches the copy of the receiver, from the first write on.
func TestSyncMapMarshalsBesideWrites(t *testing.T) {
	for range 50 {
		var s alex.SyncMap[int, int]
		var users sync.WaitGroup
		users.Go(func() {
			for key := range 100 {
				s.Set(key, key)
			}
		})
		users.Go(func() {
			data, err := json.Marshal(&s)
			assert.NoError(t, err)
			var seen map[int]int
			assert.NoError(t, json.Unmarshal(data, &seen))
			for key := range len(seen) {
				assert.Contains(t, seen, key, "a snapshot has no holes")
			}
		})
		users.Wait()
	}
}
