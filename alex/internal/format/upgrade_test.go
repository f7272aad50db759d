package format

import (
	"bytes"
	"errors"
	"net/url"
	"reflect"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// requireUpgraded reads a file of an older value type in every way that users and the
// store do: by stream, by query, by merging its runs, and an item at a time.
func requireUpgraded[V any](t *testing.T, data []byte, want ...V) {
	t.Helper()
	require.Equal(t, want, loadValues[V](t, data))
	f, _ := mustOpen[uint64, V](t, data)
	require.NoError(t, f.Verify())
	s, err := schemaFor[uint64, V]()
	require.NoError(t, err)

	var merged, logged bytes.Buffer
	byRun, byItem, coder := s.NewWriter(&merged), s.NewWriter(&logged), s.NewCoder()
	var walker Walker
	defer walker.Close()
	require.NoError(t, walker.Seek(f.File, nil, false))
	for at := 0; at < len(want); {
		run, err := walker.Before(nil)
		require.NoError(t, err)
		require.NoError(t, byRun.AddRun(run))
		for ; run.Len() > 0; at++ {
			var one Run
			one, run = run.Cut(1, false)
			require.NoError(t, coder.Decode(one))
			require.Equal(t, want[at], coder.Values.([]V)[0])
			_, err = f.File.Get(one.Point(0), coder)
			require.NoError(t, err)
			require.Equal(t, want[at], Take[V](coder.Value))
			item, err := coder.Upgrade(nil, one.block.values.appendItems(nil, one.from, one.to), f.Schema())
			require.NoError(t, err)
			require.NoError(t, byItem.Add(one.Point(0), item))
		}
	}
	require.NoError(t, errors.Join(byRun.Finish(), byItem.Finish()))
	require.Equal(t, merged.Bytes(), logged.Bytes())
	require.Equal(t, want, loadValues[V](t, merged.Bytes()))
}

func fileOf[V any](t *testing.T, values ...V) []byte {
	return encode(t, positions(len(values)), values)
}

// picky refuses to marshal its zero value.
type picky struct{ set bool }

func (p picky) MarshalBinary() ([]byte, error) {
	if !p.set {
		return nil, errors.ErrUnsupported
	}
	return nil, nil
}

func (p *picky) UnmarshalBinary([]byte) error { p.set = true; return nil }

func TestAddedFieldsAreZero(t *testing.T) {
	type (
		point  struct{ X, Y int16 }
		point3 struct{ X, Y, Z int16 }
		named  struct {
			X, Y int16
			Name string
			At   time.Time
			ID   picky
		}
		shape[P any] struct {
			Ends  [2]P
			Grade decimal
		}
		drawing[P any] struct {
			Line []P
			Pin  *P
			Keys map[string]P
			Kids []drawing[P]
		}
		stamped struct {
			X, Y int16
			time.Time
		}
	)
	points := encode(t, positions(1000), generate(1000, func(i int) point { return point{int16(i), -1} }))
	requireUpgraded(t, points, generate(1000, func(i int) point3 { return point3{int16(i), -1, 0} })...)
	requireUpgraded(t, points, generate(1000, func(i int) named { return named{X: int16(i), Y: -1} })...)
	requireUpgraded(t, fileOf(t, point{1, 2}), stamped{X: 1, Y: 2})
	requireUpgraded(t, fileOf(t, struct{}{}), named{})
	requireUpgraded(t, fileOf(t, struct{}{}), struct{ time.Time }{})
	requireUpgraded(t, fileOf(t, make([]struct{}, 2)), make([]named, 2))
	requireUpgraded(t, fileOf(t, &point{1, 2}, nil), &point3{1, 2, 0}, nil)
	requireUpgraded(t, fileOf(t, map[point]bool{{1, 2}: true, {2, 1}: false}), map[point3]bool{{1, 2, 0}: true, {2, 1, 0}: false})

	// Version 1 holds Grade as a number, and version 2 through its marshalers.
	shapes := fileOf(t, shape[point]{[2]point{{1, 2}, {3, 4}}, 5})
	requireUpgraded(t, shapes, shape[point3]{[2]point3{{1, 2, 0}, {3, 4, 0}}, 5})
	requireUpgraded(t, shapes, shape[named]{[2]named{{X: 1, Y: 2}, {X: 3, Y: 4}}, 5})

	p, q := point{1, 2}, named{X: 1, Y: 2}
	requireUpgraded(t,
		fileOf(t, drawing[point]{[]point{p, p}, &p, map[string]point{"a": p}, []drawing[point]{{Pin: &p}}}),
		drawing[named]{[]named{q, q}, &q, map[string]named{"a": q}, []drawing[named]{{Pin: &q}}})

	type longer struct {
		Flag  bool
		Count int
		Pairs [2]struct {
			Small int8
			Wide  float32
			Note  string
		}
		Hash  [3]byte
		Wave  complex128
		Empty struct{ Now []int }
		Last  string
	}
	f, _ := mustOpen[int, longer](t, golden(t, "records"))
	got, _, err := f.Get(-23)
	require.NoError(t, err)
	want := longer{Flag: true, Count: -7, Hash: [3]byte{1, 2, 7}, Wave: 7 - 0.5i}
	want.Pairs[1].Small, want.Pairs[0].Wide = -7, 1.75
	require.Equal(t, want, got)
}

func TestReleasedFilesOfEmbeddedMarshalers(t *testing.T) {
	type second struct {
		time.Time
		User   string
		Amount int64
		*url.URL
	}
	times := golden(t, "embedded-time")
	requireUpgraded(t, times, generate(3, func(i int) payment { return payment{Time: day(i)} })...)
	requireUpgraded(t, times, generate(3, func(i int) *second { return &second{Time: day(i)} })...)
	requireUpgraded(t, golden(t, "embedded-pointer"), generate(3, func(i int) *visit { return &visit{URL: &url.URL{Path: "abc"[i:]}} })...)

	whole := generate(3, func(i int) signed { return signed{day(i), "abc"[i:]} })
	requireUpgraded(t, golden(t, "own-marshaler"), whole...)
	require.Equal(t, golden(t, "own-marshaler"), fileOf(t, whole...))
}

func TestATypeThatWasStoredInPartCanStillBeRead(t *testing.T) {
	type secretive struct {
		time.Time
		secret string
	}
	requireUpgraded(t, golden(t, "embedded-time"), generate(3, func(i int) secretive { return secretive{Time: day(i)} })...)
	s, err := schemaFor[uint64, secretive]()
	require.NoError(t, err)
	coder := s.NewCoder()
	Put(coder.Value, secretive{secret: "kept"})
	_, err = coder.AppendValue(nil)
	for _, err := range []error{err, s.Writable()} {
		require.ErrorIs(t, err, ErrType)
		require.ErrorContains(t, err, "field secret")
	}
}

func TestOtherChangesAreRefused(t *testing.T) {
	s, err := SchemaOf(reflect.TypeFor[int](), reflect.TypeFor[struct {
		Name string
		Past []address
		At   time.Time
	}]())
	require.NoError(t, err)
	for tag, reason := range map[string]string{
		"{string,[]{string,int32},binary,bool}": "was saved with 4 fields, but has 3",
		"{string,[]{string,int64}}":             `field Past[i].Zip (int32) was saved as "int64"`,
		"{string,[]{int32}}":                    "field Past[i].City",
		"{bytes}":                               "field Name",
		"{string,[1]{}}":                        "field Past",
		"{string,[]{},{}}":                      "field At",
		"{string,[]{},gob}":                     "field At",
		"*{string}":                             "was saved as",
		"string":                                "was saved as",
		"binary":                                "was saved as",
		"{string":                               "malformed",
		"{string,#1}":                           "malformed",
		"{string,[-1]{}}":                       "malformed",
		"{,}":                                   "malformed",
		"":                                      "malformed",
		string(bytes.Repeat([]byte("*"), 1e6)):  "malformed",
	} {
		_, err := s.Stored("int64 " + tag)
		require.ErrorIs(t, err, ErrType, tag)
		require.ErrorContains(t, err, reason, tag)
	}
	_, err = s.Stored("int32 {string}")
	require.ErrorIs(t, err, ErrType)
}
