package store

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/store/internal/vfs/simdisk"
)

func version1(t *testing.T, name string) *simdisk.Disk {
	disk := diskOf(t, readFolder(t, filepath.Join("testdata", "v1", name)))
	require.NoError(t, disk.Sync())
	return disk
}

func TestReadingDoesNotUpgrade(t *testing.T) {
	disk := version1(t, "closed")
	files := filesOf(t, disk)
	s := mustOpen[int64, uint32](t, disk, nil)
	require.NoError(t, errors.Join(s.Verify(), s.Sync(), s.Close()))
	require.Equal(t, files, filesOf(t, disk))
}

func TestUpgradeAtEveryCall(t *testing.T) {
	_, numbers := goldenNumbers()
	upgradeAtEveryCall(t, "closed", numbers, 5, 5)
	_, texts := goldenTexts()
	upgradeAtEveryCall(t, "crashed", texts, "new", "value")
}

func upgradeAtEveryCall[K, V comparable](t *testing.T, name string, before map[K]V, key K, value V) {
	after := maps.Clone(before)
	after[key] = value
	upgrade := func(disk *simdisk.Disk, committed *atomic.Int64) error {
		s, err := open[K, V](disk, nil)
		if err != nil {
			return err
		}
		if err = s.Set(key, value); err == nil {
			committed.Store(1)
			err = s.Rebuild()
		}
		return errors.Join(err, s.Close())
	}
	check := func(disk *simdisk.Disk, committed bool, when string) {
		s, err := open[K, V](disk, &Options{ReadOnly: true})
		require.NoError(t, err, when)
		got := mustContents(t, s)
		require.True(t, maps.Equal(got, after) || !committed && maps.Equal(got, before), when)
		require.NoError(t, errors.Join(s.Verify(), s.Close()), when)
		require.NoError(t, upgrade(disk, new(atomic.Int64)), when)
		require.Len(t, filesOf(t, disk), 5, "%s: nothing of version 1 is left", when)
	}

	disk, random := version1(t, name), rand.New(rand.NewPCG(1, 1))
	var committed atomic.Int64
	collect := recordCrashes(disk, &committed)
	require.NoError(t, upgrade(disk, &committed))
	for i, c := range collect() {
		if testing.Short() && i%3 > 0 {
			continue
		}
		for _, left := range []*simdisk.Disk{c.disk.Killed(), c.disk.PowerCut(nil), c.disk.PowerCut(random)} {
			check(left, c.least > 0, fmt.Sprintf("%s: crash %d, before %v", name, i, c.call))
		}
	}

	for failing, fired := int64(1), true; fired; failing++ {
		if testing.Short() {
			failing += 4
		}
		var calls, committed atomic.Int64
		disk := version1(t, name)
		disk.Before(func(simdisk.Call) error {
			if calls.Add(1) == failing {
				return syscall.EIO
			}
			return nil
		})
		when := fmt.Sprintf("%s: failure of call %d", name, failing)
		if err := upgrade(disk, &committed); err != nil {
			require.ErrorIs(t, err, syscall.EIO, when)
		}
		fired = calls.Load() >= failing
		disk.Before(nil)
		require.Zero(t, disk.Handles(), when)
		check(disk.PowerCut(random), committed.Load() > 0, when+", then a power cut")
		check(disk, committed.Load() > 0, when)
	}
}

func TestCreationThatVersion1CutShort(t *testing.T) {
	disk := diskOf(t, map[string]string{"alex.creating": "", "000001.log": "x", "000001.alex": "x", "000002.log": "x"})
	require.NoError(t, mustOpen[uint64, uint64](t, disk, nil).Close())
	require.Len(t, filesOf(t, disk), 3)
}
