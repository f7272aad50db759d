package format

import (
	"bytes"
	"reflect"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// openErrors returns what a load and an open say to a file of the first two types.
func openErrors[K0, V0, K, V any](t *testing.T) []error {
	data := encode(t, make([]K0, 1), make([]V0, 1))
	_, err := openBytes[K, V](data)
	return []error{err, loadError[K, V](data)}
}

func requireMoved(t *testing.T, field string, errs []error) {
	t.Helper()
	for _, err := range errs {
		require.ErrorIs(t, err, ErrType)
		require.ErrorContains(t, err, "field "+field+" has moved")
	}
}

func requireValueMoved[Old, New any](t *testing.T, field string) {
	t.Helper()
	requireMoved(t, field+" of the value", openErrors[int, Old, int, New](t))
}

func requireKeyMoved[Old, New any](t *testing.T, field string) {
	t.Helper()
	requireMoved(t, field+" of the key", openErrors[Old, bool, New, bool](t))
}

type (
	inOrder struct{ A, B int8 }
	swapped struct{ B, A int8 }

	holder[T any] struct {
		Next []holder[T]
		Item T
	}
)

func TestValueFieldsThatMove(t *testing.T) {
	requireValueMoved[account, struct{ ID, Limit, Balance int64 }](t, "Balance")
	requireValueMoved[struct{ Name, Password, Email string }, struct{ Name, Email, Bio string }](t, "Email")
	requireValueMoved[struct{ A, B, C int8 }, struct{ A, C int8 }](t, "C")
	requireValueMoved[address, struct {
		City, Street string
		Zip          int32
	}](t, "Zip")

	requireValueMoved[*inOrder, *swapped](t, "A")
	requireValueMoved[[]inOrder, []swapped](t, "[i].A")
	requireValueMoved[[2]inOrder, [2]swapped](t, "[i].A")
	requireValueMoved[map[inOrder]int, map[swapped]int](t, "[key].A")
	requireValueMoved[map[int]*inOrder, map[int]*swapped](t, "[k].A")
	requireValueMoved[struct{ Old inOrder }, struct{ Renamed swapped }](t, "Renamed.A")
	requireValueMoved[holder[inOrder], holder[swapped]](t, "Item.A")
	// The tag spells out a slice type only the first time.
	requireValueMoved[struct{ X, Y []inOrder }, struct {
		X []inOrder
		Y []swapped
	}](t, "Y[i].A")
}

func TestEmbeddedFieldsThatMove(t *testing.T) {
	type (
		one  struct{ A int8 }
		more struct{ B int8 }
	)
	requireValueMoved[struct{ inOrder }, struct{ swapped }](t, "swapped.A")
	requireValueMoved[struct{ *inOrder }, struct{ *swapped }](t, "swapped.A")
	requireValueMoved[struct {
		one
		more
	}, struct {
		more
		one
	}](t, "one")
	// B moves into the embedded struct, out of it, and into a new one.
	requireValueMoved[struct {
		one
		B int8
	}, struct {
		inOrder
		C int8
	}](t, "inOrder.B")
	requireValueMoved[struct{ *inOrder }, struct {
		*halfRenamed
		B int8
	}](t, "B")
	requireValueMoved[inOrder, struct {
		A, C int8
		more
	}](t, "more.B")
}

// halfRenamed is inOrder with its second field renamed.
type halfRenamed struct{ A, Z int8 }

func TestKeyFieldsThatMove(t *testing.T) {
	requireKeyMoved[inOrder, swapped](t, "A")
	requireKeyMoved[struct{ a, b string }, struct{ b, a string }](t, "a")
	requireKeyMoved[inOrder, struct{ A, New, B int8 }](t, "B")
	requireKeyMoved[[2][]inOrder, [2][]swapped](t, "[i][i].A")
	requireKeyMoved[holder[inOrder], holder[swapped]](t, "Item.A")
	requireKeyMoved[struct {
		At time.Time
		In inOrder `alex:"desc"`
	}, struct {
		At time.Time
		In swapped `alex:"desc"`
	}](t, "In.A")
}

func TestFieldsThatStay(t *testing.T) {
	type (
		renamed  struct{ First, Second int8 }
		longer   struct{ A, Second, C int8 }
		padded   struct{ _, A, _, B int8 }
		shadowed struct {
			inOrder
			A int8
		}
		unshadowed struct {
			renamed
			A int8
		}
		// A name may come back in a struct that is not embedded.
		nested struct {
			A, Second int8
			Other     swapped
		}
		loop struct {
			*loop
			A int8
		}
		renamedLoop struct {
			*renamedLoop
			B int8
		}
	)
	data := fileOf(t, inOrder{1, 2})
	requireUpgraded(t, data, renamed{1, 2})
	requireUpgraded(t, data, longer{1, 2, 0})
	requireUpgraded(t, data, padded{A: 1, B: 2})
	requireUpgraded(t, data, nested{A: 1, Second: 2})
	requireUpgraded(t, fileOf(t, shadowed{inOrder{1, 2}, 3}), unshadowed{renamed{1, 2}, 3})
	requireUpgraded(t, fileOf(t, loop{&loop{nil, 1}, 2}), renamedLoop{&renamedLoop{nil, 1}, 2})

	keys, _, err := readAll[padded, bool](bytes.NewReader(encode(t, []inOrder{{1, 2}}, []bool{true})))
	require.NoError(t, err)
	require.Equal(t, []padded{{A: 1, B: 2}}, keys)
}

func TestOlderVersionsHaveNoNamesToCheck(t *testing.T) {
	type moved struct{ Balance, ID int64 }
	require.NoError(t, loadError[moved, moved](golden(t, "accounts")))
	require.ErrorIs(t, loadError[account, moved](goldenOf(t, "v3", "accounts")), ErrType)
}

func TestTagsAndVersions(t *testing.T) {
	for _, c := range []struct {
		key, value any
		tags       string
		version    int
	}{
		{0, struct{}{}, "int64 {}", 1},
		{time.Time{}, signed{}, "time binary", 1},
		{"", []struct{}{}, "string []{}", 2},
		{0, account{}, "int64 {int64,int64} {ID,Balance}", 3},
		{tree{}, struct{}{}, "{uint8,[]{uint8,^1}} {} {Label,Kids}{Label,Kids}{}", 3},
		{event{}, []payment{}, "{-float64,time,string} []{binary,string,int64} {Score,At,ID}{Time,User,Amount}", 3},
	} {
		s, err := SchemaOf(reflect.TypeOf(c.key), reflect.TypeOf(c.value))
		require.NoError(t, err)
		require.Equal(t, c.tags, s.Tags())
		require.Equal(t, c.version, s.Version())
	}
}

func TestMalformedNames(t *testing.T) {
	s, err := schemaFor[int, inOrder]()
	require.NoError(t, err)
	for _, names := range []string{"A,B", "{A,B", "A,B}", "{A}", "{A,}", "{A,B,C}", "{A,B}{}", "{}"} {
		_, err := s.Stored("int64 {int8,int8} " + names)
		require.ErrorIs(t, err, ErrType, names)
		require.ErrorContains(t, err, "malformed", names)
	}
}

func TestCheckValues(t *testing.T) {
	// Both files have the tag "binary", which payment reads as its embedded time.
	f, _ := mustOpen[uint64, payment](t, golden(t, "own-marshaler"))
	require.ErrorIs(t, f.CheckValues(), ErrType)
	f, _ = mustOpen[uint64, payment](t, golden(t, "embedded-time"))
	require.NoError(t, f.CheckValues())

	f, source := mustOpen[uint64, payment](t, goldenOf(t, "v2", "payments"))
	reads := source.reads
	require.NoError(t, f.CheckValues())
	require.Equal(t, reads, source.reads, "values in the type's own form need no reading")
}
