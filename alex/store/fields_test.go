package store

import (
	"encoding/binary"
	"errors"
	"maps"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/store/internal/vfs/simdisk"
)

func folderVersion(t *testing.T, disk *simdisk.Disk) uint32 {
	return binary.LittleEndian.Uint32([]byte(filesOf(t, disk)["alex.manifest"][8:]))
}

// requireMoved checks that opening a store as other types names a field, and writes nothing.
func requireMoved[K, V any](t *testing.T, disk *simdisk.Disk, field string) {
	t.Helper()
	files := filesOf(t, disk)
	_, err := open[K, V](disk, nil)
	require.ErrorIs(t, err, alex.ErrType)
	require.ErrorContains(t, err, field)
	require.Equal(t, files, filesOf(t, disk))
}

func TestFieldsThatMoveAreRefused(t *testing.T) {
	inLog := simdisk.New()
	require.NoError(t, mustOpen[accountKey, account](t, inLog, nil).Set(accountOf(7)))

	// The first write records the names, although no table has them yet.
	released := goldenDisk(t, "v2/accounts-crashed")
	require.NoError(t, mustOpen[accountKey, account](t, released, nil).Close())
	require.EqualValues(t, 2, folderVersion(t, released))
	require.NoError(t, mustOpen[accountKey, account](t, released, nil).Set(accountOf(7)))

	for _, disk := range []*simdisk.Disk{inLog.Killed(), released.Killed(), goldenDisk(t, "v3/accounts-closed")} {
		require.EqualValues(t, 3, folderVersion(t, disk))
		requireMoved[accountKey, struct {
			Balance, ID int64
			Owner       owner
		}](t, disk, "field ID")
		requireMoved[accountKey, struct {
			ID, Balance int64
			Owner       struct{ Name, Password, Email string }
		}](t, disk, "Owner.Email")
		requireMoved[struct {
			Number string
			Bank   int64
		}, account](t, disk, "Bank of the key")
	}
}

func TestFieldsMayBeRenamed(t *testing.T) {
	type renamed struct {
		Across int32
		Down   float64
	}
	want := goldenValues(func(i int) renamed { return renamed{pointOf(i).X, pointOf(i).Y} })
	carryOn(t, simdiskWith(t, goldenValues(pointOf)), want, func(i int) renamed { return renamed{1, float64(i)} })
}

func TestStoresWithNoFieldsKeepTheirVersion(t *testing.T) {
	require.EqualValues(t, 2, folderVersion(t, simdiskWith(t, map[int64]struct{}{1: {}})))
	require.EqualValues(t, 2, folderVersion(t, simdiskWith(t, map[int64][]time.Time{1: {instant(1)}})))
}

// A signed has marshalers of its own, whose bytes a time.Time cannot read.
type signed struct {
	time.Time
	User string
}

func (s signed) MarshalBinary() ([]byte, error) { return []byte("by " + s.User), nil }

func (s *signed) UnmarshalBinary(data []byte) error {
	s.User = string(data[len("by "):])
	return nil
}

func TestLostMarshalersAreRefusedBeforeTheUpgrade(t *testing.T) {
	type unsigned struct {
		time.Time
		User string
	}
	want := map[int64]signed{1: {User: "ann"}}
	for name, store := range map[string]func(*Store[int64, signed]) error{
		"in a table": func(s *Store[int64, signed]) error { return s.Import(maps.All(want)) },
		"in the log": func(s *Store[int64, signed]) error { return s.Set(1, want[1]) },
	} {
		disk := simdisk.New()
		require.NoError(t, store(mustOpen[int64, signed](t, disk, nil)))
		disk = disk.Killed()
		s, err := open[int64, unsigned](disk, nil)
		if err == nil {
			err = errors.Join(s.Set(2, unsigned{}), s.Close())
		}
		require.ErrorIs(t, err, alex.ErrType, name)
		require.Equal(t, want, mustContents(t, mustOpen[int64, signed](t, disk, nil)), name)
	}
}
