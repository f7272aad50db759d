package store

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/store/internal/vfs/simdisk"
)

type (
	// The first release wrote the golden folders of these two. Of a payment it kept only the time.
	point struct {
		X int32
		Y float64
	}
	payment struct {
		time.Time
		User   string
		Amount int64
	}

	deepPoint struct {
		X    int32
		Y, Z float64
	}
	labeledPoint struct {
		X      int32
		Y, Z   float64
		Labels []string
		Owner  *person
	}
	person struct {
		Name    string
		Tags    []string
		Scores  map[string]int
		Born    time.Time
		Manager *person
	}
)

func pointOf(i int) point     { return point{int32(i), float64(i) / 2} }
func instant(i int) time.Time { return time.Unix(int64(i), 0).UTC() }

func personOf(i int) person {
	if i%3 == 0 {
		return person{}
	}
	return person{fmt.Sprint("p", i), []string{"", fmt.Sprint(i)}, map[string]int{fmt.Sprint(i): i}, instant(i), &person{Tags: []string{}}}
}

// goldenValues is a saved map of even keys, under a log that sets 1 and deletes 4.
func goldenValues[V any](value func(int) V) map[int64]V {
	all := map[int64]V{1: value(1000)}
	for i := range 300 {
		all[int64(2*i)] = value(i)
	}
	delete(all, 4)
	return all
}

// requireHolds reads s in every way.
func requireHolds[V any](t *testing.T, s *Store[int64, V], want map[int64]V, when string) {
	t.Helper()
	require.Equal(t, want, mustContents(t, s), when)
	got, walked := map[int64]V{}, map[int64]V{}
	var backup bytes.Buffer
	require.NoError(t, s.View(func(tx *Tx[int64, V]) (err error) {
		c := tx.Cursor()
		for on := c.Last(); on && err == nil; on = c.Prev() {
			walked[c.Key()] = c.Value()
			got[c.Key()], _, err = s.Get(c.Key())
		}
		_, writeErr := tx.WriteTo(&backup)
		return errors.Join(err, c.Err(), writeErr, s.Verify())
	}), when)
	var loaded alex.Map[int64, V]
	_, err := loaded.ReadFrom(&backup)
	require.NoError(t, err, when)
	for _, entries := range []map[int64]V{got, walked, maps.Collect(loaded.All())} {
		require.Equal(t, want, entries, when)
	}
}

// carryOn opens a store that holds want, and follows some new values from its log to a
// saved map beside the old ones, and then into the same. It returns a crash that has all three.
func carryOn[V any](t *testing.T, disk *simdisk.Disk, want map[int64]V, value func(int) V) *simdisk.Disk {
	s := mustOpen[int64, V](t, disk, &Options{ReadOnly: true})
	requireHolds(t, s, want, "read-only")
	require.NoError(t, s.Close())

	s = mustOpen[int64, V](t, disk, nil)
	imported := alex.Collect(maps.All(map[int64]V{7: value(7), 100: value(100), 101: value(101)}))
	want[3] = value(4)
	maps.Insert(want, imported.All())
	require.NoError(t, errors.Join(s.Set(3, value(3)), s.Import(imported.All()), s.Set(3, want[3])))
	requireHolds(t, s, want, "after writes")
	crashed := disk.PowerCut(nil)
	requireHolds(t, mustOpen[int64, V](t, crashed.Killed(), nil), want, "after a crash")

	require.NoError(t, errors.Join(s.Rebuild(), s.Close()))
	requireHolds(t, mustOpen[int64, V](t, disk, nil), want, "after a rebuild")
	return crashed
}

func TestOrdinaryStructsAreStored(t *testing.T) {
	carryOn(t, simdiskWith(t, goldenValues(personOf)), goldenValues(personOf), personOf)
}

func simdiskWith[V any](t *testing.T, entries map[int64]V) *simdisk.Disk {
	disk := simdisk.New()
	require.NoError(t, setAll(mustOpen[int64, V](t, disk, nil), maps.All(entries)))
	return disk.PowerCut(nil)
}

func TestFieldsBesideAnEmbeddedMarshalerAreStored(t *testing.T) {
	want := goldenValues(func(i int) payment { return payment{Time: instant(i)} })
	carryOn(t, version1(t, "payments-crashed"), want, func(i int) payment { return payment{instant(i), "ann", int64(i)} })
}

func TestFieldsAddedAtTheEndAreZero(t *testing.T) {
	for name, disk := range map[string]*simdisk.Disk{
		"released, closed":  version1(t, "points-closed"),
		"released, crashed": version1(t, "points-crashed"),
		"crashed":           simdiskWith(t, goldenValues(pointOf)),
	} {
		t.Run(name, func(t *testing.T) {
			requireHolds(t, mustOpen[int64, point](t, disk.Killed(), nil), goldenValues(pointOf), "as it was written")

			deep := goldenValues(func(i int) deepPoint { return deepPoint{pointOf(i).X, pointOf(i).Y, 0} })
			disk = carryOn(t, disk, deep, func(i int) deepPoint { return deepPoint{1, 2, float64(i)} })

			labeled := map[int64]labeledPoint{}
			for key, p := range deep {
				labeled[key] = labeledPoint{X: p.X, Y: p.Y, Z: p.Z}
			}
			disk = carryOn(t, disk, labeled, func(i int) labeledPoint { return labeledPoint{1, 2, 3, personOf(i).Tags, new(personOf(i))} })

			files := filesOf(t, disk)
			_, err := open[int64, deepPoint](disk, nil)
			require.ErrorIs(t, err, alex.ErrType, "a program that would drop fields")
			require.Equal(t, files, filesOf(t, disk))
		})
	}
}

func TestValuesThatCannotBeStoredWholeAreRefused(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "data")
	_, err := Open[int, struct {
		Name   string
		secret []int
	}](dir, nil)
	require.ErrorIs(t, err, alex.ErrType)
	require.ErrorContains(t, err, "secret")

	// The first release took this type, so what it wrote can still be read.
	type private struct {
		time.Time
		user string
	}
	_, err = Open[int, private](dir, nil)
	require.ErrorContains(t, err, "user")
	require.NoDirExists(t, dir)
	released := mustOpen[int64, private](t, version1(t, "payments-crashed"), nil)
	require.ErrorIs(t, released.Set(3, private{user: "ann"}), alex.ErrType)
	require.Equal(t, goldenValues(func(i int) private { return private{Time: instant(i)} }), mustContents(t, released))
	require.NoError(t, released.Close())

	s := mustOpen[int, person](t, simdisk.New(), nil)
	own := new(person)
	own.Manager = own
	require.NoError(t, s.Update(func(tx *Tx[int, person]) error {
		require.ErrorContains(t, tx.Set(1, *own), "cycle")
		return tx.Set(2, personOf(2))
	}))
	require.Equal(t, map[int]person{2: personOf(2)}, mustContents(t, s))
}
