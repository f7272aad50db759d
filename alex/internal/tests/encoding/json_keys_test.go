package encoding_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
)

type scoredID struct {
	Score float64 `alex:"desc"`
	ID    string
}

// numberedBy is numbered for a map with a comparison function.
func numberedBy[K any](compare func(a, b K) int, keys ...K) *alex.Map[K, int] {
	m := alex.NewMap[K, int](compare)
	for i, key := range keys {
		m.Set(key, i)
	}
	return m
}

func compareFolded(a, b string) int { return strings.Compare(strings.ToLower(a), strings.ToLower(b)) }

func checkHabits[K any](t *testing.T, m *alex.Map[K, int], wantJSON, wantString string) {
	t.Helper()
	checkJSON(t, m, wantJSON)
	require.Equal(t, wantString, m.String())
	require.True(t, m.Equal(throughGob(t, *m)))
	s := alex.NewSyncMap(m)
	s.Clear()
	require.NoError(t, json.Unmarshal([]byte(wantJSON), s))
	require.Equal(t, []string{wantJSON, wantString}, []string{toJSON(t, s), s.String()})
}

func TestHabitsOfNaturalOrders(t *testing.T) {
	checkHabits(t, numbered[scoredID](), `[]`, `{}`)
	checkHabits(t, numbered(scoredID{1, "b"}, scoredID{2, "c"}),
		`[[{"Score":2,"ID":"c"},1],[{"Score":1,"ID":"b"},0]]`, `{{2 c}: 1, {1 b}: 0}`)
	checkHabits(t, numbered([]byte{0xff}, []byte{0xfe, 0}), `[["/gA=",1],["/w==",0]]`, `{[254 0]: 1, [255]: 0}`)
	checkHabits(t, numbered(true, false), `[[false,1],[true,0]]`, `{false: 1, true: 0}`)
	checkHabits(t, numbered([2]byte{1, 2}), `[[[1,2],0]]`, `{[1 2]: 0}`)
	checkHabits(t, numbered(time.Unix(1, 5).UTC(), time.Time{}),
		`{"0001-01-01T00:00:00Z":1,"1970-01-01T00:00:01.000000005Z":0}`,
		`{0001-01-01 00:00:00 +0000 UTC: 1, 1970-01-01 00:00:01.000000005 +0000 UTC: 0}`)
	checkHabits(t, numbered(netip.MustParseAddr("fe80::1%eth0"), netip.MustParseAddr("10.0.0.1"), netip.Addr{}),
		`{"":2,"10.0.0.1":1,"fe80::1%eth0":0}`, `{invalid IP: 2, 10.0.0.1: 1, fe80::1%eth0: 0}`)

	var multi alex.MultiMap[[]byte, byte]
	require.NoError(t, json.Unmarshal([]byte(`[["AQ==",[1]],[null,[2]],["AQ==",[3]]]`), &multi))
	require.Equal(t, "{[]: [2], [1]: [1 3]}", multi.String())
	multi.Delete(nil)
	require.Equal(t, `[["AQ==",[1,3]]]`, toJSON(t, multi))
}

func TestHabitsOfComparisonFunctions(t *testing.T) {
	folded := numberedBy(compareFolded, "B", "a")
	checkJSON(t, folded, `{"a":1,"B":0}`)
	checkJSON(t, numberedBy((*big.Int).Cmp, big.NewInt(10), big.NewInt(9)), `{"9":1,"10":0}`)
	require.Equal(t, "{a: 1, B: 0}", folded.String())

	s := alex.NewSyncMap(folded)
	s.Clear()
	require.NoError(t, json.Unmarshal([]byte(`{"B":0,"a":1}`), s))
	require.Equal(t, "{a: 1, B: 0}", s.String(), "Clear keeps the order")

	_, err := folded.MarshalBinary()
	require.ErrorIs(t, err, alex.ErrType)
	data, err := numbered("a").MarshalBinary()
	require.NoError(t, err)
	require.ErrorIs(t, folded.UnmarshalBinary(data), alex.ErrType)
}

func TestEqualFollowsBothOrders(t *testing.T) {
	now := time.Now()
	require.True(t, numbered(now).Equal(numbered(now.Round(0).In(time.FixedZone("", 3600)))))
	require.True(t, numbered([]byte(nil)).Equal(numbered([]byte{})))
	require.False(t, numbered(scoredID{1, "a"}).Equal(numbered(scoredID{1, "b"})))

	upper := numberedBy(compareFolded, "A")
	require.True(t, upper.Equal(numberedBy(compareFolded, "a")) && upper.Equal(numbered("A")))
	require.False(t, upper.Equal(numbered("a")) || numbered("a").Equal(upper))
	require.False(t, numbered(1, 2).Equal(numberedBy(func(a, b int) int { return b - a }, 1, 2)))
}

func TestJSONRefusesToLoseCompositeKeys(t *testing.T) {
	type hidden struct{ Shown, hidden int }
	type boxed struct{ n *int }
	for i, c := range []struct {
		m    any
		want string
	}{
		{numbered(hidden{1, 2}), "would be read as another key"},
		{numbered(scoredID{1, "\xff"}), "would be read as another key"},
		{numbered(scoredID{math.Inf(1), ""}), "unsupported value"},
		{numbered(time.Date(10_000, 1, 1, 0, 0, 0, 0, time.UTC)), "year outside of range"},
		{numberedBy(func(a, b boxed) int { return *a.n - *b.n }, boxed{new(1)}), "would be read as another key"},
		{numberedBy(func(a, b any) int { return cmp.Compare(a.(int), b.(int)) }, any(1)), "would be read as another key"},
		{numberedBy(func(_, _ *big.Int) int { return 0 }, nil), "nil has no text"},
	} {
		_, err := json.Marshal(c.m)
		assert.ErrorContains(t, err, c.want, i)
	}
}

func TestUnmarshalJSONOfBadPairs(t *testing.T) {
	m := numbered(true)
	for input, want := range map[string]string{
		`{}`:                  "cannot unmarshal object",
		`[[false,1],[true]]`:  "entry 1: not a [key, value] pair",
		`[[false,1,2]]`:       "entry 0: not a [key, value] pair",
		`[null]`:              "entry 0: not a [key, value] pair",
		`[false,1]`:           "entry 0: not a [key, value] pair",
		`[[false,1],[7,1]]`:   "key 7: json: cannot unmarshal number",
		`[[false,"not one"]]`: "value of key false: json: cannot unmarshal string",
	} {
		assert.ErrorContains(t, json.Unmarshal([]byte(input), m), want, input)
	}
	require.Equal(t, "{true: 0}", m.String())
}

func TestKeysWithNoOrderGiveErrors(t *testing.T) {
	for _, m := range []interface {
		json.Marshaler
		json.Unmarshaler
		fmt.Stringer
	}{new(alex.Map[*int, int]), new(alex.MultiMap[*int, int]), new(alex.SyncMap[*int, int])} {
		_, err := m.MarshalJSON()
		require.ErrorContains(t, err, "NewMap")
		require.ErrorContains(t, m.UnmarshalJSON([]byte(`[[1,1]]`)), "NewMap")
		require.Equal(t, "{}", m.String())
	}
	var m alex.Map[*int, int]
	_, err := m.MarshalBinary()
	require.ErrorContains(t, err, "NewMap")
	require.True(t, m.Equal(new(alex.Map[*int, int])))
}
